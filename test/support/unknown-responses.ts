import { join } from 'node:path';
import { randomCubeStrings } from './cubes.js';
import { randomBench } from './netlists.js';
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

const PRIMITIVES = { BUFF: 'buf' };

/**
 * Random logic beside a memory, whose `memoryBits` go to outputs: always, or with `isGated` only while input i0 is 1.
 * Gives the paths of the netlist and of random cubes for it.
 */
export function coreWithMemory({ seed, memoryBits, isGated = false, gates = 60, flipFlops = 12, vectors = 24 }) {
  const bench = randomBench({ seed, inputs: 4, flipFlops, gates, outputs: 3 });
  const reads = Array.from({ length: memoryBits }, (_, bit) => `read${bit}`);
  const outputs = bench.outputs.map((_, index) => `y${index}`);
  const ports = [
    ...['clk', ...bench.inputs].map((name) => `input ${name}`),
    ...[...outputs, ...reads].map((name) => `output ${name}`),
  ];
  const lines = [
    '(* blackbox *) module stored(output o); endmodule',
    `module top(${ports.join(', ')});`,
    ...bench.states.map((name) => `reg ${name};`),
    ...bench.gates.map(({ name }) => `wire ${name};`),
    ...bench.gates.map(({ name, kind, reads }) => `${PRIMITIVES[kind] ?? kind.toLowerCase()} (${name}, ${reads});`),
    ...bench.states.map((name, index) => `always @(posedge clk) ${name} <= ${bench.next[index]};`),
    ...outputs.map((name, index) => `buf (${name}, ${bench.outputs[index]});`),
    ...reads.map((name) =>
      isGated
        ? `wire raw_${name}; stored cell_${name}(.o(raw_${name})); and (${name}, raw_${name}, i0);`
        : `stored cell_${name}(.o(${name}));`,
    ),
    'endmodule',
  ];
  const cubes = randomCubeStrings({ vectors, cells: 4 + flipFlops, density: 0.8, seed }).join('\n');
  const home = scratchFolder({ 'core.v': lines.join('\n'), 'cubes.txt': cubes });
  return { netlist: join(home, 'core.v'), cubes: join(home, 'cubes.txt') };
}
