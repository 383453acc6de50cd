// The filter of the compactor `x-chains`. Bit c of the setting makes chain c an X-chain: in a masked shift clock the MISR
// gets 0 from it.
`default_nettype none

module scan_filter_x_chains #(
    parameter CHAINS  = 1,
    parameter OUTPUTS = 1   // at least 1
) (
    input  wire               clk,
    input  wire               shift,
    input  wire               capture,
    input  wire [ CHAINS-1:0] setting,
    input  wire               masked,
    input  wire [ CHAINS-1:0] scan_out,
    input  wire [OUTPUTS-1:0] core_outputs,
    output wire [ CHAINS-1:0] filtered_scan_out,
    output wire [OUTPUTS-1:0] filtered_outputs
);
  wire unused = &{clk, shift, capture};
  assign filtered_scan_out = scan_out & ~(setting & {CHAINS{masked}});
  assign filtered_outputs  = core_outputs;
endmodule

`default_nettype wire
