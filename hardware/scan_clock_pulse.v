// One of the core's clocks under test: high for the first half of the `clk` cycle after each one with `enable`.
//
// It cannot glitch, since its two flip-flops change on opposite edges. It follows `clk` by a flip-flop's delay, so the
// port has sampled the core before the core changes, however the clock trees are balanced.
`default_nettype none

module scan_clock_pulse (
    input  wire clk,
    input  wire reset_n,
    input  wire enable,
    output wire pulse
);
  reg begun, ended;
  assign pulse = begun != ended;

  always @(posedge clk or negedge reset_n) begin
    if (!reset_n) begun <= 1'b0;
    else begun <= begun != enable;
  end

  always @(negedge clk or negedge reset_n) begin
    if (!reset_n) ended <= 1'b0;
    else ended <= begun;
  end
endmodule

`default_nettype wire
