// One chain's serializer. The bits that a word pushes out of the chain take its place in the register, and stay there
// until the MISR has taken them.
`default_nettype none

module scan_port_serializer #(
    parameter SHIFT_DIVIDER = 1
) (
    input  wire        clk,
    input  wire        reset_n,
    input  wire        load,            // only while not `occupied`, or together with `retire`
    input  wire [31:0] word,            // 0 above `width`
    input  wire [ 5:0] width,
    input  wire        retire,          // only while `finished`
    output reg         occupied,
    output wire        finished,        // occupied, with no bit left to shift after this cycle
    output wire [31:0] response,        // while `finished`: what came out, in the top bits, above zeros
    output reg  [ 5:0] response_width,
    output wire        shift,
    output wire        scan_in,
    input  wire        scan_out
);
  reg [31:0] bits;
  reg [ 5:0] left;

  scan_port_divider #(.DIVIDER(SHIFT_DIVIDER)) divider (
      .clk    (clk),
      .reset_n(reset_n),
      .run    (left != 6'd0),
      .tick   (shift)
  );

  assign scan_in  = bits[0];
  assign response = shift ? {scan_out, bits[31:1]} : bits;
  assign finished = occupied && left == {5'd0, shift};

  always @(posedge clk or negedge reset_n) begin
    if (!reset_n) begin
      occupied <= 1'b0;
      left     <= 6'd0;
    end else begin
      occupied <= load || (occupied && !retire);
      left     <= load ? width : left - {5'd0, shift};
    end
  end

  always @(posedge clk) begin
    bits <= load ? word : response;
    if (load) response_width <= width;
  end
endmodule

`default_nettype wire
