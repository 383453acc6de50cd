/** Holds an inserted design, as written and read again, against scanpack's own simulation of shift and capture. */
import { join } from 'node:path';
import { expect } from 'vitest';
import { insertScan } from '../../../src/insertion/insert-scan.js';
import { readDesign } from '../../../src/netlist/read-design.js';
import { writeVerilog } from '../../../src/netlist/verilog/write-verilog.js';
import { simulateShift } from '../../../src/pipeline/load/follow-netlist.js';
import { flatten } from '../../../src/simulation/flatten/flatten.js';
import { bindPatterns } from '../../../src/simulation/scan-model.js';
import { randomCubeStrings } from '../../support/cubes.js';
import { respond } from '../../support/netlists.js';
import { scratchFolder } from '../../support/scratch.js';

export const LIBRARY = join(import.meta.dirname, 'cells.lib');

export const designOf = (text, options = {}) =>
  readDesign(join(scratchFolder({ netlist: text }), 'netlist'), { liberty: [LIBRARY], ...options });

export async function inserted(text, options = {}, reading = {}) {
  const result = insertScan(await designOf(text, reading), options);
  const verilog = writeVerilog(result.design);
  return { ...result, verilog, circuit: flatten(await designOf(verilog, { top: result.design.top.name, ...reading })) };
}

/** The protocol that the result promises: every input but the scan pins has a cell. */
export function protocolOf({ pins, chains }, circuit) {
  const level = (signal, value) => ({ signal, level: String(value) });
  const steady = [level(pins.testMode, 1), level(pins.testClock, 0)];
  const levels = [...steady, level(pins.scanEnable, 0), ...chains.map(({ scanIn }) => level(scanIn, 0))];
  const wrapper = circuit.inputs
    .filter(({ name, supply }) => supply === undefined && !levels.some(({ signal }) => signal === name))
    .map(({ name }) => ({ role: 'input', signal: name, cycle: 0 }));
  const stated = chains.map(({ scanIn, scanOut, cells }) => ({
    name: scanIn,
    scanIn,
    scanOut,
    length: cells.length,
    cellNames: cells.map(({ name }) => name).reverse(),
  }));
  const all = [...stated, { name: 'wrapper', length: wrapper.length }];
  const design = {
    chains: all,
    wrapper,
    shift: { levels: [...steady, level(pins.scanEnable, 1)], pulses: [pins.testClock] },
    captures: [{ levels, pulses: [pins.testClock] }],
  };
  return { design, cubes: { cells: all.reduce((sum, { length }) => sum + length, 0) } };
}

export function unknownBits(result, circuit) {
  const { design, cubes } = protocolOf(result, circuit);
  const rows = randomCubeStrings({ seed: 1, vectors: 128, cells: cubes.cells, density: 1 });
  return respond(circuit, rows, design).join('').replace(/[^X]/g, '').length;
}

/** The chains shift as they are listed, with no input held but the scan pins, and no response bit is unknown. */
export function expectTestable(result, circuit = result.circuit) {
  const shape = protocolOf(result, circuit);
  const { trace, chains } = simulateShift(bindPatterns(circuit, shape), shape.design);
  expect(chains.map(({ cells }) => cells.length)).toEqual(result.chains.map(({ cells }) => cells.length));
  const held = trace.held.map(({ input }) => circuit.inputs[input].name);
  expect([result.pins.testMode, result.pins.scanEnable]).toEqual(expect.arrayContaining(held));
  expect(unknownBits(result, circuit)).toBe(0);
}
