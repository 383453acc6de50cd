// Times the capture of a vector, and the launch that may come one `clk` cycle before it. docs/at-speed.md has the
// waveforms.
//
// The port's CAPTURE_DIVIDER must be SHIFT_DIVIDER + 2: a cycle in which the wrapper's cells come to rest, a shift clock
// in which the core settles, and the cycle from launch to capture.
`default_nettype none

module scan_launch_control #(
    parameter SHIFT_DIVIDER = 2  // at least 2
) (
    input  wire       clk,
    input  wire       reset_n,
    input  wire       scan_enable,
    input  wire       capture,
    input  wire       written,    // the port takes a write in this cycle
    input  wire [7:0] address,
    input  wire [4:0] data,
    output reg  [4:0] mode,       // as it was written to RESTART; with bit 0 clear there is no launch
    output reg        capturing,  // the core's inputs are to have the values of the capture
    output wire       launch      // the launch pulse is due at the end of this cycle
);
  localparam [7:0] RESTART = 8'h24;

  wire settled;
  assign launch = settled && mode[0];

  scan_port_divider #(.DIVIDER(SHIFT_DIVIDER)) divider (
      .clk    (clk),
      .reset_n(reset_n),
      .run    (capturing && !capture),
      .tick   (settled)
  );

  always @(posedge clk or negedge reset_n) begin
    if (!reset_n) begin
      capturing <= 1'b0;
      mode      <= 5'd0;
    end else begin
      capturing <= !scan_enable && !capture;
      if (written && address == RESTART) mode <= data;
    end
  end
endmodule

`default_nettype wire
