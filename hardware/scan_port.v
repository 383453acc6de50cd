// The scan port that scanpack's firmware drives, as an APB4 completer. docs/hardware.md is its manual.
//
//   0x00 DATA       write  shift in the low WIDTH bits, least significant first
//   0x04 WIDTH      write  1 to 32
//   0x08 CAPTURE    write  apply the capture clock once all shifting has ended
//   0x0C STATUS     read   bit 0: DATA and CAPTURE would have to wait; bit 1: shifting or capturing
//   0x10 SIGNATURE  read   the MISR
//   0x14 FEED       read   how many words the tester has written to the ring
//   0x18 RESULT     write  the test has ended: 1 passed, 2 failed, 3 the tester overran the ring, 4 wrong image
//   0x1C CLEAR      write  set the MISR to all ones
//
// With an IDENTITY other than 0 there are two more:
//
//   0x20 IDENTITY   read   that parameter
//   0x24 RESTART    write  make the port ready for another test
`default_nettype none

module scan_port #(
    parameter CHAINS        = 1,  // 1 to 1,024
    parameter SERIALIZERS   = 0,  // 0: bits go to the chains in turn (`slices`); 1: whole writes do
    parameter POLLED        = 0,  // 0: a busy port holds PREADY low; 1: it answers with PSLVERR
    parameter SHIFT_DIVIDER = 1,  // PCLK cycles in a shift clock, 1 to 1,024
    parameter OUTPUTS       = 1,  // the core's outputs; with 0, tie `core_outputs` low

    parameter        CAPTURE_DIVIDER = SHIFT_DIVIDER,  // PCLK cycles for which a capture keeps `scan_enable` low
    parameter [31:0] IDENTITY        = 0,              // tells firmware which core this is
    parameter        EARLY_OUTPUTS   = 0               // 1: `core_outputs` are sampled one cycle before the capture
) (
    input  wire        PCLK,
    input  wire        PRESETn,
    input  wire        PSEL,
    input  wire        PENABLE,
    input  wire        PWRITE,
    input  wire [ 7:0] PADDR,
    input  wire [31:0] PWDATA,
    input  wire [ 3:0] PSTRB,    // on APB3, tie high
    output reg  [31:0] PRDATA,
    output wire        PREADY,
    output wire        PSLVERR,

    // `shift` and `capture` are clock enables: high for the PCLK cycle at whose end the cells must change.
    output wire [CHAINS-1:0] shift,
    output wire              capture,
    output reg               scan_enable,  // low for the whole shift clock that ends in a capture
    output wire [CHAINS-1:0] scan_in,
    input  wire [CHAINS-1:0] scan_out,

    input wire [(OUTPUTS > 0 ? OUTPUTS : 1)-1:0] core_outputs,

    input  wire word_fed,  // high for one cycle for each word that the tester has put in the ring
    output reg  done,
    output reg  pass
);
  localparam [7:0] DATA = 8'h00, WIDTH = 8'h04, CAPTURE = 8'h08, STATUS = 8'h0c;
  localparam [7:0] SIGNATURE = 8'h10, FEED = 8'h14, RESULT = 8'h18, CLEAR = 8'h1c;
  localparam [7:0] IDENTIFY = 8'h20, RESTART = 8'h24;
  localparam [31:0] ALL_ONES = 32'hffffffff;

  generate
    if (CHAINS < 1 || CHAINS > 1024 || SHIFT_DIVIDER < 1 || SHIFT_DIVIDER > 1024 || OUTPUTS < 0 ||
        CAPTURE_DIVIDER < (EARLY_OUTPUTS != 0 ? 2 : 1)) begin : check
      // Verilog-2005 has no other way to stop elaboration.
      scan_port_parameter_out_of_range no_such_module ();
    end
  endgenerate

  reg [5:0] width;
  reg [31:0] signature, words_fed;
  reg capture_posted;
  reg absorbing;  // from the first capture on: what the chains held before it is unknown

  // These count what ends with the present cycle as over, so that one write can follow another without a gap.
  wire shifter_ready, shifter_idle;
  wire capture_busy = capture_posted || (!scan_enable && !capture);
  wire ready = shifter_ready && !capture_busy;
  wire idle = shifter_idle && !capture_busy;

  wire shifted_out;
  wire [31:0] signature_after_shift, signature_after_capture;

  // The bus

  reg allowed, must_wait;
  always @* begin
    case (PADDR)
      DATA, CAPTURE: {allowed, must_wait} = {PWRITE, !ready};
      WIDTH:         {allowed, must_wait} = {PWRITE && PWDATA >= 32'd1 && PWDATA <= 32'd32, 1'b0};
      STATUS, FEED:  {allowed, must_wait} = {!PWRITE, 1'b0};
      SIGNATURE:     {allowed, must_wait} = {!PWRITE, !idle || shifted_out || capture};
      RESULT:        {allowed, must_wait} = {PWRITE, 1'b0};
      CLEAR:         {allowed, must_wait} = {PWRITE, !idle};
      IDENTIFY:      {allowed, must_wait} = {!PWRITE && IDENTITY != 0, 1'b0};
      RESTART:       {allowed, must_wait} = {PWRITE && IDENTITY != 0, !idle};
      default:       {allowed, must_wait} = 2'b00;
    endcase
  end

  always @* begin
    case (PADDR)
      STATUS:    PRDATA = {30'd0, !idle, !ready};
      SIGNATURE: PRDATA = signature;
      FEED:      PRDATA = words_fed;
      IDENTIFY:  PRDATA = IDENTITY;
      default:   PRDATA = 32'd0;
    endcase
  end

  wire accessed = PSEL && PENABLE;
  wire refused = !allowed || (PWRITE && PSTRB != 4'b1111) || (POLLED != 0 && must_wait);
  wire written = accessed && PWRITE && !refused && !must_wait;
  wire restarted = IDENTITY != 0 && written && PADDR == RESTART;
  assign PREADY  = POLLED != 0 || !accessed || refused || !must_wait;
  assign PSLVERR = accessed && refused;

  always @(posedge PCLK or negedge PRESETn) begin
    if (!PRESETn) begin
      width     <= 6'd32;
      words_fed <= 32'd0;
      done      <= 1'b0;
      pass      <= 1'b0;
    end else begin
      if (written && PADDR == WIDTH) width <= PWDATA[5:0];
      if (written && PADDR == RESULT) {done, pass} <= {1'b1, PWDATA == 32'd1};
      if (word_fed) words_fed <= words_fed + 32'd1;
      if (restarted) {width, done, pass} <= {6'd32, 2'b00};
      // Before the first test, the tester may already have begun.
      if (restarted && absorbing) words_fed <= {31'd0, word_fed};
    end
  end

  // Capturing

  wire capture_wanted = capture_posted || (written && PADDR == CAPTURE);
  wire capture_starts = capture_wanted && shifter_idle;

  always @(posedge PCLK or negedge PRESETn) begin
    if (!PRESETn) begin
      capture_posted <= 1'b0;
      scan_enable    <= 1'b1;
    end else begin
      capture_posted <= capture_wanted && !capture_starts;
      scan_enable    <= !capture_starts && (scan_enable || capture);
    end
  end

  scan_port_divider #(.DIVIDER(CAPTURE_DIVIDER)) capture_divider (
      .clk    (PCLK),
      .reset_n(PRESETn),
      .run    (!scan_enable),
      .tick   (capture)
  );

  wire sampling;
  generate
    if (EARLY_OUTPUTS != 0) begin : early
      scan_port_divider #(.DIVIDER(CAPTURE_DIVIDER - 1)) divider (
          .clk    (PCLK),
          .reset_n(PRESETn),
          .run    (!scan_enable && !capture),
          .tick   (sampling)
      );
    end else begin : at_capture
      assign sampling = capture;
    end
  endgenerate

  // Shifting

  wire load = written && PADDR == DATA;
  wire [31:0] word = PWDATA & ~(ALL_ONES << width);

  generate
    // With one chain the two kinds behave alike, and slices are the smaller.
    if (SERIALIZERS != 0 && CHAINS > 1) begin : serializers
      scan_port_serializers #(.CHAINS(CHAINS), .SHIFT_DIVIDER(SHIFT_DIVIDER)) shifter (
          .clk           (PCLK),
          .reset_n       (PRESETn),
          .load          (load),
          .word          (word),
          .width         (width),
          .restart       (capture_starts || restarted),
          .ready         (shifter_ready),
          .idle          (shifter_idle),
          .shift         (shift),
          .scan_in       (scan_in),
          .scan_out      (scan_out),
          .signature     (signature),
          .shifted_out   (shifted_out),
          .next_signature(signature_after_shift)
      );
    end else begin : slices
      scan_port_slices #(.CHAINS(CHAINS), .SHIFT_DIVIDER(SHIFT_DIVIDER)) shifter (
          .clk    (PCLK),
          .reset_n(PRESETn),
          .load   (load),
          .word   (word),
          .width  (width),
          .restart(capture_starts || restarted),
          .idle   (shifter_idle),
          .shift  (shifted_out),
          .scan_in(scan_in)
      );
      scan_port_misr #(.BITS(CHAINS)) misr (.state(signature), .bits(scan_out), .next(signature_after_shift));
      assign shifter_ready = shifter_idle;
      assign shift = {CHAINS{shifted_out}};
    end
  endgenerate

  // The signature

  generate
    if (OUTPUTS > 0) begin : outputs
      scan_port_misr #(.BITS(OUTPUTS)) misr (.state(signature), .bits(core_outputs), .next(signature_after_capture));
    end else begin : no_outputs
      wire unused_outputs = core_outputs[0];
      assign signature_after_capture = signature;
    end
  endgenerate

  always @(posedge PCLK or negedge PRESETn) begin
    if (!PRESETn) begin
      signature <= ALL_ONES;
      absorbing <= 1'b0;
    end else if (restarted) begin
      signature <= ALL_ONES;
      absorbing <= 1'b0;
    end else begin
      if (written && PADDR == CLEAR) signature <= ALL_ONES;
      else if (sampling) signature <= signature_after_capture;
      else if (shifted_out && absorbing) signature <= signature_after_shift;
      if (capture) absorbing <= 1'b1;
    end
  end
endmodule

`default_nettype wire
