// One processor: a PicoRV32 with its own RAM at address 0. Every other address goes out on the `io` bus.
// The RAM is addressed a cycle ahead, so nothing here adds a wait state.
`timescale 1ns / 1ps
`default_nettype none

module node #(
    parameter RAM_BYTES = 4096,
    parameter FIRMWARE = "firmware.hex",
    // Compressed instructions save a quarter of the code's RAM, and cost LUTs and cycles.
    parameter [0:0] COMPRESSED = 0
) (
    input wire clock,
    input wire reset,

    // `io_read` or `io_write` is high until a cycle in which `io_ready` is.
    output wire        io_read,
    output wire        io_write,
    output wire [31:0] io_address,
    output wire [31:0] io_write_data,
    input  wire [31:0] io_read_data,
    input  wire        io_ready,

    // The firmware has written its exit status, or the core has trapped.
    output reg finished,
    output reg failed
);
  localparam [3:0] FINISHER = 4'h4;
  localparam RAM_BITS = $clog2(RAM_BYTES);

  wire trap, valid, next_write;
  wire [3:0] strobes, next_strobes;
  wire [31:0] next_address, next_write_data;
  wire is_io = io_address[30:28] != 0;

  reg [31:0] ram[0:RAM_BYTES/4-1];
  reg [31:0] ram_data;
  wire [RAM_BITS-3:0] word = next_address[RAM_BITS-1:2];
  initial $readmemh(FIRMWARE, ram);

  always @(posedge clock) begin : access_ram
    integer lane;
    if (!next_write) ram_data <= ram[word];
    for (lane = 0; lane < 4; lane = lane + 1)
      if (next_write && next_strobes[lane] && next_address[30:28] == 0) ram[word][8*lane+:8] <= next_write_data[8*lane+:8];
  end

  assign io_read  = valid && is_io && strobes == 0;
  assign io_write = valid && is_io && strobes != 0;

  // The status is 0x5555 for success, and ends in 0x3333 for a failure.
  wire is_exit = io_write && io_address[31:28] == FINISHER;
  always @(posedge clock) begin
    finished <= !reset && (finished || is_exit || trap);
    failed   <= !reset && (failed || is_exit && io_write_data[1] || trap);
  end

  wire unused_instruction, unused_read, unused_pcpi_valid, unused_trace_valid;
  wire [31:0] unused_pcpi_instruction, unused_pcpi_rs1, unused_pcpi_rs2, unused_eoi;
  wire [35:0] unused_trace;
  wire unused_address = &{next_address[31], next_address[27:RAM_BITS], next_address[1:0]};

  // RV32I, with the barrel shifter that Tandemsim's timing `picorv32` assumes.
  picorv32 #(
      .BARREL_SHIFTER(1),
      .COMPRESSED_ISA(COMPRESSED),
      .ENABLE_COUNTERS(0),
      .CATCH_MISALIGN(0),
      .REGS_INIT_ZERO(1)
  ) core (
      .clk(clock),
      .resetn(!reset),
      .trap(trap),
      .mem_valid(valid),
      .mem_instr(unused_instruction),
      .mem_ready(!is_io || io_ready),
      .mem_addr(io_address),
      .mem_wdata(io_write_data),
      .mem_wstrb(strobes),
      .mem_rdata(is_io ? io_read_data : ram_data),
      .mem_la_read(unused_read),
      .mem_la_write(next_write),
      .mem_la_addr(next_address),
      .mem_la_wdata(next_write_data),
      .mem_la_wstrb(next_strobes),
      .pcpi_valid(unused_pcpi_valid),
      .pcpi_insn(unused_pcpi_instruction),
      .pcpi_rs1(unused_pcpi_rs1),
      .pcpi_rs2(unused_pcpi_rs2),
      .pcpi_wr(1'b0),
      .pcpi_rd(32'b0),
      .pcpi_wait(1'b0),
      .pcpi_ready(1'b0),
      .irq(32'b0),
      .eoi(unused_eoi),
      .trace_valid(unused_trace_valid),
      .trace_data(unused_trace)
  );
endmodule

`default_nettype wire
