// PicoRV32 in the configuration that the timing model `picorv32` describes. Its memory is in main.cpp.
module system (
    input clk,
    input resetn,
    output trap,
    output mem_valid,
    input mem_ready,
    output [31:0] mem_addr,
    output [31:0] mem_wdata,
    output [3:0] mem_wstrb,
    input [31:0] mem_rdata,
    // High in the cycle in which the instruction at `pc` starts.
    output starts,
    output [31:0] pc
);
  picorv32 #(
      .ENABLE_MUL(1),
      .ENABLE_DIV(1),
      .COMPRESSED_ISA(1),
      .BARREL_SHIFTER(1),
      .REGS_INIT_ZERO(1),
      .PROGADDR_RESET(32'h8000_0000)
  ) core (
      .clk(clk),
      .resetn(resetn),
      .trap(trap),
      .mem_valid(mem_valid),
      .mem_ready(mem_ready),
      .mem_addr(mem_addr),
      .mem_wdata(mem_wdata),
      .mem_wstrb(mem_wstrb),
      .mem_rdata(mem_rdata)
  );
  assign starts = core.launch_next_insn;
  assign pc = core.next_pc;
endmodule
