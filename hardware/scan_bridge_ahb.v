// Puts the scan port on AHB-Lite. The data phase is the port's access, so an idle port adds no wait state.
`default_nettype none

module scan_bridge_ahb (
    input  wire        HCLK,
    input  wire        HRESETn,
    input  wire        HSEL,
    input  wire [ 7:0] HADDR,
    input  wire [ 1:0] HTRANS,
    input  wire        HWRITE,
    input  wire [ 2:0] HSIZE,
    input  wire [31:0] HWDATA,
    input  wire        HREADY,
    output wire [31:0] HRDATA,
    output wire        HREADYOUT,
    output wire        HRESP,

    output reg         PSEL,
    output wire        PENABLE,
    output reg         PWRITE,
    output reg  [ 7:0] PADDR,
    output wire [31:0] PWDATA,
    output wire [ 3:0] PSTRB,
    input  wire [31:0] PRDATA,
    input  wire        PREADY,
    input  wire        PSLVERR
);
  localparam [1:0] NONSEQ = 2'b10, SEQ = 2'b11;
  localparam [2:0] WORD = 3'd2;

  reg whole_word;
  reg failed;  // the second cycle of an ERROR response

  assign PENABLE   = PSEL;
  assign PWDATA    = HWDATA;
  assign PSTRB     = {4{whole_word}};
  assign HRDATA    = PRDATA;
  assign HREADYOUT = PREADY && !PSLVERR;
  assign HRESP     = PSLVERR || failed;

  always @(posedge HCLK or negedge HRESETn) begin
    if (!HRESETn) begin
      {PSEL, PWRITE, PADDR, whole_word, failed} <= 12'd0;
    end else begin
      failed <= PSLVERR;
      if (HREADYOUT) begin
        PSEL <= HSEL && HREADY && (HTRANS == NONSEQ || HTRANS == SEQ);
        {PWRITE, PADDR, whole_word} <= {HWRITE, HADDR, HSIZE == WORD};
      end else if (PSLVERR) begin
        PSEL <= 1'b0;
      end
    end
  end
endmodule

`default_nettype wire
