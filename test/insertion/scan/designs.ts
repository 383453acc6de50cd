/** Small designs that break the test rules. All have the same ports, so that one testbench drives them. */
const core = (body, modules = '') =>
  `${modules}\nmodule core(input clk, input rst, input [7:0] a, output [3:0] y);\n${body}\nendmodule`;

export const DESIGNS = {
  'clock gates': core(`
    GATE outer(.CK(clk), .E(a[0]), .TE(1'b0), .GCK(g0));
    GATE inner(.CK(g0), .E(a[1]), .TE(a[2]), .GCK(g1));
    GATEN low(.CK(clk), .E(a[3]), .GCK(g2));
    DFF r0(.CK(g0), .D(a[4]), .Q(y[0]));
    DFF r1(.CK(g1), .D(a[5]), .Q(y[1]));
    DFFN r2(.CK(g2), .D(a[6]), .Q(y[2]));
    DFF r3(.CK(clk), .D(a[7]), .Q(y[3]));`),
  'a clock gate whose clock is an output': core(`
    GATE gate(.CK(clk), .E(a[0]), .TE(1'b0), .GCK(y[1]));
    DFF r(.CK(y[1]), .D(a[1]), .Q(y[0]));
    assign y[3:2] = a[3:2];`),
  'ripple clocks and both edges': core(`
    DFF r0(.CK(clk), .D(a[0]), .Q(y[0]));
    DFFN r1(.CK(clk), .D(y[0]), .Q(y[1]));
    DFFN r2(.CK(y[1]), .D(a[1]), .Q(y[2]));
    NAND2 g(.A(clk), .B(a[2]), .Y(gated));
    DFF r3(.CK(gated), .D(a[3]), .Q(p)); DFFN r4(.CK(gated), .D(p), .Q(y[3]));`),
  'sets and clears': core(`
    INV i(.A(rst), .Y(rn));
    DFFRS r0(.CK(clk), .D(a[0]), .RN(rn), .SN(1'b1), .Q(y[0]));
    NAND2 g0(.A(y[0]), .B(y[1]), .Y(full0)); NAND2 g1(.A(y[0]), .B(y[1]), .Y(full1));
    DFFRS r1(.CK(clk), .D(a[1]), .RN(full0), .SN(1'b1), .Q(y[1]));
    DFFRS r2(.CK(clk), .D(a[2]), .RN(full1), .SN(1'b1), .Q(y[2]));
    DFFRS r3(.CK(clk), .D(a[3]), .RN(a[4]), .SN(a[5]), .Q(y[3]));`),
  'flip-flops without scan cells': core(`
    DFFE r0(.CK(clk), .D(a[0]), .E(a[1]), .Q(y[0]));
    DFFN r1(.CK(clk), .D(a[2] ^ a[3]), .Q(y[1]));
    DFFQN r2(.CK(clk), .D(~a[4]), .QN(y[2]));
    TESTFF r3(.CP(clk), .DATA(a[5]), .SI(1'b0), .SEN(1'b1), .OUT(p));
    TESTFF r4(.CP(clk), .DATA(p), .SI(a[6]), .SEN(a[7]), .OUT(y[3]));`),
  'latches and loops': core(`
    INV i(.A(clk), .Y(clkn));
    LATCH master(.G(clkn), .D(next), .Q(m)); LATCH slave(.G(clk), .D(m), .Q(y[0]));
    NOR2 n(.A(y[0]), .B(rst), .Y(next));
    NAND2 s(.A(a[0]), .B(low), .Y(y[1])); NAND2 t(.A(~a[0] | a[1]), .B(y[1]), .Y(low));
    reg l; always @* if (a[2] && a[3]) l <= a[4];
    DFF r(.CK(clk), .D(a[5]), .Q(y[2])); assign y[3] = l;`),
  buses: core(
    `
    DFF r0(.CK(clk), .D(a[0]), .Q(e0)); DFF r1(.CK(clk), .D(a[1]), .Q(e1));
    wire [1:0] bus;
    driver d0(.off(e0), .d(a[3:2]), .o(bus)); driver d1(.off(e1), .d(a[5:4]), .o(bus));
    assign bus = a[6] ? a[1:0] : 2'bz;
    DFF r2(.CK(clk), .D(bus[0]), .Q(y[0])); BUF b(.A(bus[1]), .Y(y[1]));
    tri1 pulled; bufif1 (pulled, a[2], e0); notif0 (pulled, a[3], e1); BUF c(.A(pulled), .Y(y[2]));
    TBUF alone(.A(a[7]), .ENB(e1), .Y(y[3]));`,
    `module driver(input off, input [1:0] d, output [1:0] o);
      TBUF t0(.A(d[0]), .ENB(off), .Y(o[0])); TBUF t1(.A(d[1]), .ENB(off), .Y(o[1]));
    endmodule`,
  ),
  'hierarchy and odd names': core(
    `pair \\u[0] (clk, a[1:0], y[1:0]); pair \\u/1;x (.c(y[0]), .d(a[3:2]), .q(y[3:2])); wire test_mode = a[7];`,
    `module bit1(input c, d, output q); DFF \\reg (.CK(c), .D(d), .Q(q)); endmodule
    module pair(input c, input [1:0] d, output [1:0] q); bit1 lo(c, d[0], q[0]), hi(c, d[1], q[1]); endmodule`,
  ),
  'plain Verilog': core(`
    reg [2:0] q; reg n, s;
    always @(posedge clk or posedge rst) if (rst) q <= 3'b101; else if (a[0]) q <= a[3:1] ^ q;
    always @(negedge clk) n <= q[0];
    wire clear = n & a[4];
    always @(posedge q[1] or posedge clear or negedge a[5]) if (clear) s <= 0; else if (!a[5]) s <= 1; else s <= a[6];
    assign y = {s, n, q[2:1]};`),
};

/** What these leave undefined has no behaviour to compare. */
export const UNDEFINED = core(
  `
  wire [1:0] out; wire floats;
  ram memory(.clk(clk), .address({a[0], a[0], a[1]}), .data(out));
  DFF r0(.CK(clk), .D(out[0]), .Q(p)); TOGGLE toggle(.CK(clk), .T(p), .Q(t));
  NAND2 open(.A(t), .Y(u)); NAND2 f(.A(u), .B(floats), .Y(v)); assign w = a[2] ? v : 1'bx;
  DFF r1(.CK(clk), .D(w), .Q(y[0])); assign y[1] = out[1]; half h(.a(a[3]), .y(y[2]));`,
  `module ram(input clk, input [2:0] address, output [1:0] data); endmodule
  module half(input a, b, output y); NAND2 g(.A(a), .B(b), .Y(y)); endmodule`,
);
