import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { BASE_CPUS } from '../../src/chip/cpus.js';
import { cubesFromStrings } from '../../src/patterns/cube-set.js';
import { replay } from '../../src/pipeline/encode/replay.js';
import { randomCubes } from '../support/cubes.js';
import { encodeFor, failureOf, proveFormat, runEncoded } from '../support/images.js';
import { scanCases } from '../support/shapes.js';

const params = { direction: 'best' };
const soc = { port: { twoWay: true } };
const figure4 = cubesFromStrings(['00001', '10000']);

describe('two-way chains', () => {
  it('are turned by the firmware as by the reference decoder, on every CPU and kind of port', async () => {
    let turn = 0;
    const property = fc.asyncProperty(scanCases, fc.boolean(), async ({ shape, geometry, keepOrder }, polled) => {
      const port = { kind: geometry.kind, chains: geometry.chainLengths, handshake: polled ? 'poll' : 'stall' };
      const given = { cpu: BASE_CPUS[turn++ % 4], port: { ...port, twoWay: true, shiftDivider: polled ? 9 : 1 } };
      const { encoded, soc } = await encodeFor(randomCubes(shape), 'adaptive-run', { soc: given, params, keepOrder });
      const [expected, applied] = [[], []];
      replay(encoded, ({ cells, isBackward }) => expected.push([cells.join(), isBackward]));
      await runEncoded(encoded, soc, { onApplied: (_, cells, isBackward) => applied.push([cells.join(), isBackward]) });
      expect(applied).toEqual(expected);
    });
    await fc.assert(property, { seed: 4, numRuns: 24 });
  });

  it('take one weighted transition for the vector that takes four forward, and say what that assumes', async () => {
    const [forward, best] = [
      await proveFormat(figure4, 'adaptive-run'),
      await proveFormat(figure4, 'adaptive-run', { soc, params }),
    ];
    expect([forward.result.power.peak, best.result.power.peak]).toEqual([4, 1]);
    expect(best.result.notes.join()).toMatch(/right only if every chain of the port, with DIRECTION at 1/);
  });

  it('are asked for by name where the port lacks them, by the encoder and by the emulator', async () => {
    const named = expect.stringMatching(/--two-way.*port\.twoWay/);
    expect(await failureOf(encodeFor(figure4, 'adaptive-run', { params }))).toMatchObject({
      code: 'usage',
      message: named,
    });
    const built = await encodeFor(figure4, 'adaptive-run', { soc, params });
    built.encoded.tests.core.port.twoWay = false;
    expect(await failureOf(runEncoded(built.encoded, built.soc))).toMatchObject({ code: 'bad-access', message: named });
  });
});
