// Puts the scan port on Wishbone B4, with classic cycles and byte addresses. An access has one wait state, as on APB.
`default_nettype none

module scan_bridge_wishbone (
    input  wire        CLK_I,
    input  wire        RST_I,
    input  wire        CYC_I,
    input  wire        STB_I,
    input  wire        WE_I,
    input  wire [ 7:0] ADR_I,
    input  wire [ 3:0] SEL_I,
    input  wire [31:0] DAT_I,
    output wire [31:0] DAT_O,
    output wire        ACK_O,
    output wire        ERR_O,

    output wire        PSEL,
    output reg         PENABLE,
    output wire        PWRITE,
    output wire [ 7:0] PADDR,
    output wire [31:0] PWDATA,
    output wire [ 3:0] PSTRB,
    input  wire [31:0] PRDATA,
    input  wire        PREADY,
    input  wire        PSLVERR
);
  wire ends = PSEL && PENABLE && PREADY;

  assign PSEL   = CYC_I && STB_I;
  assign PWRITE = WE_I;
  assign PADDR  = ADR_I;
  assign PWDATA = DAT_I;
  assign PSTRB  = SEL_I;
  assign DAT_O  = PRDATA;
  assign ACK_O  = ends && !PSLVERR;
  assign ERR_O  = ends && PSLVERR;

  always @(posedge CLK_I or posedge RST_I) begin
    if (RST_I) PENABLE <= 1'b0;
    else PENABLE <= PSEL && !ends;
  end
endmodule

`default_nettype wire
