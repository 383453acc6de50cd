import { join } from 'node:path';
import { randomCubeStrings } from './cubes.js';
import { scratchFolder } from './scratch.js';

/** Two inputs and twelve flip-flops. `mystery` is a black box, so q11 always captures an X, and q10 when a is 1. */
export function coreWithUnknowns() {
  const next = Array.from({ length: 10 }, (_, i) => `xor (d${i}, q${(i + 1) % 12}, ${i % 2 ? 'a' : 'b'});`);
  const flops = Array.from({ length: 12 }, (_, i) => `reg q${i}; wire d${i}; always @(posedge clk) q${i} <= d${i};`);
  const verilog = `(* blackbox *) module mystery(output o); endmodule
    module top(input clk, input a, input b, output y);
    ${flops.join('\n')} ${next.join('\n')}
    mystery box(.o(d11)); and (d10, d11, a); and (y, q0, q3);
    endmodule`;
  const cubes = randomCubeStrings({ vectors: 90, cells: 14, density: 0.5 }).join('\n');
  const home = scratchFolder({ 'core.v': verilog, 'cubes.txt': cubes });
  return { netlist: join(home, 'core.v'), cubes: join(home, 'cubes.txt') };
}
