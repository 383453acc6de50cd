// The `serializers` kind of port: write i goes to the serializer of chain i mod CHAINS, and they all shift at once.
// A narrow write can end before an earlier wide one, so responses retire into the MISR oldest first, one a cycle.
`default_nettype none

module scan_port_serializers #(
    parameter CHAINS        = 2,  // at least 2
    parameter SHIFT_DIVIDER = 1
) (
    input  wire              clk,
    input  wire              reset_n,
    input  wire              load,           // only while ready
    input  wire [      31:0] word,           // 0 above `width`
    input  wire [       5:0] width,
    input  wire              restart,        // only while idle: the next write goes to chain 0
    output wire              ready,          // the next serializer is free after this cycle
    output wire              idle,           // all of them are
    output wire [CHAINS-1:0] shift,
    output wire [CHAINS-1:0] scan_in,
    input  wire [CHAINS-1:0] scan_out,
    input  wire [      31:0] signature,
    output wire              shifted_out,    // a response retires
    output wire [      31:0] next_signature  // with that response absorbed
);
  localparam INDEX_BITS = $clog2(CHAINS);
  localparam [INDEX_BITS-1:0] FIRST = 0;
  localparam [31:0] LAST = CHAINS - 1;

  function [INDEX_BITS-1:0] after(input [INDEX_BITS-1:0] index);
    after = index == LAST[INDEX_BITS-1:0] ? FIRST : index + 1'b1;
  endfunction

  reg [INDEX_BITS-1:0] turn, oldest;
  wire [CHAINS-1:0] occupied, finished;
  wire [31:0] responses[0:CHAINS-1];
  wire [5:0] widths[0:CHAINS-1];

  genvar chain;
  generate
    for (chain = 0; chain < CHAINS; chain = chain + 1) begin : lane
      localparam [31:0] INDEX = chain;
      scan_port_serializer #(.SHIFT_DIVIDER(SHIFT_DIVIDER)) serializer (
          .clk           (clk),
          .reset_n       (reset_n),
          .load          (load && turn == INDEX[INDEX_BITS-1:0]),
          .word          (word),
          .width         (width),
          .retire        (finished[chain] && oldest == INDEX[INDEX_BITS-1:0]),
          .occupied      (occupied[chain]),
          .finished      (finished[chain]),
          .response      (responses[chain]),
          .response_width(widths[chain]),
          .shift         (shift[chain]),
          .scan_in       (scan_in[chain]),
          .scan_out      (scan_out[chain])
      );
    end
  endgenerate

  // The occupied serializers are those from `oldest` up to `turn`: all or none when the two are equal.
  assign shifted_out = finished[oldest];
  assign ready = turn != oldest || !occupied[oldest] || shifted_out;
  assign idle = !occupied[oldest] || (shifted_out && after(oldest) == turn);

  always @(posedge clk or negedge reset_n) begin
    if (!reset_n) begin
      turn   <= FIRST;
      oldest <= FIRST;
    end else if (restart) begin
      turn   <= FIRST;
      oldest <= FIRST;
    end else begin
      if (load) turn <= after(turn);
      if (shifted_out) oldest <= after(oldest);
    end
  end

  // Zeros leave an empty MISR empty, so the logic for 32 bits serves every width if the bits stand at its top.
  wire [31:0] staying, leaving, feedback;
  assign {staying, leaving} = {signature, 32'd0} >> widths[oldest];
  scan_port_misr #(.BITS(32)) misr (.state(leaving), .bits(responses[oldest]), .next(feedback));
  assign next_signature = staying ^ feedback;
endmodule

`default_nettype wire
