// Plays the part of the CPU: replays the port accesses of an emulated run against example_soc, at the emulator's cycles
// or as soon after as the port allows, and compares each signature with the emulator's.
//
//   +trace=FILE                        from `scanpack verify DIR --trace FILE --trace-of port`
//   +port=N                            which port's accesses, in a SoC with several cores; default 0
//   +hurry                             leave no time between accesses, as the fastest CPU would
//   +vcd=FILE                          write waveforms
//   -DSTUCK_NET=NET -DSTUCK_AT=0|1     at compile time: plant a fault in the core
`default_nettype none

module replay;
  parameter CHAINS = 3, SERIALIZERS = 0, POLLED = 0, SHIFT_DIVIDER = 1;

  localparam [7:0] STATUS = 8'h0c, SIGNATURE = 8'h10, FEED = 8'h14;
  // No single wait is longer than a word's shifting, a capture, and a cycle for each chain.
  localparam LONGEST_WAIT = 34 * SHIFT_DIVIDER + CHAINS + 4;

  reg PCLK = 1'b0, PRESETn = 1'b1, PSEL = 1'b0, PENABLE = 1'b0, PWRITE = 1'b0;
  reg [7:0] PADDR = 8'd0;
  reg [31:0] PWDATA = 32'd0;
  wire [31:0] PRDATA;
  wire PREADY, PSLVERR, done, pass;

  // The trace does not say when the tester's words came, so they come just before a read of FEED counts them.
  reg [31:0] words_due = 32'd0, words_fed = 32'd0;
  wire word_fed = words_fed < words_due;

  example_soc #(
      .CHAINS       (CHAINS),
      .SERIALIZERS  (SERIALIZERS),
      .POLLED       (POLLED),
      .SHIFT_DIVIDER(SHIFT_DIVIDER)
  ) soc (
      .PCLK            (PCLK),
      .PRESETn         (PRESETn),
      .PSEL            (PSEL),
      .PENABLE         (PENABLE),
      .PWRITE          (PWRITE),
      .PADDR           (PADDR),
      .PWDATA          (PWDATA),
      .PSTRB           ({4{PWRITE}}),
      .PRDATA          (PRDATA),
      .PREADY          (PREADY),
      .PSLVERR         (PSLVERR),
      .test_mode       (1'b1),
      .word_fed        (word_fed),
      .done            (done),
      .pass            (pass),
      .timer_reset     (1'bx),
      .timer_write     (1'bx),
      .timer_address   (2'bx),
      .timer_write_data(12'bx),
      .timer_read_data (),
      .timer_pwm       (),
      .timer_irq       ()
  );

`ifdef STUCK_NET
  initial force soc.core.`STUCK_NET = `STUCK_AT;
`endif

  // Cycle n ends with a rising edge. The bus changes, and is sampled, at those edges.
  reg [63:0] cycle = 64'd0;
  always #5 PCLK = !PCLK;
  always @(posedge PCLK) begin
    cycle <= cycle + 64'd1;
    if (word_fed) words_fed <= words_fed + 32'd1;
  end

  integer line_number = 0, signatures = 0, mismatches = 0, trace, port, waited;
  reg [8*1024-1:0] path, line;
  reg [8*16-1:0] direction, register;
  reg [63:0] traced_cycle;
  reg [31:0] traced_port, value, read;
  reg [7:0] offset;
  reg hurry;

  task wait_a_cycle;
    begin
      waited = waited + 1;
      if (waited > LONGEST_WAIT) $fatal(1, "line %0d: the port stays busy", line_number);
      @(posedge PCLK);
    end
  endtask

  task transfer;
    begin
      {PSEL, PWRITE, PADDR, PWDATA} <= {1'b1, direction == "write", offset, value};
      @(posedge PCLK) PENABLE <= 1'b1;
      @(posedge PCLK);
      while (PREADY !== 1'b1) wait_a_cycle;
      if (PSLVERR !== 1'b0) $fatal(1, "line %0d: the port refuses to %0s %0s", line_number, direction, register);
      read = PRDATA;
      {PSEL, PENABLE} <= 2'b00;
    end
  endtask

  task find_offset;
    case (register)
      "DATA":      offset = 8'h00;
      "WIDTH":     offset = 8'h04;
      "CAPTURE":   offset = 8'h08;
      "STATUS":    offset = STATUS;
      "SIGNATURE": offset = SIGNATURE;
      "FEED":      offset = FEED;
      "RESULT":    offset = 8'h18;
      "CLEAR":     offset = 8'h1c;
      default:     if ($sscanf(register, "0x%h", offset) != 1) $fatal(1, "line %0d: no such register", line_number);
    endcase
  endtask

  task replay_access;
    begin
      find_offset;
      waited = 0;
      if (offset == FEED) words_due <= value;
      // The edge that has just passed ended `cycle`, and a transfer takes two more.
      while ((!hurry && cycle + 2 < traced_cycle) || (offset == FEED && words_fed + 1 < value)) @(posedge PCLK);
      transfer;
      // The firmware went on because a flag was clear, and would have polled on until it was.
      while (offset == STATUS && (read & ~value) !== 32'd0) begin
        wait_a_cycle;
        transfer;
      end
      if (offset == FEED && read !== value) $fatal(1, "line %0d: FEED reads %0d, not %0d", line_number, read, value);
      if (offset == SIGNATURE) begin
        $display("signature 0x%h, in the emulator 0x%h", read, value);
        signatures = signatures + 1;
        if (read !== value) mismatches = mismatches + 1;
      end
    end
  endtask

  initial begin
    if (!$value$plusargs("trace=%s", path)) $fatal(1, "give +trace=FILE");
    trace = $fopen(path, "r");
    if (trace == 0) $fatal(1, "cannot open %0s", path);
    if (!$value$plusargs("port=%d", port)) port = 0;
    hurry = $test$plusargs("hurry");
    if ($value$plusargs("vcd=%s", path)) begin
      $dumpfile(path);
      $dumpvars(0, soc);
    end

    #1 PRESETn = 1'b0;
    #1 PRESETn = 1'b1;
    @(posedge PCLK);
    while ($fgets(line, trace) != 0) begin
      line_number = line_number + 1;
      if ($sscanf(line, "%d %d %s %s 0x%h", traced_cycle, traced_port, direction, register, value) == 5) begin
        if (traced_port == port) replay_access;
      end else if (line_number > 1) begin
        $fatal(1, "line %0d is not a port access: the trace is cut short, or not made with --trace-of port", line_number);
      end
    end

    $display("last access at cycle %0d, in the emulator %0d", cycle, traced_cycle);
    #1 $display("pins after the write to RESULT: done %b, pass %b", done, pass);
    if (signatures == 0) $fatal(1, "the trace has no read of SIGNATURE: build with --netlist");
    if (mismatches > 0) $fatal(1, "FAIL: the hardware's signature is not the emulator's");
    $display("PASS: the hardware's signature is the emulator's");
    $finish;
  end
endmodule

`default_nettype wire
