// Divides the port's capture into the capture cycles of a vector. docs/hardware.md has the waveforms.
//
// The port's CAPTURE_DIVIDER must be CYCLES * SHIFT_DIVIDER + 1. The first PCLK cycle lets the wrapper's cells come to
// rest. A vector of k cycles then takes the last k slots of SHIFT_DIVIDER, so that its last pulse is the port's `capture`.
`default_nettype none

module scan_clock_control #(
    parameter CYCLES        = 1,
    parameter SHIFT_DIVIDER = 2   // at least 2
) (
    input  wire              clk,
    input  wire              reset_n,
    input  wire              scan_enable,
    input  wire              capture,
    input  wire [CYCLES-1:0] present,      // the cycles that this vector has
    output reg  [CYCLES-1:0] cycle,        // the one to apply; none while the chains shift
    output wire              tick          // its clocks pulse at the end of this PCLK cycle
);
  reg started;
  reg [CYCLES-1:0] slot;  // one-hot

  scan_port_divider #(.DIVIDER(SHIFT_DIVIDER)) divider (
      .clk    (clk),
      .reset_n(reset_n),
      .run    (started),
      .tick   (tick)
  );

  always @(posedge clk or negedge reset_n) begin
    if (!reset_n) begin
      started <= 1'b0;
      slot    <= {CYCLES{1'b0}};
    end else begin
      started <= !scan_enable && !capture;
      slot    <= tick ? slot << 1 : slot;
      if (!scan_enable && !started) slot[0] <= 1'b1;
    end
  end

  // From the last cycle back, each one that is present takes the latest slot that is left.
  integer index;
  reg [CYCLES-1:0] slots_left;
  always @* begin
    slots_left = slot;
    for (index = CYCLES - 1; index >= 0; index = index - 1) begin
      cycle[index] = present[index] && slots_left[CYCLES-1];
      slots_left   = present[index] ? slots_left << 1 : slots_left;
    end
  end
endmodule

`default_nettype wire
