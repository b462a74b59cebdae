// Runs the system until all its cores have finished. It prints what the UART sends, and the cycles on standard error.
// The argument +switches=N chooses the use-case. Under Verilator, testbench.cpp drives the clock.
`timescale 1ns / 1ps
`default_nettype none

module testbench #(
    parameter SWITCHES = 1
) (
`ifdef VERILATOR
    input  wire clock,
`endif
    output wire failed
);
  localparam CYCLES_PER_BIT = 12;
  localparam STANDARD_ERROR = 32'h8000_0002;
  // Cycle 0 is that in which the first instruction starts, and a run ends with the last core's store to its finisher.
  localparam RESET_CYCLES = 4, FIRST_START = 3;

`ifndef VERILATOR
  reg clock = 0;
  always #1 clock = !clock;
`endif

  reg [63:0] cycle = 0;
  always @(posedge clock) cycle <= cycle + 1;
  wire reset = cycle < RESET_CYCLES;

  reg [SWITCHES-1:0] switches;
  initial if (!$value$plusargs("switches=%d", switches)) switches = {SWITCHES{1'b1}};

  wire uart_tx, finished;
  system system (
      .clock(clock),
      .reset(reset),
      .switches(switches),
      .uart_tx(uart_tx),
      .finished(finished),
      .failed(failed)
  );

  // The receiver samples the line in the middle of each bit.
  integer elapsed = 0;
  reg [7:0] character;
  always @(posedge clock) begin
    if (!reset && (elapsed > 0 || !uart_tx)) elapsed <= elapsed + 1;
    if (elapsed % CYCLES_PER_BIT == CYCLES_PER_BIT / 2) character <= {uart_tx, character[7:1]};
    if (elapsed == 9 * CYCLES_PER_BIT) begin
      $write("%c", character);
      elapsed <= 0;
    end
  end

  always @(posedge clock)
    if (!reset && finished) begin
      $fflush;
      $fdisplay(STANDARD_ERROR, "%0d cycles", cycle - RESET_CYCLES - FIRST_START);
`ifndef VERILATOR
      if (failed) $stop;
`endif
      $finish(0);
    end
endmodule

`default_nettype wire
