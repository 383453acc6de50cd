// The MISR's state after BITS more bits, bit 0 first. One bit is the step of the reflected CRC-32:
//
//   s = (s >> 1) ^ ((s ^ bit) & 1 ? 0xEDB88320 : 0)
//
// The steps are linear, so they are multiplied out at elaboration: each bit of `next` is one XOR tree, whose depth grows
// with the logarithm of BITS.
`default_nettype none

module scan_port_misr #(
    parameter BITS = 1
) (
    input  wire [    31:0] state,
    input  wire [BITS-1:0] bits,
    output wire [    31:0] next
);
  localparam [31:0] POLYNOMIAL = 32'hedb88320;

  // Bit i is set if a 1 that is fed back at step i has reached bit `position` after the last step.
  function [BITS-1:0] taps_of(input [4:0] position);
    integer step;
    reg [31:0] trail;
    begin
      trail = POLYNOMIAL;
      for (step = BITS - 1; step >= 0; step = step - 1) begin
        taps_of[step] = trail[position];
        trail = (trail >> 1) ^ (trail[0] ? POLYNOMIAL : 32'd0);
      end
    end
  endfunction

  // The state's low bits leave it and meet the incoming ones; the rest only move down.
  wire [BITS+31:0] padded = {{BITS{1'b0}}, state};
`ifdef SCANPACK_DRAW_UNKNOWNS
  // For a four-valued simulation of X-canceling, where x XOR x would never cancel: each x becomes 0 or 1, as on a chip.
  reg [BITS-1:0] drawn;
  integer seed, index;
  initial if (!$value$plusargs("seed=%d", seed)) seed = 1;
  always @(bits or state) begin
    drawn = bits;
    if (^bits === 1'bx) begin
      for (index = 0; index < BITS; index = index + 1) if (^bits[index] === 1'bx) drawn[index] = $random(seed) < 0;
    end
  end
  wire [BITS-1:0] fed_back = drawn ^ padded[BITS-1:0];
`else
  wire [BITS-1:0] fed_back = bits ^ padded[BITS-1:0];
`endif

  genvar position;
  generate
    for (position = 0; position < 32; position = position + 1) begin : tree
      localparam [31:0] POSITION = position;
      localparam [BITS-1:0] TAPS = taps_of(POSITION[4:0]);
      assign next[position] = padded[BITS+position] ^ (^(fed_back & TAPS));
    end
  endgenerate
endmodule

`default_nettype wire
