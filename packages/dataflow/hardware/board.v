// The system on an iCE40 with a 12 MHz clock, at which the UART sends 1,000,000 baud. It runs once after configuration.
`timescale 1ns / 1ps
`default_nettype none

module board #(
    parameter SWITCHES = 1
) (
    input  wire                clock,
    input  wire [SWITCHES-1:0] switches,
    output wire                uart_tx,
    output wire                finished,
    output wire                failed
);
  // The reset is long, since an iCE40's RAM blocks cannot be read straight after configuration.
  reg [8:0] age = 0;
  wire reset = !age[8];
  always @(posedge clock) if (reset) age <= age + 1;

  system system (
      .clock(clock),
      .reset(reset),
      .switches(switches),
      .uart_tx(uart_tx),
      .finished(finished),
      .failed(failed)
  );
endmodule

`default_nettype wire
