// Switches the core's inputs between launch and capture. `launched` rises with the launch, and falls when the inputs go
// back to their levels of the shift.
//
// `pulse` is made as the core's clocks are, and belongs in their clock tree: then no flip-flop sees the new inputs at
// the launch. In a core with latches or falling edges, they must wait for the end of the pulse.
`default_nettype none

module scan_launch_flag #(
    parameter AFTER_PULSE = 0
) (
    input  wire clk,
    input  wire capturing,
    input  wire pulse,
    output reg  launched
);
  reg armed;
  always @(posedge clk) armed <= capturing;

  wire switching = AFTER_PULSE != 0 ? !pulse : pulse;
  always @(posedge switching or negedge armed) begin
    if (!armed) launched <= 1'b0;
    else launched <= 1'b1;
  end
endmodule

`default_nettype wire
