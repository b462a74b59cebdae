// Makes the quantiser a shadow of the process `quant`. The three calls are lines of text, and take no cycles.
module bench;
  localparam STDIN = 32'h8000_0000;
  localparam COEFFICIENTS = 0, FACTORS = 1;  // reads
  localparam LEVELS = 0;  // writes

  reg clock = 0, start = 0;
  reg [63:0] cycles = 0, blocks = 0;
  reg [15:0] token[0:127], factors[0:127], levels[0:63];
  integer i;

  // A macroblock has four blocks of luminance and then two of chrominance, which use the second set of factors.
  wire is_chroma = blocks % 6 >= 4;
  wire [5:0] coefficient_address, factor_address;
  wire valid;
  wire [15:0] level;

  quantiser block (
      .clock(clock),
      .start(start),
      .coefficient_address(coefficient_address),
      .coefficient(token[{1'b0, coefficient_address}]),
      .factor_address(factor_address),
      .factor(factors[{is_chroma, factor_address}]),
      .valid(valid),
      .level(level)
  );

  task tick;
    begin
      #1 clock = 1;
      #1 clock = 0;
      cycles = cycles + 1;
    end
  endtask

  task put_cycles;
    $display("shadow cycles %0d", cycles);
  endtask

  // The answer is a count of bytes and then each in hexadecimal. The end of the input is the end of the run.
  task read(input integer port);
    integer size, at;
    reg [7:0] low, high;
    begin
      $display("shadow read %0d", port);
      $fflush;
      if ($fscanf(STDIN, "%d", size) != 1) begin
        $display("shadow figure cycles %0d", cycles);
        $display("shadow figure blocks %0d", blocks);
        $finish(0);
      end else begin
        for (at = 0; at < size / 2; at = at + 1) begin
          if ($fscanf(STDIN, "%h %h", low, high) != 2) $fatal(1, "a token is cut short");
          token[at] = {high, low};
        end
      end
    end
  endtask

  task write_levels;
    integer at;
    begin
      $write("shadow write %0d ", LEVELS);
      for (at = 0; at < 64; at = at + 1) $write("%h%h", levels[at][7:0], levels[at][15:8]);
      $write("\n");
    end
  endtask

  initial begin
    put_cycles;
    read(FACTORS);
    for (i = 0; i < 128; i = i + 1) factors[i] = token[i];
    forever begin
      put_cycles;
      read(COEFFICIENTS);
      start = 1;
      tick;
      start = 0;
      for (i = 0; i < 64; i = i + valid) begin
        tick;
        levels[i] = level;
      end
      blocks = blocks + 1;
      put_cycles;
      write_levels;
    end
  end
endmodule
