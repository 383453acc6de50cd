// The bus side of a module that stands in front of `scan_port`, and takes offsets that the port does not have.
//
// A write to one of those waits until the port is idle. Meanwhile the port sees a read of STATUS, whose answer says
// whether it is busy.
`default_nettype none

module scan_register_front #(
    parameter POLLED = 0  // as the port's
) (
    input  wire        PSEL,
    input  wire        PENABLE,
    input  wire        PWRITE,
    input  wire [ 7:0] PADDR,
    input  wire [ 3:0] PSTRB,
    input  wire [31:0] PRDATA,   // the port's answer
    output wire        PREADY,
    output wire        PSLVERR,

    // The port's pins of these names. Its other bus pins are on the bus itself.
    output wire       port_PWRITE,
    output wire [7:0] port_PADDR,
    input  wire       port_PREADY,
    input  wire       port_PSLVERR,

    input  wire claimed,  // a write of this address and value is for the module
    input  wire busy,     // every access must wait
    output wire written   // the module or the port takes a write in this cycle
);
  localparam [7:0] STATUS = 8'h0c;

  wire is_own = PWRITE && PSTRB == 4'b1111 && claimed;
  wire accessed = PSEL && PENABLE;
  wire held = accessed && (busy || (is_own && PRDATA[1]));
  assign {port_PWRITE, port_PADDR} = is_own || busy ? {1'b0, STATUS} : {PWRITE, PADDR};
  assign PREADY = port_PREADY && (POLLED != 0 || !held);
  assign PSLVERR = port_PSLVERR || (POLLED != 0 && held);
  assign written = accessed && PWRITE && PREADY && !PSLVERR;
  wire unused = &{PRDATA[31:2], PRDATA[0]};
endmodule

`default_nettype wire
