import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { COMPACTORS } from '../../src/compaction/registry.js';
import { FaultStatus, lostFaults } from '../../src/faults/fault-table.js';
import { grade } from '../../src/faults/grade.js';
import { build, size, verify } from '../../src/index.js';
import { cubesFromStrings } from '../../src/patterns/cube-set.js';
import { planBuild } from '../../src/pipeline/plan/plan.js';
import { runStages } from '../../src/pipeline/stages.js';
import { randomCubeStrings } from '../support/cubes.js';
import { patternsOf } from '../support/images.js';
import { scratchFolder } from '../support/scratch.js';
import { coreWithMemory } from '../support/unknown-responses.js';

const OPTIONS = { format: 'linear', effort: 'quick' };
const rowsWith = (i0, vectors) => randomCubeStrings({ vectors, cells: 15, density: 1 }).map((row) => i0 + row);

/** While input i0 is 1, a flood of unknowns leaves nothing of the response to check. */
const floodedCore = () => coreWithMemory({ seed: 3, memoryBits: 40, isGated: true, gates: 30 }).netlist;

describe('the faults that a compactor hides', () => {
  const given = patternsOf(cubesFromStrings([...rowsWith('1', 8), ...rowsWith('0', 1)]));

  it.each([
    ['x-canceling', {}],
    ['superset', { relax: true }],
  ])('get vectors that hold the unknowns back, with %s and %o', async (compactor, mode) => {
    const proof = await runStages(planBuild(given, { netlist: floodedCore(), ...OPTIONS, compactor, ...mode }));
    const { model, faults } = proof.cores[0].tests.core.responses;
    const [byGiven, byQuiet] = [given.cubes, cubesFromStrings(rowsWith('0', 4096))];
    const withoutFlood = await grade(model, faults, byQuiet);
    const missed = lostFaults(await grade(model, faults, byGiven), proof.graded[0].faults);
    const isDoubtful = (fault) => proof.graded[0].faults.status[fault] === FaultStatus.possiblyDetected;
    expect(proof.result.responses.topUpVectors).toBeGreaterThan(0);
    expect(
      [...missed].filter((fault) => withoutFlood.status[fault] === FaultStatus.detected && !isDoubtful(fault)),
    ).toEqual([]);
  });

  it('are named where no vector can show them', async () => {
    const { netlist, cubes } = coreWithMemory({ seed: 2, memoryBits: 31, gates: 12, vectors: 4 });
    const { result } = await runStages(planBuild(cubes, { netlist, ...OPTIONS, compactor: 'superset' }));
    const hidden = result.coverage.detectedAtCells - result.coverage.detectedByApplied;
    expect(result.notes.join()).toContain(`the signature can miss ${hidden} faults`);
  });

  it('are topped up in a stream too, and the image still holds the given patterns', async () => {
    const [netlist, out] = [floodedCore(), join(scratchFolder(), 'out')];
    const built = await build(given, out, { netlist, ...OPTIONS, soc: { tester: { mhz: 1 } } });
    expect(built.responses.topUpVectors).toBeGreaterThan(0);
    expect(built.relaxed).toBeUndefined();
    const verified = await verify(out, { netlist, patterns: given, keepOrder: true });
    expect(verified.coverage).toEqual(built.coverage);
    expect(verified.notes.join()).not.toMatch(/more than there are vectors/);
  });
});

describe('the default compactor', () => {
  it.each([
    [4, 'x-canceling'],
    [60, 'superset'],
  ])('is the one with the least ROM, which for %i vectors is %s', async (vectors, name) => {
    const { netlist, cubes } = coreWithMemory({ seed: 1, memoryBits: 16, gates: 12, vectors });
    const { options, compactors } = await size(cubes, { netlist, formats: ['raw'] });
    expect(compactors.map((each) => each.name)).toEqual(COMPACTORS.slice(1).map((each) => each.name));
    const usable = compactors.filter(({ inHardware }) => inHardware);
    const [least] = usable.toSorted((a, b) => a.figures.romBytes - b.figures.romBytes);
    expect(least).toMatchObject({ name, chosen: true, addedGates: 0, figures: { hiddenFaults: 0 } });
    expect(options[0]).toMatchObject({ responses: { compactor: name }, size: { romBytes: least.figures.romBytes } });
  });
});
