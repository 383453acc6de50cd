// Two clocks that exchange data, of which the second arrives late. It has both edges, a reset, a cell that is in no
// chain, a bus and a bidirectional pin. The cells are those of ../random-chips.
module core(input ca, cb, se, rst_n, si0, si1, a, b, inout pad, output y, z, so0, so1);
  wire q0, q1, q2, q3, q4, q5, n1, loose, late, bus, x0, x1, x2, x3, x4, off, e0, e1, e2;
  assign #5 late = cb;
  XOR g0(.A(a), .B(q3), .Y(x0));
  NAND g1(.A(q0), .B(pad), .Y(x1));
  XOR g2(.A(q0), .B(q1), .Y(x2));
  NOR g3(.A(q4), .B(bus), .Y(x3));
  AND g4(.A(loose), .B(b), .Y(x4));
  INV g5(.A(se), .Y(off));
  AND g6(.A(off), .B(a), .Y(e0));
  AND g7(.A(off), .B(q2), .Y(e1));
  AND g8(.A(off), .B(b), .Y(e2));
  TBUF t0(.A(q1), .E(e0), .Y(bus));
  TBUF t1(.A(q5), .E(e1), .Y(bus));
  TBUF t2(.A(q4), .E(e2), .Y(pad));
  SCAN r0(.D(x0), .SI(si0), .SE(se), .CK(ca), .RN(rst_n), .Q(q0));
  SCAN r1(.D(x1), .SI(q0), .SE(se), .CK(ca), .RN(rst_n), .Q(q1), .QN(n1));
  SCAN r2(.D(b), .SI(n1), .SE(se), .CK(ca), .RN(1'b1), .Q(q2));
  SCAN_FALLING r3(.D(x3), .SI(si1), .SE(se), .CK(late), .RN(1'b1), .Q(q3));
  SCAN r4(.D(x2), .SI(q3), .SE(se), .CK(late), .RN(rst_n), .Q(q4));
  SCAN r5(.D(q2), .SI(q4), .SE(se), .CK(late), .RN(1'b1), .Q(q5));
  DFF r6(.D(a), .CK(ca), .RN(1'b1), .Q(loose));
  OR g9(.A(x4), .B(q5), .Y(y));
  assign z = bus;
  assign so0 = q2;
  assign so1 = q5;
endmodule
