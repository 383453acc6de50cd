// A chain of the cells that drive the core's inputs. They keep their values in a capture.
//
// It shifts one `clk` cycle after the port's `shift`, when the pulse of the core's clock has ended. The port's
// SHIFT_DIVIDER must therefore be at least 2. `scan_out` shows the next bit during that cycle already, as a chain of the
// core does, so that it can feed one.
`default_nettype none

module scan_wrapper_chain #(
    parameter LENGTH = 1
) (
    input  wire              clk,
    input  wire              shift,
    input  wire              scan_in,
    output wire              scan_out,
    output reg  [LENGTH-1:0] cells      // cell 0 is next to `scan_out`
);
  reg shifting, arriving;
  wire [LENGTH:0] path = {arriving, cells};
  assign scan_out = shifting ? path[1] : path[0];

  always @(posedge clk) begin
    shifting <= shift;
    arriving <= scan_in;
    if (shifting) cells <= path[LENGTH:1];
  end
endmodule

`default_nettype wire
