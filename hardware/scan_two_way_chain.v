// A `scan_wrapper_chain` that can also shift backward: its bits then enter at cell 0, and leave at the last cell.
`default_nettype none

module scan_two_way_chain #(
    parameter LENGTH = 1
) (
    input  wire              clk,
    input  wire              shift,
    input  wire              backward,
    input  wire              scan_in,
    output wire              scan_out,
    output reg  [LENGTH-1:0] cells
);
  reg shifting, arriving;
  wire [LENGTH:0] forward_path = {arriving, cells};
  wire [LENGTH:0] backward_path = {cells, arriving};
  assign scan_out = backward ? backward_path[LENGTH] : forward_path[0];

  always @(posedge clk) begin
    shifting <= shift;
    arriving <= scan_in;
    if (shifting) cells <= backward ? backward_path[LENGTH-1:0] : forward_path[LENGTH:1];
  end
endmodule

`default_nettype wire
