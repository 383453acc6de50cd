/** Gives a `.bench` circuit black boxes, so that a chosen share of its response bits is unknown. */
import { readFileSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { Random } from '../../src/base/random.js';
import { cubesFromStrings } from '../../src/patterns/cube-set.js';
import { readNetlist } from '../../src/simulation/read-netlist.js';
import { bindPatterns } from '../../src/simulation/scan-model.js';
import { simulate } from '../../src/simulation/simulate.js';
import { randomCubeStrings } from './cubes.js';
import { rowsOf } from './netlists.js';

const MEASURED_VECTORS = 1024;

function parseBench(text) {
  const bare = text.replace(/#.*/g, '');
  const wire = (name) => `n_${name.trim().replace(/\W/g, '_')}`;
  const ports = (kind) => [...bare.matchAll(new RegExp(`^\\s*${kind}\\((.*)\\)`, 'gm'))].map(([, name]) => wire(name));
  const lines = [...bare.matchAll(/^(.*)=\s*(\w+)\s*\((.*)\)/gm)].map(([, name, kind, reads]) => ({
    name: wire(name),
    kind: kind.toLowerCase().replace('buff', 'buf'),
    reads: reads.split(',').map(wire),
  }));
  return {
    inputs: ports('INPUT'),
    outputs: ports('OUTPUT'),
    flipFlops: lines.filter(({ kind }) => kind === 'dff'),
    gates: lines.filter(({ kind }) => kind !== 'dff'),
  };
}

function pick(items, count, random) {
  const picked = new Set();
  while (picked.size < Math.min(count, items.length)) picked.add(items[random.below(items.length)]);
  return [...picked];
}

/** For each cell, how many literals must all hold, so that `unknowns` of the cells capture an X on average. */
function literalCounts(cells, unknowns) {
  const fewer = Math.max(0, Math.floor(Math.log2(cells / unknowns)));
  const withFewer = Math.round(unknowns * 2 ** (fewer + 1) - cells);
  return Array.from({ length: cells }, (_, cell) => (cell < withFewer ? fewer : fewer + 1));
}

/** A black box that spoils what `name` captures while some cells and inputs have given values. */
function spoiler({ name, reads: [next] }, literals, random) {
  const lows = literals.filter(() => random.below(2));
  const highs = literals.filter((literal) => !lows.includes(literal));
  const enables = [...highs, ...(lows.length > 0 ? [`low_${name}`] : [])];
  return [
    `wire raw_${name}, leak_${name}, d_${name};`,
    `mystery box_${name}(.o(raw_${name}));`,
    ...(lows.length > 0 ? [`wire low_${name}; ${lows.length > 1 ? 'nor' : 'not'} (low_${name}, ${lows});`] : []),
    `${enables.length > 0 ? 'and' : 'buf'} (leak_${name}, ${[`raw_${name}`, ...enables]});`,
    `xor (d_${name}, ${next}, leak_${name});`,
  ].join('\n');
}

function verilogWithBoxes({ inputs, outputs, flipFlops, gates }, share, spread, random) {
  const cells = [...inputs, ...flipFlops.map(({ name }) => name)];
  const unknowns = share * (cells.length + outputs.length);
  const shuffled = pick(flipFlops, flipFlops.length, random);
  const hot = Math.min(flipFlops.length - 1, Math.round(cells.length / 10));
  const counts =
    spread === 'clustered'
      ? [...literalCounts(hot, 0.9 * unknowns), ...literalCounts(flipFlops.length - hot, 0.1 * unknowns)]
      : literalCounts(flipFlops.length, unknowns);
  const ports = [...['clk', ...inputs].map((name) => `input ${name}`), ...outputs.map((_, at) => `output y${at}`)];
  return [
    '(* blackbox *) module mystery(output o); endmodule',
    `module top(${ports.join(', ')});`,
    ...flipFlops.map(({ name }) => `reg ${name};`),
    ...gates.map(({ name }) => `wire ${name};`),
    ...gates.map(({ name, kind, reads }) => `${kind} (${name}, ${reads});`),
    ...outputs.map((name, at) => `buf (y${at}, ${name});`),
    ...shuffled.map((flipFlop, at) => spoiler(flipFlop, pick(cells, counts[at], random), random)),
    ...flipFlops.map(({ name }) => `always @(posedge clk) ${name} <= d_${name};`),
    'endmodule\n',
  ].join('\n');
}

/** The share of the response bits that is unknown, and the share of those in the tenth of the cells that has most. */
export async function measureUnknowns(netlist, cubes) {
  const { captured, outputs } = simulate(bindPatterns(await readNetlist(netlist, {}), { cubes, design: {} }), cubes);
  const rows = rowsOf(captured);
  const byCell = Array.from({ length: captured.cells }, (_, cell) => rows.filter((row) => row[cell] === 'X').length);
  const sum = (counts) => counts.reduce((total, count) => total + count, 0);
  const inTopTenth = sum(byCell.toSorted((a, b) => b - a).slice(0, Math.round(captured.cells / 10)));
  return {
    share: sum(byCell) / (cubes.vectors * (captured.cells + outputs.cells)),
    inTopTenth: inTopTenth / sum(byCell),
  };
}

/**
 * Writes the circuit of the file `bench` into `folder` as Verilog. Each flip-flop gets a black box of its own, which
 * reaches it only while a few cells and inputs, chosen at random, have given values. So the unknowns depend on the vector,
 * and those of two cells hardly on each other. With the `spread` 'clustered', nine tenths of them fall in a tenth of the
 * cells; with 'scattered', all flip-flops have about as many. The cubes' columns stay those of `bench`.
 *
 * Gives the file's path as `netlist`, with what `measureUnknowns` finds under random vectors.
 */
export async function withBlackBoxes(bench, folder, { share, spread = 'clustered', seed = 1 }) {
  const circuit = parseBench(readFileSync(bench, 'utf8'));
  const netlist = join(folder, `${basename(bench, '.bench')}-${spread}.v`);
  writeFileSync(netlist, verilogWithBoxes(circuit, share, spread, new Random(seed)));
  const cells = circuit.inputs.length + circuit.flipFlops.length;
  const vectors = cubesFromStrings(randomCubeStrings({ vectors: MEASURED_VECTORS, cells, density: 1, seed }));
  return { netlist, ...(await measureUnknowns(netlist, vectors)) };
}
