// Quantises a block at one coefficient a cycle, in three stages: fetch, multiply and round.
module quantiser (
    input clock,
    input start,
    // Two memories, which answer within the cycle.
    output [5:0] coefficient_address,
    input signed [15:0] coefficient,
    output [5:0] factor_address,
    input [15:0] factor,
    // The levels come out in zigzag order.
    output reg valid = 0,
    output reg signed [15:0] level
);
  reg fetching = 0, fetched = 0, multiplied = 0;
  reg [5:0] index;
  reg [2:0] row, column;
  reg signed [15:0] left;
  reg signed [16:0] right;
  reg signed [31:0] product;

  assign coefficient_address = {row, column};
  assign factor_address = index;

  // The zigzag climbs the even diagonals and descends the odd ones, turning at the edges.
  wire climbing = row[0] == column[0];

  always @(posedge clock) begin
    if (start) begin
      fetching <= 1;
      {index, row, column} <= 0;
    end else if (fetching) begin
      fetching <= index != 63;
      index <= index + 1;
      if (climbing ? column == 7 : column == 0 && row != 7) row <= row + 1;
      else if (climbing ? row == 0 : row == 7) column <= column + 1;
      else if (climbing) {row, column} <= {row - 3'd1, column + 3'd1};
      else {row, column} <= {row + 3'd1, column - 3'd1};
    end

    left <= coefficient;
    right <= {1'b0, factor};
    product <= left * right;
    level <= (product + (1 << 14)) >>> 15;
    {fetched, multiplied, valid} <= {fetching, fetched, multiplied};
  end
endmodule
