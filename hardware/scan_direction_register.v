// The register of two-way chains. This module goes on the bus in front of `scan_port`, and takes an offset that the
// port does not have:
//
//   0x40 DIRECTION  write  bit 0: the chains shift backward
//
// It waits until the port is idle, and is 0 after reset and RESTART.
`default_nettype none

module scan_direction_register #(
    parameter POLLED = 0  // as the port's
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

    output reg backward
);
  localparam [7:0] RESTART = 8'h24, DIRECTION = 8'h40;

  wire written;
  scan_register_front #(.POLLED(POLLED)) front (
      .PSEL(PSEL), .PENABLE(PENABLE), .PWRITE(PWRITE), .PADDR(PADDR), .PSTRB(PSTRB), .PRDATA(PRDATA),
      .PREADY(PREADY), .PSLVERR(PSLVERR),
      .port_PWRITE(port_PWRITE), .port_PADDR(port_PADDR), .port_PREADY(port_PREADY), .port_PSLVERR(port_PSLVERR),
      .claimed(PADDR == DIRECTION), .busy(1'b0), .written(written)
  );
  wire unused = &PWDATA[31:1];

  always @(posedge PCLK or negedge PRESETn) begin
    if (!PRESETn) backward <= 1'b0;
    else if (written && PADDR == RESTART) backward <= 1'b0;
    else if (written && PADDR == DIRECTION) backward <= PWDATA[0];
  end
endmodule

`default_nettype wire
