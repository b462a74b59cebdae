// A timer on APB. It counts down from LOAD, and raises its interrupt at each zero until that is cleared.
//   0x0 LOAD    0x4 COUNT, read-only    0x8 CONTROL: bit 0 runs it    0xc STATUS: bit 0 is the interrupt, and a write clears it
module apb_timer #(
    parameter WIDTH = 32
) (
    input  wire        PCLK,
    input  wire        PRESETn,
    input  wire        PSEL,
    input  wire        PENABLE,
    input  wire        PWRITE,
    input  wire [11:0] PADDR,
    input  wire [31:0] PWDATA,
    output reg  [31:0] PRDATA,
    output wire        PREADY,
    output wire        PSLVERR,
    output reg         irq
);
  localparam LOAD = 0, COUNT = 4, CONTROL = 8, STATUS = 12;

  reg [WIDTH-1:0] load, count;
  reg is_running;
  wire is_write = PSEL && PENABLE && PWRITE;

  assign PREADY  = 1;
  assign PSLVERR = PADDR > STATUS;

  always @(posedge PCLK or negedge PRESETn)
    if (!PRESETn) {load, count, is_running, irq} <= 0;
    else begin
      if (is_running) count <= count == 0 ? load : count - 1;
      if (is_write && PADDR == LOAD) {load, count} <= {2{PWDATA[WIDTH-1:0]}};
      if (is_write && PADDR == CONTROL) is_running <= PWDATA[0];
      if (is_write && PADDR == STATUS) irq <= 0;
      if (is_running && count == 0) irq <= 1;
    end

  always @* begin
    PRDATA = 0;
    case (PADDR)
      LOAD: PRDATA[WIDTH-1:0] = load;
      COUNT: PRDATA[WIDTH-1:0] = count;
      CONTROL: PRDATA[0] = is_running;
      default: PRDATA[0] = irq;
    endcase
  end
endmodule
