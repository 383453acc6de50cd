// A shift clock: `tick` is high in every DIVIDER-th cycle of `run`, which may only fall after a tick.
`default_nettype none

module scan_port_divider #(
    parameter DIVIDER = 1
) (
    input  wire clk,
    input  wire reset_n,
    input  wire run,
    output wire tick
);
  localparam BITS = DIVIDER > 1 ? $clog2(DIVIDER) : 1;
  localparam [31:0] LAST = DIVIDER - 1;

  reg [BITS-1:0] phase;
  assign tick = run && (DIVIDER == 1 || phase == LAST[BITS-1:0]);

  always @(posedge clk or negedge reset_n) begin
    if (!reset_n) phase <= {BITS{1'b0}};
    else if (run) phase <= tick ? {BITS{1'b0}} : phase + 1'b1;
  end
endmodule

`default_nettype wire
