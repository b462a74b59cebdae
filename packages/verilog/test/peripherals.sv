// One peripheral behind each of three buses. Each bus has WAITS wait states.
//   0 a word with byte lanes    4 the cycles since reset, while bit 0 of that word is set    8 cycles until the interrupt
//   12 a bus error    16 prints what is written    20 an assertion fails    24 it never answers
`include "magic.svh"

module core (
    input logic clock, reset, write,
    input logic [4:0] address,
    input logic [3:0] strobes,
    input logic [31:0] written,
    output logic [31:0] read,
    output logic alarm
);
  logic [31:0] word, cycles, left;
  always_ff @(posedge clock)
    if (reset) {word, cycles, left, alarm} <= {`MAGIC, 65'b0};
    else begin
      if (word[0]) cycles <= cycles + 1;
      if (left > 0) left <= left - 1;
      if (left == 1) alarm <= 1;
      if (write)
        case (address[4:2])
          0: for (int lane = 0; lane < 4; lane++) if (strobes[lane]) word[8*lane+:8] <= written[8*lane+:8];
          2: {left, alarm} <= {written, 1'b0};
          4: $display("it says %0d", written);
          5: assert (written == 0) else $error("%0d is too much", written);
          default: ;
        endcase
    end
  assign read = address[4:2] == 0 ? word : address[4:2] == 1 ? cycles : left;
endmodule

module on_apb #(parameter WAITS = 0) (
    input logic pclk, presetn, psel, penable, pwrite,
    input logic [7:0] paddr,
    input logic [3:0] pstrb,
    input logic [31:0] pwdata,
    output logic [31:0] prdata,
    output logic pready, pslverr, irq_n
);
  logic [7:0] waited;
  logic alarm;
  always_ff @(posedge pclk) waited <= psel && penable && !pready ? waited + 1 : 0;
  assign pready = waited == WAITS && paddr != 24;
  assign pslverr = paddr == 12;
  assign irq_n = !alarm;
  core core (pclk, !presetn, psel && penable && pready && pwrite, paddr[4:0], pstrb, pwdata, prdata, alarm);
endmodule

module on_ahb #(parameter WAITS = 0) (
    input logic HCLK, HRESETn, HSEL, HWRITE, HREADY,
    input logic [1:0] HTRANS,
    input logic [2:0] HSIZE,
    input logic [31:0] HADDR, HWDATA,
    output logic [31:0] HRDATA,
    output logic HREADYOUT, HRESP, TIMERINT
);
  logic is_active, is_write;
  logic [4:0] address;
  logic [3:0] strobes;
  logic [7:0] waited;
  always_ff @(posedge HCLK or negedge HRESETn)
    if (!HRESETn) is_active <= 0;
    else if (HREADY) begin
      is_active <= HSEL && HTRANS[1];
      if (HSEL) {is_write, address} <= {HWRITE, HADDR[4:0]};
      if (HSEL) strobes <= 4'((1 << (1 << HSIZE)) - 1) << HADDR[1:0];
      waited <= 0;
    end else waited <= waited + 1;
  assign HREADYOUT = !is_active || waited == WAITS && address != 24;
  assign HRESP = is_active && address == 12;
  core core (HCLK, !HRESETn, is_active && is_write && HREADYOUT, address, strobes, HWDATA, HRDATA, TIMERINT);
endmodule

module on_wishbone #(parameter WAITS = 0) (
    input logic wb_clk_i, wb_rst_i, wb_cyc_i, wb_stb_i, wb_we_i, enable,
    input logic [4:2] wb_adr_i,
    input logic [3:0] wb_sel_i,
    input logic [31:0] wb_dat_i,
    output logic [31:0] wb_dat_o,
    output logic wb_ack_o, wb_err_o, done
);
  logic [7:0] waited;
  wire is_due = enable && wb_cyc_i && wb_stb_i && waited == WAITS + 1 && wb_adr_i != 6;
  always_ff @(posedge wb_clk_i) waited <= wb_cyc_i && wb_stb_i && !is_due ? waited + 1 : 0;
  assign wb_ack_o = is_due && wb_adr_i != 3;
  assign wb_err_o = is_due && wb_adr_i == 3;
  core core (wb_clk_i, wb_rst_i, wb_ack_o && wb_we_i, {wb_adr_i, 2'b0}, wb_sel_i, wb_dat_i, wb_dat_o, done);
endmodule

// A bus of 16 bits. Its interrupt is a pulse in the wait state of a write to 6, and its states are one-hot only after reset.
module narrow #(parameter [63:0] BIG = 0) (
    input logic clk, sys_nrst, stb, we,
    input logic [3:1] adr,
    input logic [1:0] sel,
    input logic [15:0] dat_i,
    output logic [15:0] dat_o,
    output logic ack, irq
);
  logic [1:0] state;
  logic [15:0] halves[4];
  always_comb
    unique case (state)
      1: ack = 0;
      2: ack = 1;
    endcase
  always_ff @(posedge clk) begin
    state <= sys_nrst && stb && state == 1 ? 2 : 1;
    for (int lane = 0; lane < 2; lane++) if (ack && we && sel[lane]) halves[adr[2:1]][8*lane+:8] <= dat_i[8*lane+:8];
  end
  assign dat_o = adr[3] ? BIG[16*adr[2:1]+:16] : halves[adr[2:1]];
  assign irq = stb && we && adr == 3 && !ack;
endmodule
