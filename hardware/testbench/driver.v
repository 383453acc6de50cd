// Plays the part of the CPU. It repeats the port accesses of an emulated run, and decides as the firmware does, from
// what the hardware returns. Each line of accesses.txt has an action, a register, a value, and the cycles since the
// access before.
//
//   write    writes the value
//   poll     reads STATUS until the bits that are clear in the value are clear
//   feed     counts the tester's words up to the value, and reads FEED
//   expect   reads IDENTITY; if that is not the value, the test ends with RESULT 4
//   read     reads SIGNATURE; the value is a good chip's
//   peek     the same, but the firmware has no such read: only with +early=1
//   fold     X-canceling: the parity of the signature's bits under the value goes into the checksum
//   compare  ends the test with RESULT 2 unless the value is the checksum, or without a fold the signature
//
// One process makes the clock and all that the hardware is given, so nothing here can race with it.
`timescale 1ns / 1ns

module scanpack_driver #(
    parameter PINS         = 1,    // the core's inputs, which take new values twice in every cycle
    parameter LONGEST_WAIT = 1000  // cycles
) (
    output reg            clock,
    output reg            reset_n,
    output reg            test_mode,
    output reg            select,
    output reg            enable,      // from the second cycle of a transfer
    output reg            write,
    output reg [     7:0] address,
    output reg [    31:0] write_data,
    input      [    31:0] read_data,
    input                 ready,
    input                 error,
    output reg            word_fed,
    input                 done,
    input                 pass,
    output reg [PINS-1:0] pins
);
  localparam [7:0] CAPTURE = 8'h08, RESULT = 8'h18;
  localparam [31:0] PASSED = 1, FAILED = 2, WRONG_IMAGE = 4;
  localparam QUARTER = 250;  // long enough for any row of open latches, which take one unit each
  localparam SHORT_GAP = 5;  // unless +paced=1, no access is later than this after the one before

  reg [31:0] noise, early, paced, runs, reads;
  reg [PINS+31:0] drawn;
  integer word;
  task toggle_pins;
    begin
      for (word = 0; word < PINS; word = word + 32) begin
        noise = noise * 32'd1664525 + 32'd1013904223;
        drawn[word+:32] = noise ^ (noise >> 16);
      end
      pins = drawn[PINS-1:0];
    end
  endtask

  // From just after one rising edge to just after the next. What the hardware answers is taken before the edge.
  reg [63:0] cycles;
  reg [31:0] read;
  reg was_ready, was_error;
  task cycle;
    begin
      toggle_pins;
      #QUARTER clock = 1'b0;
      #QUARTER toggle_pins;
      #QUARTER{read, was_ready, was_error} = {read_data, ready, error};
      clock = 1'b1;
      #QUARTER cycles = cycles + 1;
    end
  endtask

  reg stopped;  // a FAIL has been printed
  integer waited;
  task wait_a_cycle;
    begin
      waited = waited + 1;
      if (waited > LONGEST_WAIT && !stopped) begin
        $display("FAIL: the port stays busy at register 0x%h, in cycle %0d", address, cycles);
        stopped = 1'b1;
      end
      cycle;
    end
  endtask

  task transfer(input writes, input [7:0] offset, input [31:0] data);
    begin
      {select, write, address, write_data} = {1'b1, writes, offset, data};
      cycle;
      enable = 1'b1;
      cycle;
      while (was_ready !== 1'b1 && !stopped) wait_a_cycle;
      {select, enable} = 2'b00;
      if (was_error !== 1'b0 && !stopped) begin
        $display("FAIL: a bus error at register 0x%h, in cycle %0d", offset, cycles);
        stopped = 1'b1;
      end
    end
  endtask

  reg [8*8-1:0] action;
  reg [7:0] register;
  reg [31:0] value, gap, signature, good_signature, checksum, words_fed, vectors, result;
  reg folded, compared;

  task write_result(input [31:0] code);
    begin
      result = code;
      transfer(1'b1, RESULT, code);
    end
  endtask

  task stop_early;
    begin
      $display("FAIL: the responses are wrong after %0d of the vectors, where EARLY=1 stops the test", vectors);
      stopped = 1'b1;
    end
  endtask

  task act;
    case (action)
      "write":
      if (register == RESULT) begin
        write_result(value);
      end else begin
        transfer(1'b1, register, value);
        if (register == CAPTURE) vectors = vectors + 1;
      end
      "poll": begin
        transfer(1'b0, register, 32'd0);
        while ((read & ~value) !== 32'd0 && !stopped) begin
          wait_a_cycle;
          transfer(1'b0, register, 32'd0);
        end
      end
      "feed": begin
        while (words_fed < value) begin
          word_fed = 1'b1;
          cycle;
          words_fed = words_fed + 1;
        end
        word_fed = 1'b0;
        transfer(1'b0, register, 32'd0);
        if (read !== value && !stopped) begin
          $display("FAIL: FEED reads %0d after %0d words from the tester", read, value);
          stopped = 1'b1;
        end
      end
      "expect": begin
        transfer(1'b0, register, 32'd0);
        if (read !== value && !stopped) begin
          $display("the hardware's identity is 0x%h, and the image is for 0x%h", read, value);
          write_result(WRONG_IMAGE);
        end
      end
      "read": begin
        transfer(1'b0, register, 32'd0);
        {signature, good_signature} = {read, value};
        if (reads != 0) $display("read 0x%h", read);
      end
      "peek":
      if (early != 0) begin
        transfer(1'b0, register, 32'd0);
        if (read !== value && !stopped) stop_early;
      end
      "fold": begin
        checksum = (checksum >> 1) ^ (32'hedb88320 & {32{checksum[0] ^ (^(signature & value))}});
        folded   = 1'b1;
        if (early != 0 && ^(signature & value) !== ^(good_signature & value)) stop_early;
      end
      "compare": begin
        if (folded) signature = checksum;
        $display("signature 0x%h, and a good chip's is 0x%h", signature, value);
        compared = 1'b1;
        if (signature !== value) write_result(FAILED);
      end
      default: begin
        $display("accesses.txt has an unknown action, %0s", action);
        stopped = 1'b1;
      end
    endcase
  endtask

  integer file, fields;
  task run_test;
    begin
      {checksum, words_fed, vectors, result, folded, compared} = {~32'd0, 96'd0, 2'b00};
      file = $fopen("accesses.txt", "r");
      while (result == 0 && !stopped) begin
        fields = $fscanf(file, "%s %h %h %d\n", action, register, value, gap);
        if (fields != 4) begin
          $display("accesses.txt ends before the test does");
          stopped = 1'b1;
        end else begin
          if (paced == 0 && gap > SHORT_GAP) gap = SHORT_GAP;
          // A transfer takes two cycles itself.
          while (gap > 2) begin
            cycle;
            gap = gap - 1;
          end
          waited = 0;
          act;
        end
      end
      $fclose(file);
      if (!stopped) begin
        cycle;
        stopped = 1'b1;
        if ({done, pass} !== {1'b1, result == PASSED})
          $display("FAIL: RESULT is %0d, but st_done is %b and st_pass is %b", result, done, pass);
        else if (result == WRONG_IMAGE) $display("FAIL: the image is for other hardware (RESULT 4)");
        else if (result != PASSED) $display("FAIL: the signature is wrong (RESULT %0d)", result);
        else if (!compared) $display("accesses.txt checks no signature");
        else stopped = 1'b0;
      end
    end
  endtask

  initial begin
    if (!$value$plusargs("seed=%d", noise)) noise = 1;
    if (!$value$plusargs("early=%d", early)) early = 0;
    if (!$value$plusargs("paced=%d", paced)) paced = 0;
    if (!$value$plusargs("runs=%d", runs)) runs = 1;
    if (!$value$plusargs("reads=%d", reads)) reads = 0;
    {cycles, stopped} = 0;
    // Every process of the hardware is waiting by now. Only the bus has a reset: the core starts unknown.
    #QUARTER{clock, reset_n, test_mode, select, enable, write, address, write_data, word_fed} = {3'b011, 44'd0};
    #QUARTER reset_n = 1'b0;
    repeat (2) cycle;
    reset_n = 1'b1;
    cycle;
    while (runs > 0 && !stopped) begin
      run_test;
      runs = runs - 1;
    end
    if (!stopped) $display("PASS: %0d vectors; %0d cycles were simulated (RESULT 1)", vectors, cycles);
    $finish;
  end
endmodule
