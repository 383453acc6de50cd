import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { allFaults } from '../../src/faults/collapse.js';
import { FaultGrader } from '../../src/faults/fault-grader.js';
import { GradingPool } from '../../src/faults/kernel/grading-pool.js';
import { createCubes } from '../../src/patterns/cube-set.js';
import { bindPatterns } from '../../src/simulation/scan-model.js';
import { randomCubes } from '../support/cubes.js';
import { allRows, expectedDetections, randomModel } from '../support/grading.js';
import { circuitOf, designOf, randomBench } from '../support/netlists.js';

/** Gives the share of the faults that were detected. */
async function expectSameDetections(grader, { model, faults }, vectors, enough, rows = allRows(faults)) {
  const found = await grader.detections(rows, vectors, enough);
  expect(found).toEqual(expectedDetections(model, faults, rows, vectors, enough));
  return found.counts.filter(Boolean).length / rows.length;
}

describe('the fault grader', () => {
  it.each([1, 2, 3])('agrees with the 32-lane simulator on random graphs of %i frames', async (frames) => {
    let detected = 0;
    for (let seed = 1; seed <= 14; seed++) {
      const cells = [5, 12, 32, 70][seed % 4];
      const subject = randomModel({ seed, cells, frames, reach: 1 + (seed % 7) });
      const grader = new FaultGrader(subject.model, subject.faults);
      for (const [vectors, density, enough] of [
        [300, 1, 1],
        [33, 0.9, Number.POSITIVE_INFINITY],
        [513, 0.5, 20],
      ]) {
        detected += await expectSameDetections(grader, subject, randomCubes({ vectors, cells, density, seed }), enough);
      }
    }
    expect(detected / 42).toBeGreaterThan(0.1);
  });

  it.each([1, 2, 3])('agrees on a netlist that is bound for %i cycles', async (cycles) => {
    const bench = randomBench({ seed: cycles, gates: 150 });
    const pins = Array.from({ length: cycles }, (_, cycle) => bench.inputs.map((name) => `input ${name} ${cycle}`));
    const cubes = randomCubes({ vectors: 600, cells: 5 + 5 * cycles, density: 0.85, seed: 1 });
    const design = designOf(bench.states, pins.flat(), Array(cycles).fill({}));
    const model = bindPatterns(await circuitOf(bench.text), { cubes, design });
    const faults = allFaults(model.circuit);
    const grader = new FaultGrader(model, faults);
    expect(await expectSameDetections(grader, { model, faults }, cubes, 1000)).toBeGreaterThan(0.1);
    await expectSameDetections(
      grader,
      { model, faults },
      cubes,
      3,
      allRows(faults)
        .filter((row) => row % 7 === 0)
        .reverse(),
    );
  });

  it('agrees on a graph of many thousand gates', async () => {
    const subject = randomModel({ seed: 1, cells: 300, gates: 14_000 });
    const vectors = randomCubes({ vectors: 40, cells: 300, density: 0.97, seed: 1 });
    const rows = allRows(subject.faults).filter((row) => row % 23 === 0);
    const grader = new FaultGrader(subject.model, subject.faults);
    expect(await expectSameDetections(grader, subject, vectors, 40, rows)).toBeGreaterThan(0.1);
  });

  it.each([2, 3])('finds the same on %i threads', async (threads) => {
    const subject = randomModel({ seed: threads, cells: 40, gates: 1200, frames: threads - 1 });
    const grader = new FaultGrader(subject.model, subject.faults);
    const shares = vi.spyOn(GradingPool.prototype, 'simulate');
    onTestFinished(() => shares.mockRestore());
    onTestFinished(() => grader.close());
    await grader.startWorkers(threads);
    shares.mockClear();
    for (const enough of [1, 40]) {
      const vectors = randomCubes({ vectors: 600, cells: 40, density: 0.9, seed: enough });
      expect(await expectSameDetections(grader, subject, vectors, enough)).toBeGreaterThan(0.1);
    }
    expect(shares.mock.calls.length).toBeGreaterThanOrEqual(2 * (threads - 1));
  });

  it('measures the same steps whatever it did before, and more for more vectors', async () => {
    const { model, faults } = randomModel({ seed: 4, gates: 400 });
    const [fresh, used] = [new FaultGrader(model, faults), new FaultGrader(model, faults)];
    const [few, many] = [100, 700].map((vectors) => randomCubes({ vectors, cells: 12, density: 0.9, seed: vectors }));
    const { steps, ...found } = await fresh.measure(allRows(faults), few);
    expect(found).toEqual(expectedDetections(model, faults, allRows(faults), few, 1));
    expect((await used.measure(allRows(faults), many)).steps).toBeGreaterThan(steps);
    expect((await used.measure(allRows(faults), few)).steps).toBe(steps);
  });

  it('starts no worker for a small job', async () => {
    const { model, faults } = randomModel({ seed: 1 });
    const grader = new FaultGrader(model, faults);
    const start = vi.spyOn(grader, 'startWorkers');
    vi.spyOn(performance, 'now').mockImplementation(
      (
        (now) => () =>
          now++
      )(0),
    );
    onTestFinished(() => vi.restoreAllMocks());
    await grader.detections(allRows(faults), randomCubes({ vectors: 1000, cells: 12, density: 1, seed: 1 }), 1);
    expect(start).not.toHaveBeenCalled();
  });

  it('reports rising progress, and works again after a report has stopped it', async () => {
    const subject = randomModel({ seed: 2 });
    const grader = new FaultGrader(subject.model, subject.faults);
    const vectors = randomCubes({ vectors: 2000, cells: 12, density: 0.8, seed: 1 });
    const reports = [];
    const stopHalfway = async (done) => {
      reports.push(done);
      if (done > 0.5) throw new Error('interrupted');
    };
    await expect(grader.detections(allRows(subject.faults), vectors, 1, stopHalfway)).rejects.toThrow('interrupted');
    expect(reports).toEqual(reports.toSorted((a, b) => a - b));
    expect(reports.at(-1)).toBe(1024 / 2000);
    await expectSameDetections(grader, subject, vectors, 1);
  });

  it('takes no faults and no vectors, and refuses vectors of another length', async () => {
    const subject = randomModel({ seed: 1 });
    const grader = new FaultGrader(subject.model, subject.faults);
    expect(await expectSameDetections(grader, subject, createCubes(0, 12), 1)).toBe(0);
    await expectSameDetections(grader, subject, createCubes(5, 12), 1, new Int32Array(0));
    await expect(grader.detections(allRows(subject.faults), createCubes(1, 13), 1)).rejects.toThrow('do not fit');
  });
});
