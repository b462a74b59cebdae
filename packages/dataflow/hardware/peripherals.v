// The monitor's devices, each with the registers that the firmware uses of the device in platform.yaml:
//   0x10000000  a UART's data register. A write holds the bus until the character has gone.
//   0x20000000  a 64-bit timer, which counts cycles from the start of the first instruction.
//   0x30000000  the switches, with one for each application.
`timescale 1ns / 1ps
`default_nettype none

module peripherals #(
    parameter SWITCHES = 1,
    parameter CYCLES_PER_BIT = 12
) (
    input wire clock,
    input wire reset,

    input  wire        write,
    input  wire [31:0] address,
    input  wire [31:0] write_data,
    output wire [31:0] read_data,
    output wire        ready,

    input  wire [SWITCHES-1:0] switches,
    output reg                 uart_tx
);
  localparam [2:0] UART = 3'h1, TIMER = 3'h2, PANEL = 3'h3;
  // From the end of reset to the first instruction, and from the start of a load to its access.
  localparam [63:0] TIMER_LAG = 3 + 4;
  localparam DIVIDER_BITS = $clog2(CYCLES_PER_BIT);
  localparam [31:0] LAST_CYCLE = CYCLES_PER_BIT - 1;

  wire [2:0] device = address[30:28];
  wire unused_bits = &{address, write_data[31:8]};

  reg [63:0] timer;
  always @(posedge clock) timer <= reset ? -TIMER_LAG : timer + 1;

  // A start bit, eight data bits and a stop bit.
  wire [10:0] frame = {2'b11, write_data[7:0], 1'b0};
  wire is_sending = write && device == UART;
  reg [3:0] bits_sent;
  reg [DIVIDER_BITS-1:0] divider;
  wire is_bit_over = divider == LAST_CYCLE[DIVIDER_BITS-1:0];
  always @(posedge clock) begin
    uart_tx   <= reset || !is_sending || frame[bits_sent];
    divider   <= reset || ready || is_bit_over ? 0 : divider + 1;
    bits_sent <= reset || ready ? 0 : bits_sent + {3'b0, is_bit_over};
  end

  assign ready = !is_sending || bits_sent == 10;
  assign read_data = device == TIMER ? (address[2] ? timer[63:32] : timer[31:0])
                   : device == PANEL ? {{32 - SWITCHES{1'b0}}, switches} : 0;
endmodule

`default_nettype wire
