// The cells of cells.lib, for the Verilog simulator.
module INV(input A, output Y); assign Y = ~A; endmodule
module NAND(input A, B, output Y); assign Y = ~(A & B); endmodule
module NOR(input A, B, output Y); assign Y = ~(A | B); endmodule
module AND(input A, B, output Y); assign Y = A & B; endmodule
module OR(input A, B, output Y); assign Y = A | B; endmodule
module XOR(input A, B, output Y); assign Y = A ^ B; endmodule

// The state is apart from Q, so that a fault forced on Q's net leaves QN alone.
module SCAN(input D, SI, SE, CK, RN, output Q, QN);
  reg state;
  initial state = $random;
  always @(posedge CK or negedge RN) state <= !RN ? 1'b0 : SE ? SI : D;
  assign Q = state;
  assign QN = ~state;
endmodule

module SCAN_FALLING(input D, SI, SE, CK, RN, output Q, QN);
  SCAN rising(D, SI, SE, ~CK, RN, Q, QN);
endmodule

module MUX(input A, B, S, output Y); assign Y = S ? B : A; endmodule
module TBUF(input A, E, output Y); assign Y = E ? A : 1'bz; endmodule

// A bus that floats or is fought over reads as 0 or 1, since an x would never cancel.
module RECEIVER(input A, output Y);
  reg noise = 1'b0;
  always @(negedge replay.PCLK) #2 noise = $random;
  assign Y = A === 1'b0 || A === 1'b1 ? A : noise;
endmodule

module DFF(input D, CK, RN, output Q, QN);
  SCAN plain(D, 1'b0, 1'b0, CK, RN, Q, QN);
endmodule

module LATCH_HIGH(input D, G, output reg Q);
  initial Q = $random;
  always @* if (G) Q <= D === 1'b1;
endmodule

module LATCH_LOW(input D, G, output Q);
  LATCH_HIGH high(D, ~G, Q);
endmodule

module GATE(input CK, EN, TE, output GCK);
  reg open = 1'b0;
  always @* if (!CK) open = EN | TE;
  assign GCK = CK & open;
endmodule

// A black box to scanpack. It gives 0 or 1, since an x would never cancel.
module sensor(output reg level);
  initial level = $random;
  always @(negedge replay.PCLK) #2 level = $random;
endmodule
