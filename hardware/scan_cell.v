// A multiplexed scan flip-flop. On a chip it is a library cell, and `clock_enable` drives its chain's clock gate.
`default_nettype none

module scan_cell (
    input  wire clk,
    input  wire clock_enable,
    input  wire scan_enable,
    input  wire scan_in,
    input  wire d,
    output reg  q
);
  always @(posedge clk) if (clock_enable) q <= scan_enable ? scan_in : d;
endmodule

`default_nettype wire
