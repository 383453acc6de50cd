// The filter of the compactor `x-stacking`: a circular register behind each chain. For a period of shift clocks it XORs
// the bits that lie its length apart, and in the period's last clocks it hands the sums on. The setting is, from bit 0 up:
//
//   10 bits             the period
//   10 bits             the first period after a capture
//   3 bits each chain   the register's length, or 0 for none
`default_nettype none

module scan_filter_x_stacking #(
    parameter CHAINS  = 1,
    parameter OUTPUTS = 1   // at least 1
) (
    input  wire                 clk,
    input  wire                 shift,
    input  wire                 capture,
    input  wire [3*CHAINS+19:0] setting,
    input  wire                 masked,
    input  wire [   CHAINS-1:0] scan_out,
    input  wire [  OUTPUTS-1:0] core_outputs,
    output wire [   CHAINS-1:0] filtered_scan_out,
    output wire [  OUTPUTS-1:0] filtered_outputs
);
  wire unused = masked;
  assign filtered_outputs = core_outputs;

  // These need no reset: a capture sets them, and the MISR absorbs nothing before the first.
  reg [9:0] left;  // shift clocks of the period, with the present one
  always @(posedge clk) begin
    if (capture) left <= setting[19:10];
    else if (shift) left <= left > 10'd1 ? left - 10'd1 : setting[9:0];
  end

  genvar chain;
  generate
    for (chain = 0; chain < CHAINS; chain = chain + 1) begin : lane
      wire [2:0] length = setting[20+3*chain+:3];
      reg  [6:0] stacks;  // the one whose turn it is in bit 0
      wire       sum = scan_out[chain] ^ stacks[0];
      wire       leaves = length == 3'd0 || left <= {7'd0, length};
      wire [7:0] returning = {7'd0, sum && !leaves} << length;
      wire       unused_place = returning[0];
      assign filtered_scan_out[chain] = sum && leaves;

      always @(posedge clk) begin
        if (capture) stacks <= 7'd0;
        else if (shift) stacks <= {1'b0, stacks[6:1]} ^ returning[7:1];
      end
    end
  endgenerate
endmodule

`default_nettype wire
