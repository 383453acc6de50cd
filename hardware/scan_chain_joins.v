// Multiplexers that join the chains end to end for a load. This module goes on the bus in front of a `scan_port` of
// slices that stalls, and between that port and the chains. It takes two offsets that the port does not have:
//
//   0x44 JOIN       write  the level, from 1; drops a part-filled slice
//   0x48 JOIN_DATA  write  shift in 32 bits, a slice for each clock
//
// Both wait until the port is idle, and every access waits while this module shifts. The port does not see these
// clocks, so its MISR stands still: the last response must have been shifted out through DATA before.
//
// As at the port, `scan_in` has its bit for all the cycles of a shift clock, and not only in the one with `shift`.
`default_nettype none

module scan_chain_joins #(
    parameter CHAINS        = 2,
    parameter SHIFT_DIVIDER = 1,  // as the port's
    parameter LEVELS        = 1,  // 1 to 7

    // Field (level - 1) * CHAINS + chain: the chain that feeds it, or its own number if it takes its bit of the slice.
    parameter [10*LEVELS*CHAINS-1:0] FEEDERS = 0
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
    output wire              port_PWRITE,
    output wire [       7:0] port_PADDR,
    input  wire              port_PREADY,
    input  wire              port_PSLVERR,
    input  wire [CHAINS-1:0] port_shift,
    input  wire [CHAINS-1:0] port_scan_in,

    output wire [CHAINS-1:0] shift,
    output wire [CHAINS-1:0] scan_in,
    input  wire [CHAINS-1:0] scan_out
);
  localparam [7:0] JOIN = 8'h44, JOIN_DATA = 8'h48;

  reg [2:0] level;
  reg joined;  // from a write of JOIN_DATA to the next write of another register
  wire written, idle, shifting;
  wire [CHAINS-1:0] slice;

  wire is_level = PADDR == JOIN && PWDATA >= 32'd1 && PWDATA <= LEVELS;
  wire is_data = PADDR == JOIN_DATA;
  scan_register_front front (
      .PSEL(PSEL), .PENABLE(PENABLE), .PWRITE(PWRITE), .PADDR(PADDR), .PSTRB(PSTRB), .PRDATA(PRDATA),
      .PREADY(PREADY), .PSLVERR(PSLVERR),
      .port_PWRITE(port_PWRITE), .port_PADDR(port_PADDR), .port_PREADY(port_PREADY), .port_PSLVERR(port_PSLVERR),
      .claimed(is_level || is_data), .busy(!idle), .written(written)
  );

  always @(posedge PCLK or negedge PRESETn) begin
    if (!PRESETn) begin
      level  <= 3'd1;
      joined <= 1'b0;
    end else if (written) begin
      if (is_level) level <= PWDATA[2:0];
      joined <= is_data;
    end
  end

  scan_port_slices #(.CHAINS(CHAINS), .SHIFT_DIVIDER(SHIFT_DIVIDER)) shifter (
      .clk    (PCLK),
      .reset_n(PRESETn),
      .load   (written && is_data),
      .word   (PWDATA),
      .width  (6'd32),
      .restart(written && is_level),
      .idle   (idle),
      .shift  (shifting),
      .scan_in(slice)
  );

  assign shift = port_shift | {CHAINS{shifting}};
  wire unused = &{slice, scan_out};

  genvar chain, at;
  generate
    for (chain = 0; chain < CHAINS; chain = chain + 1) begin : chains
      wire [7:0] choices;
      for (at = 0; at < 8; at = at + 1) begin : levels
        localparam integer FIELD = (at >= 1 && at <= LEVELS ? at - 1 : 0) * CHAINS + chain;
        localparam integer FEEDER = {22'd0, FEEDERS[10*FIELD+:10]};
        assign choices[at] = FEEDER == chain ? slice[chain] : scan_out[FEEDER];
      end
      assign scan_in[chain] = joined ? choices[level] : port_scan_in[chain];
    end
  endgenerate
endmodule

`default_nettype wire
