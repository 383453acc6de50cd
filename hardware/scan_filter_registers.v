// The registers of a filter, which is a compactor's logic between the core and the MISR. This module goes on the bus in
// front of `scan_port`, and takes two offsets that the port does not have:
//
//   0x28 SETTING  write  the setting's bits move up by 32, and the value takes their place
//   0x2C MASK     write  MASK_STEP bits for each of the next shift clocks, least significant first; then copies of bit 31
//
// Both wait until the port is idle, and are 0 after reset and RESTART. Every filter then lets all bits through.
`default_nettype none

module scan_filter_registers #(
    parameter SETTING_BITS = 1,
    parameter MASK_STEP    = 1,  // 1 to 32
    parameter POLLED       = 0   // as the port's
) (
    input  wire        PCLK,
    input  wire        PRESETn,
    input  wire        PSEL,
    input  wire        PENABLE,
    input  wire        PWRITE,
    input  wire [ 7:0] PADDR,
    input  wire [31:0] PWDATA,
    input  wire [ 3:0] PSTRB,
    input  wire [31:0] PRDATA,   // the port's answer
    output wire        PREADY,
    output wire        PSLVERR,

    // The port's pins of these names. Its other bus pins are on the bus itself.
    output wire       port_PWRITE,
    output wire [7:0] port_PADDR,
    input  wire       port_PREADY,
    input  wire       port_PSLVERR,

    input  wire                    shift,    // the port's, of any chain
    input  wire                    capture,
    output reg  [SETTING_BITS-1:0] setting,
    output wire [   MASK_STEP-1:0] masked    // the bits of MASK for the present shift clock
);
  localparam [7:0] RESTART = 8'h24, SETTING = 8'h28, MASK = 8'h2c;

  wire written;
  scan_register_front #(.POLLED(POLLED)) front (
      .PSEL(PSEL), .PENABLE(PENABLE), .PWRITE(PWRITE), .PADDR(PADDR), .PSTRB(PSTRB), .PRDATA(PRDATA),
      .PREADY(PREADY), .PSLVERR(PSLVERR),
      .port_PWRITE(port_PWRITE), .port_PADDR(port_PADDR), .port_PREADY(port_PREADY), .port_PSLVERR(port_PSLVERR),
      .claimed(PADDR == SETTING || PADDR == MASK), .busy(1'b0), .written(written)
  );

  reg [31:0] mask;
  reg absorbing;  // as the MISR is: from the first capture on
  wire [SETTING_BITS+31:0] moved_up = {setting, PWDATA};
  wire unused = &moved_up[SETTING_BITS+:32];
  assign masked = mask[MASK_STEP-1:0];

  always @(posedge PCLK or negedge PRESETn) begin
    if (!PRESETn) begin
      {setting, mask, absorbing} <= {(SETTING_BITS + 33) {1'b0}};
    end else if (written && PADDR == RESTART) begin
      {setting, mask, absorbing} <= {(SETTING_BITS + 33) {1'b0}};
    end else begin
      if (written && PADDR == SETTING) setting <= moved_up[SETTING_BITS-1:0];
      if (written && PADDR == MASK) mask <= PWDATA;
      else if (shift && absorbing) mask <= $signed(mask) >>> MASK_STEP;
      if (capture) absorbing <= 1'b1;
    end
  end
endmodule

`default_nettype wire
