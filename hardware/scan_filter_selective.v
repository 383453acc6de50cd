// The filter of the compactor `selective`: gates, and XOR trees behind them. The setting is, from bit 0 up:
//
//   1 bit           the trees are in use: tree t takes every chain c with c mod TREES = t. With 0 they are bypassed
//   CHAINS bits     the chain is shut in each masked shift clock
//   CHAINS bits     the chain is shut for the whole vector
//   GATED_OUTPUTS   the output is shut
`default_nettype none

module scan_filter_selective #(
    parameter CHAINS        = 1,
    parameter OUTPUTS       = 1,                 // at least 1
    parameter TREES         = (CHAINS + 7) / 8,  // 1 to CHAINS
    parameter GATED_OUTPUTS = OUTPUTS            // the first so many, 0 to OUTPUTS
) (
    input  wire                            clk,
    input  wire                            shift,
    input  wire                            capture,
    input  wire [2*CHAINS+GATED_OUTPUTS:0] setting,
    input  wire                            masked,
    input  wire [              CHAINS-1:0] scan_out,
    input  wire [             OUTPUTS-1:0] core_outputs,
    output wire [              CHAINS-1:0] filtered_scan_out,
    output wire [             OUTPUTS-1:0] filtered_outputs
);
  wire unused = &{clk, shift, capture};
  wire [CHAINS-1:0] gated = scan_out & ~(setting[1+:CHAINS] & {CHAINS{masked}}) & ~setting[1+CHAINS+:CHAINS];

  reg [CHAINS-1:0] trees;
  integer chain;
  always @* begin
    trees = {CHAINS{1'b0}};
    for (chain = 0; chain < CHAINS; chain = chain + 1) trees[chain%TREES] = trees[chain%TREES] ^ gated[chain];
  end
  assign filtered_scan_out = setting[0] ? trees : gated;

  genvar pin;
  generate
    for (pin = 0; pin < OUTPUTS; pin = pin + 1) begin : outputs
      if (pin < GATED_OUTPUTS) begin : gate
        assign filtered_outputs[pin] = core_outputs[pin] && !setting[1+2*CHAINS+pin];
      end else begin : plain
        assign filtered_outputs[pin] = core_outputs[pin];
      end
    end
  endgenerate
endmodule

`default_nettype wire
