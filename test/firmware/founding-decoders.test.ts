import { describe, expect, it } from 'vitest';
import { BASE_CPUS } from '../../src/chip/cpus.js';
import { footprintOf } from '../../src/pipeline/link/program.js';
import { randomCubes } from '../support/cubes.js';
import { encodeFor, proveFormat, runEncoded } from '../support/images.js';

const cubes = randomCubes({ vectors: 60, cells: 640, density: 0.05 });

describe('the decoders of the founding papers', () => {
  it.each(['raw', 'block', 'xor'])('%s takes at most 344 bytes with its start-up, polled too', async (format) => {
    for (const handshake of ['stall', 'poll']) {
      const { soc, encoded } = await encodeFor(cubes, format, { soc: { port: { handshake } } });
      for (const cpu of BASE_CPUS) {
        expect(footprintOf([encoded], { ...soc, cpu }).codeBytes, cpu).toBeLessThanOrEqual(344);
      }
    }
  });

  it.each(['linear', 'block', 'xor'])(
    'streamed %s takes at most 344 bytes, where instructions are compact',
    async (format) => {
      for (const handshake of ['stall', 'poll']) {
        const { soc, encoded } = await encodeFor(cubes, format, { soc: { port: { handshake }, tester: { mhz: 1 } } });
        for (const cpu of ['cortex-m0plus', 'cortex-m3', 'rv32imc']) {
          expect(footprintOf([encoded], { ...soc, cpu }).codeBytes, cpu).toBeLessThanOrEqual(344);
        }
      }
    },
  );

  it('xor with k = 3 takes at most 50 instructions a word on Cortex-M3', async () => {
    const { result } = await proveFormat(cubes, 'xor', { soc: { cpu: 'cortex-m3' }, params: { k: 3 } });
    expect(result.run.instructions / (60 * 20)).toBeLessThanOrEqual(50);
  });

  it('the xor assembly follows the generator for every k, across partitions', async () => {
    for (let k = 2; k <= 8; k++) {
      const { soc, encoded } = await encodeFor(cubes, 'xor', { params: { k, table: 24 } });
      expect(encoded.payload.length).toBeGreaterThan(2 * 24);
      const tester = { ringWords: encoded.payload.length, arrivalCycle: (word) => 40 * word };
      for (const cpu of BASE_CPUS) {
        await runEncoded(encoded, { ...soc, cpu });
        await runEncoded(encoded, { ...soc, cpu, tester: { mhz: 1 } }, { tester });
      }
    }
  });
});
