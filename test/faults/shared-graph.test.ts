import { once } from 'node:events';
import { createRequire } from 'node:module';
import { Worker } from 'node:worker_threads';
import { describe, expect, it } from 'vitest';
import { relaxPatterns } from '../../src/atpg/relax/relax.js';
import { allFaults } from '../../src/faults/collapse.js';
import { countWithStatus, FaultStatus, faultAt } from '../../src/faults/fault-table.js';
import { grade } from '../../src/faults/grade.js';
import { countCareBits } from '../../src/patterns/cube-set.js';
import { bindPatterns } from '../../src/simulation/scan-model.js';
import { simulate } from '../../src/simulation/simulate.js';
import { randomCubes } from '../support/cubes.js';
import { circuitOf, designOf, randomBench } from '../support/netlists.js';

/** With two cycles a fault has several copies, which takes the fault simulator down another path. */
async function boundCircuit(cycles) {
  const bench = randomBench({ seed: 3 });
  const pins = Array.from({ length: cycles }, (_, cycle) => bench.inputs.map((name) => `input ${name} ${cycle}`));
  const cubes = randomCubes({ vectors: 40, cells: bench.states.length + pins.flat().length, density: 0.9, seed: 1 });
  const design = designOf(bench.states, pins.flat(), Array(cycles).fill({}));
  const model = bindPatterns(await circuitOf(bench.text), { cubes, design });
  return { model, cubes, faults: allFaults(model.circuit) };
}

function mapColumns(holder, change) {
  const entries = Object.entries(holder).map(([key, field]) => [
    key,
    ArrayBuffer.isView(field) ? change(field) : field,
  ]);
  return Object.fromEntries(entries);
}

function mapModel(model, change) {
  const circuit = { ...model.circuit, graph: mapColumns(model.circuit.graph, change) };
  return { ...mapColumns(model, change), circuit, graph: mapColumns(model.graph, change) };
}

/** A write to a frozen array throws, so even one that would be undone at once is caught. */
const frozen = (column) => Object.freeze([...column]);

function shared(column) {
  const copy = new column.constructor(new SharedArrayBuffer(column.byteLength));
  copy.set(column);
  return copy;
}

const GRADING_THREAD = `
  const { parentPort, workerData } = require('node:worker_threads');
  const { loader, source, model, faults, cubes } = workerData;
  const { grade } = require(loader).require(source, source);
  grade(model, faults, cubes).then(({ status }) => parentPort.postMessage(status));`;

async function gradeInThread(model, faults, cubes) {
  const { resolve } = createRequire(import.meta.url);
  const files = { loader: resolve('tsx/cjs/api'), source: resolve('../../src/faults/grade.ts') };
  const worker = new Worker(GRADING_THREAD, { eval: true, workerData: { ...files, model, faults, cubes } });
  const [status] = await once(worker, 'message');
  await worker.terminate();
  return status;
}

describe('the simulation graph', () => {
  it.each([1, 2])('is not written to by simulation or grading, over %i cycles', async (cycles) => {
    const { model, faults, cubes } = await boundCircuit(cycles);
    const readOnly = mapModel(model, frozen);
    expect(await grade(readOnly, faults, cubes)).toEqual(await grade(model, faults, cubes));
    const onPin = faultAt(faults, faults.pins.indexOf(0));
    expect(simulate(readOnly, cubes, onPin)).toEqual(simulate(model, cubes, onPin));
  });

  it('is not written to by relaxation, and neither is the fault table', async () => {
    const { model, faults, cubes } = await boundCircuit(1);
    const before = structuredClone(faults);
    const encode = async (set) => ({ payloadBits: countCareBits(set), applied: set });
    const relaxed = await relaxPatterns(mapModel(model, frozen), faults, cubes, { encode, relax: true, effort: 0.002 });
    expect(countCareBits(relaxed.cubes)).toBeLessThan(countCareBits(cubes));
    expect(faults).toEqual(before);
  });

  it('serves several threads from shared memory', async () => {
    const { model, faults, cubes } = await boundCircuit(2);
    const graded = await grade(model, faults, cubes);
    expect(countWithStatus(graded, FaultStatus.detected)).toBeGreaterThan(0);
    const job = [mapModel(model, shared), mapColumns(faults, shared), cubes];
    expect(await Promise.all([gradeInThread(...job), gradeInThread(...job)])).toEqual([graded.status, graded.status]);
  });
});
