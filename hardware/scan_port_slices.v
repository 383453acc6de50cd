// The `slices` kind of port: written bits queue up, and each shift clock takes one for every chain.
`default_nettype none

module scan_port_slices #(
    parameter CHAINS        = 1,
    parameter SHIFT_DIVIDER = 1
) (
    input  wire              clk,
    input  wire              reset_n,
    input  wire              load,     // only while idle
    input  wire [      31:0] word,     // 0 above `width`
    input  wire [       5:0] width,
    input  wire              restart,  // only while idle: drop a part-filled slice
    output wire              idle,     // no whole slice is left after this cycle
    output wire              shift,
    output wire [CHAINS-1:0] scan_in
);
  // A word may arrive when the queue is one bit short of a slice.
  localparam ROOM = CHAINS + 31;
  localparam COUNT_BITS = $clog2(ROOM + 1);
  localparam [31:0] SLICE = CHAINS;
  localparam [31:0] PLACE_MASK = (1 << $clog2(CHAINS)) - 1;

  reg [ROOM-1:0] queue;  // 0 above `count`
  reg [COUNT_BITS-1:0] count;

  scan_port_divider #(.DIVIDER(SHIFT_DIVIDER)) divider (
      .clk    (clk),
      .reset_n(reset_n),
      .run    (count >= SLICE[COUNT_BITS-1:0]),
      .tick   (shift)
  );

  wire [ROOM-1:0] queue_left = shift ? queue >> CHAINS : queue;
  wire [COUNT_BITS-1:0] count_left = shift ? count - SLICE[COUNT_BITS-1:0] : count;
  assign idle = count_left < SLICE[COUNT_BITS-1:0];
  assign scan_in = queue[CHAINS-1:0];

  // While idle the mask changes nothing, but it spares synthesis the shifter stages that are never used.
  wire [COUNT_BITS-1:0] place = count_left & PLACE_MASK[COUNT_BITS-1:0];
  wire [ROOM-1:0] placed = {{(ROOM - 32) {1'b0}}, word} << place;

  always @(posedge clk or negedge reset_n) begin
    if (!reset_n) begin
      queue <= {ROOM{1'b0}};
      count <= {COUNT_BITS{1'b0}};
    end else if (restart) begin
      queue <= {ROOM{1'b0}};
      count <= {COUNT_BITS{1'b0}};
    end else if (load) begin
      queue <= queue_left | placed;
      count <= place + {{(COUNT_BITS - 6) {1'b0}}, width};
    end else begin
      queue <= queue_left;
      count <= count_left;
    end
  end
endmodule

`default_nettype wire
