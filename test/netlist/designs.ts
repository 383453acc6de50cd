/** Designs for the writer's tests, and netlists that are awkward to write. */
import { join } from 'node:path';
import { readDesign } from '../../src/netlist/read-design.js';
import { fixture } from '../support/netlists.js';
import { scratchFolder } from '../support/scratch.js';

export const designFrom = (text, options = {}) =>
  readDesign(join(scratchFolder({ netlist: text }), 'netlist'), { liberty: [fixture('cells.lib')], ...options });

export const HIERARCHY = `
module stage(q, d, ck, spare);
  input [0:1] d;
  input ck, spare;
  output [1:0] q;
  NAND2 gate (.A(d[0]), .B(d[1]), .Y(both));
  DFF low (.D(both), .CK(ck), .Q(q[0])), high (.D(d[1]), .CK(ck), .Q(q[1]));
endmodule
module top(input ck, input [1:0] a, output [1:0] y, output z);
  wire [4:3] middle;
  stage first (middle, a, ck, ), second (.d({middle[3], middle[4]}), .ck(ck), .q(y), .spare(1'b0));
  HALF sum (.A(y[0]), .B(a[1]), .S(z), .C());
endmodule`;

export const ODD_NAMES = String.raw`
module \sub/1 (input \in.0 , output \output );
  \$_NOT_ \1st (.A(\in.0 ), .Y(\output ));
endmodule
module top(input [1:0] a, input \a[2] , input \logic , output [1:0] \y[0] , output \$z );
  \sub/1 \u[0].x (\a[2] , \wire );
  assign \y[0] [1] = \wire ^ a[0], \y[0] [0] = \logic & a[1];
  nor \g;(, (\$z , \wire , a[1]);
endmodule`;

export const REGISTERS = `
module top(input ck, rn, s, e, input [1:0] d, output reg [1:0] q, output reg p, l, output [39:0] wide, output [2:0] ones);
  reg n = 1;
  supply1 high;
  assign ones = {3{high, n}}, wide = ~0 ^ {d, 3'h5};
  always @(posedge ck or negedge rn or posedge s)
    if (!rn) q <= 0; else if (s) q <= 3; else if (e) {q[0], q[1]} <= d;
  always @(negedge ck) begin
    n <= ~(&d);
    if (e) begin if (d[0]) p <= d[1]; end else p <= n;
  end
  always @* if (e) l = d[0];
endmodule`;

/** Names that Verilog must escape, an input that is an output too, and a net with the clock's name. */
export const BENCH = `INPUT(1)
INPUT(and)
OUTPUT(1)
OUTPUT(y.0)
clock = DFF(y.0)
y.0 = XNOR(n[2], clock)
n[2] = NAND(1, and, clock)`;
