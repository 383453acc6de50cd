export const BANKS = `library (banks) {
  type (pair) { base_type : array; bit_width : 2; bit_from : 1; bit_to : 0; }
  cell (BUNDLED) {
    ff_bank (IQ, IQN, 2) { next_state : "M T | !M D"; clocked_on : "CK"; clear : "!RN"; }
    pin (CK, RN) { direction : input; }
    pin (M) { direction : input; signal_type : test_scan_enable; }
    bundle (D) { members (D0, D1); direction : input; }
    bundle (T) { members (T0, T1); direction : input; signal_type : test_scan_in; }
    bundle (Q) { members (Q0, Q1); direction : output; function : "IQ"; pin (Q1) { function : "IQN"; } }
  }
  cell (BUSED) {
    latch_bank (IQ, IQN, 2) { data_in : "D"; enable : "G"; }
    pin (G) { direction : input; }
    bus (D) { bus_type : pair; direction : input; pin (D[1:0]) { capacitance : 1; } }
    bus (Q) { bus_type : pair; direction : output; function : "IQ"; }
  }
  cell (SHIFTER) {
    statetable ("D CK", "N") { table : "H/L F : - : H/L, - ~F : - : N"; }
    pin (A, K) { direction : input; }
    pin (Q0) { direction : output; internal_node : N; input_map : "A K"; }
    pin (Q1) { direction : output; internal_node : N; input_map : "Q0 K"; }
    pin (QN1) { direction : output; internal_node : N; input_map : "Q0 K"; inverted_output : true; }
  }
  cell (TWO_NODES) {
    statetable ("D CK", "M S") {
      table : "H/L L : - - : H/L N, \\
               -   H : H/L - : N H/L";
    }
    pin (D, CK) { direction : input; }
    pin (Q) { direction : output; internal_node : S; }
  }
  cell (TEST_ONLY) {
    pin (D, T, M, CK) { direction : input; }
    pin (Q, SO) { direction : output; }
    test_cell () {
      ff (IQ, IQN) { next_state : "D"; clocked_on : "CK"; }
      pin (T) { direction : input; signal_type : test_scan_in; }
      pin (M) { direction : input; signal_type : test_scan_enable_inverted; }
      pin (Q) { direction : output; function : "IQ"; }
      pin (SO) { direction : output; signal_type : test_scan_out_inverted; }
    }
  }
  cell (LATE_TEST) {
    clock_gating_integrated_cell : latch_negedge_postcontrol;
    pin (CK) { direction : input; clock_gate_clock_pin : true; }
    pin (E) { direction : input; clock_gate_enable_pin : true; }
    pin (TE) { direction : input; clock_gate_test_pin : true; }
    pin (G) { direction : output; clock_gate_out_pin : true; }
  }
}`;

/** y is the inverse of a while s is low, and of b while it is high. q captures y. */
export const CARRYING = `\`define WIDTH 2
\`define PINS(out, in = a) (out, in)
\`celldefine
module FLIP (Y, A); output Y; input A; not (inner, A); buf (Y, inner); endmodule
module SPARE (Y, A); output Y; input A; buf (Y, A); endmodule
\`endcelldefine
primitive pick (out, zero, one, select); output out; input zero, one, select;
  table 0?0:0; 1?0:1; ?01:0; ?11:1; 00?:0; 11?:1; endtable
endprimitive
primitive store (q, d, c, notifier); output q; reg q; input d, c, notifier;
  table 0r?:?:0; 1r?:?:1; ?n?:?:-; *??:?:-; ??*:?:x; endtable
endprimitive
module top (input ck, a, b, s, output y, q);
  wire [\`WIDTH:1] flipped;
  reg notifier;
\`ifndef SWAPPED
  FLIP first \`PINS(flipped[1]), second \`PINS(flipped[2], b);
\`else
  FLIP first \`PINS(flipped[2]), second \`PINS(flipped[1], b);
\`endif
  pick #(1, 2) (y, flipped[1], flipped[2], s);
  store r (q, y, ck, notifier);
endmodule`;
