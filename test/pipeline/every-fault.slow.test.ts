import { describe, expect, it } from 'vitest';
import { injectEveryFault } from '../support/injection.js';
import { coreWithMemory } from '../support/unknown-responses.js';

const MODES = [{}, { relax: true }, { random: 12 }, { relax: true, random: 12 }];

const withStatus = (faults, wanted) => faults.filter(({ status }) => status === wanted);

/** Builds in every mode, and holds each image's verdicts against its coverage, and against the unrelaxed image's. */
async function injectInEveryMode({ netlist, cubes }, options = {}) {
  const runs = [];
  for (const mode of MODES) {
    const { result, faults } = await injectEveryFault(cubes, { netlist, ...options, ...mode });
    expect(withStatus(faults, 'detected').filter(({ fails }) => !fails)).toEqual([]);
    expect(withStatus(faults, 'undetected').filter(({ fails }) => fails)).toEqual([]);
    expect(result.coverage).toMatchObject({
      faults: faults.length,
      detectedByApplied: withStatus(faults, 'detected').length,
      possiblyDetected: withStatus(faults, 'possiblyDetected').length,
    });
    runs.push({ result, faults });
  }
  return runs;
}

function lostByGeneration([plain, ...generated]) {
  return generated.flatMap(({ faults }) =>
    faults.filter(({ status }, row) => plain.faults[row].status === 'detected' && status !== 'detected'),
  );
}

describe('an image with each fault injected', () => {
  it('fails for exactly those that its coverage counts, with the plain MISR', async () => {
    const runs = await injectInEveryMode(coreWithMemory({ seed: 1, memoryBits: 0, gates: 30 }));
    for (const { result } of runs) {
      expect(result.responses.controlBits).toBe(0);
      expect(result.coverage.possiblyDetected).toBe(0);
      expect(result.coverage.detectedByApplied).toBeGreaterThan(50);
    }
  });

  it('does so too when canceling leaves one parity of each response', async () => {
    const core = coreWithMemory({ seed: 2, memoryBits: 31, gates: 30, vectors: 12 });
    const runs = await injectInEveryMode(core, { format: 'block', soc: { cpu: 'rv32imc', port: { chains: 3 } } });
    const { coverage } = runs[0].result;
    expect(coverage.detectedByApplied).toBeLessThan(coverage.detectedAtCells);
    expect(runs.map(({ result }) => result.coverage.possiblyDetected)).toEqual([0, 0, 0, 0]);
    expect(lostByGeneration(runs)).toEqual([]);
  });

  it('does so too when some vectors let a burst of unknowns out, but for faults that let them out', async () => {
    const runs = await injectInEveryMode(
      coreWithMemory({ seed: 3, memoryBits: 32, isGated: true, gates: 30, vectors: 16 }),
    );
    const { coverage, responses } = runs[0].result;
    expect(responses.topUpVectors).toBeGreaterThan(0);
    expect(coverage.detectedByApplied).toBe(coverage.detectedAtCells);
    const doubtful = withStatus(runs[0].faults, 'possiblyDetected').map(({ name }) => name);
    expect(doubtful.length).toBeGreaterThan(0);
    expect(doubtful.filter((name) => !name.startsWith('i0/1'))).toEqual([]);
    expect(lostByGeneration(runs)).toEqual([]);
  });
});
