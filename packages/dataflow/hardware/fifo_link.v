// A queue of words from one node to another, with the registers of Tandemsim's `fifo`: DATA at 0, LEVEL at 4 and DEPTH at 0x20.
// It lies at 0x50000000 + 0x1000 * INDEX on both nodes' buses, and reads as 0 elsewhere. It never waits: firmware asks first.
`timescale 1ns / 1ps
`default_nettype none

module fifo_link #(
    parameter [7:0] INDEX = 0,
    // A power of two, and at least 2.
    parameter DEPTH = 4,
    // Of two accesses in one cycle, Tandemsim makes that of the core with the lower index first, and the other sees its effect.
    parameter WRITER_IS_FIRST = 1
) (
    input wire clock,
    input wire reset,

    input  wire        writer_write,
    input  wire [31:0] writer_address,
    input  wire [31:0] writer_data,
    output wire [31:0] to_writer,

    input  wire        reader_read,
    input  wire [31:0] reader_address,
    output wire [31:0] to_reader
);
  localparam BITS = $clog2(DEPTH);
  localparam [2:0] FIFOS = 3'h5;

  wire has_writer = writer_address[30:28] == FIFOS && writer_address[19:12] == INDEX;
  wire has_reader = reader_address[30:28] == FIFOS && reader_address[19:12] == INDEX;
  wire push = writer_write && has_writer;
  wire pop = reader_read && has_reader && !reader_address[2];
  wire unused_addresses = &{writer_address, reader_address};

  // The words that have been pushed and popped, modulo twice the depth.
  reg [BITS:0] pushed, popped;
  always @(posedge clock) begin
    pushed <= reset ? 0 : pushed + {{BITS{1'b0}}, push};
    popped <= reset ? 0 : popped + {{BITS{1'b0}}, pop};
  end

  wire [31:0] head;
  generate
    if (DEPTH <= 4) begin : in_flip_flops
      (* ram_style = "logic" *) reg [31:0] words[0:DEPTH-1];
      always @(posedge clock) if (push) words[pushed[BITS-1:0]] <= writer_data;
      assign head = words[popped[BITS-1:0]];
    end else begin : in_ram
      // A core reads DATA several cycles after it has read LEVEL, so the head may be a cycle late.
      reg [31:0] words[0:DEPTH-1];
      reg [31:0] fetched;
      always @(posedge clock) begin
        if (push) words[pushed[BITS-1:0]] <= writer_data;
        fetched <= words[popped[BITS-1:0]];
      end
      assign head = fetched;
    end
  endgenerate

  wire [BITS:0] level = pushed - popped;
  wire [BITS:0] writers_level = level - {{BITS{1'b0}}, pop && WRITER_IS_FIRST == 0};
  wire [BITS:0] readers_level = level + {{BITS{1'b0}}, push && WRITER_IS_FIRST != 0};
  assign to_writer = !has_writer ? 0 : writer_address[5] ? DEPTH : {{31 - BITS{1'b0}}, writers_level};
  assign to_reader = !has_reader ? 0 : reader_address[2] ? {{31 - BITS{1'b0}}, readers_level} : head;
endmodule

`default_nettype wire
