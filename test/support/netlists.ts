/** Netlists for tests: from text, from the fixtures, and at random with a simulator of their own. */
import { join } from 'node:path';
import { Random } from '../../src/base/random.js';
import { cubesFromStrings, cubeToString } from '../../src/patterns/cube-set.js';
import { readNetlist } from '../../src/simulation/read-netlist.js';
import { bindPatterns } from '../../src/simulation/scan-model.js';
import { simulate } from '../../src/simulation/simulate.js';
import { scratchFolder } from './scratch.js';

export const fixture = (name) => join(import.meta.dirname, '../fixtures/circuit', name);

export const circuitOf = (text, options = {}) =>
  readNetlist(join(scratchFolder({ netlist: text }), 'netlist'), { liberty: [fixture('cells.lib')], ...options });

export const rowsOf = (cubes) => Array.from({ length: cubes.vectors }, (_, vector) => cubeToString(cubes, vector));

/** For each row, the captured cells, a space and the outputs. */
export function respond(circuit, rows, design = {}, fault = undefined) {
  const cubes = cubesFromStrings(rows);
  const { captured, outputs } = simulate(bindPatterns(circuit, { cubes, design }), cubes, fault);
  return rows.map((_, vector) => `${cubeToString(captured, vector)} ${cubeToString(outputs, vector)}`);
}

/** A design whose one chain holds `cellNames`, with wrapper cells written as `role signal cycle`. */
export function designOf(cellNames, wrapperCells, captures, chain = {}) {
  const wrapper = wrapperCells
    .map((cell) => cell.split(' '))
    .map(([role, signal, cycle = 0]) => ({ role, signal, cycle: Number(cycle) }));
  return {
    chains: [
      { name: 'c', length: cellNames.length, cellNames, ...chain },
      { name: 'wrapper', length: wrapper.length },
    ],
    wrapper,
    captures: captures.map(({ pulses = [], ...levels }) => ({
      pulses,
      levels: Object.entries(levels).map(([signal, level]) => ({ signal, level: String(level) })),
    })),
  };
}

const KINDS = ['AND', 'NAND', 'OR', 'NOR', 'XOR', 'XNOR', 'NOT', 'BUFF', 'NAND', 'NOR'];

export function randomBench({ seed, inputs = 5, flipFlops = 5, gates = 40, outputs = 3 }) {
  const random = new Random(seed);
  const numbered = (prefix, count) => Array.from({ length: count }, (_, index) => `${prefix}${index}`);
  const bench = { inputs: numbered('i', inputs), states: numbered('q', flipFlops), gates: [] };
  const nets = [...bench.inputs, ...bench.states];
  const pick = (span) => nets.at(-1 - random.below(Math.min(span, nets.length)));
  for (const name of numbered('g', gates)) {
    const kind = KINDS[random.below(KINDS.length)];
    const count = kind === 'NOT' || kind === 'BUFF' ? 1 : 2 + random.below(3);
    bench.gates.push({
      name,
      kind,
      reads: Array.from({ length: count }, () => pick(random.below(2) ? 8 : nets.length)),
    });
    nets.push(name);
  }
  bench.outputs = Array.from({ length: outputs }, () => pick(gates / 4));
  bench.next = bench.states.map(() => pick(gates));
  bench.text = [
    ...bench.inputs.map((name) => `INPUT(${name})`),
    ...bench.outputs.map((name) => `OUTPUT(${name})`),
    ...bench.states.map((name, index) => `${name} = DFF(${bench.next[index]})`),
    ...bench.gates.toReversed().map(({ name, kind, reads }) => `${name} = ${kind}(${reads.join(', ')})`),
  ].join('\n');
  return bench;
}

const invert = (bit) => ({ 0: '1', 1: '0', X: 'X' })[bit];

function gateOutput(kind, bits) {
  if (['NAND', 'NOR', 'NOT'].includes(kind)) return invert(gateOutput(kind === 'NOR' ? 'OR' : 'AND', bits));
  if (kind === 'XNOR') return invert(gateOutput('XOR', bits));
  if (kind === 'XOR') return bits.includes('X') ? 'X' : String(bits.filter((bit) => bit === '1').length % 2);
  const controlling = kind === 'OR' ? '1' : '0';
  return bits.includes(controlling) ? controlling : bits.includes('X') ? 'X' : invert(controlling);
}

/** One character at a time, with nothing of the product's. `stuck` is `{ net, value }`. */
export function simulateSerially(bench, state, inputsOfCycles, stuck) {
  let [held, outputs] = [[...state], []];
  for (const inputs of inputsOfCycles) {
    const values = new Map();
    const set = (net, bit) => values.set(net, net === stuck?.net ? String(stuck.value) : bit);
    const valuesOf = (nets) => nets.map((net) => values.get(net));
    for (const [index, net] of bench.inputs.entries()) set(net, inputs[index]);
    for (const [index, net] of bench.states.entries()) set(net, held[index]);
    for (const { name, kind, reads } of bench.gates) set(name, gateOutput(kind, valuesOf(reads)));
    [held, outputs] = [valuesOf(bench.next), valuesOf(bench.outputs)];
  }
  return { captured: held.join(''), outputs: outputs.join('') };
}
