/** What streamed firmware does on a chip, where nothing but itself watches the ring. */
import { describe, expect, it } from 'vitest';
import { runMachine } from '../../emulator/run-machine.js';
import { BASE_CPUS } from '../../src/chip/cpus.js';
import { Result } from '../../src/chip/scan-port.js';
import { FORMATS } from '../../src/formats/registry.js';
import { linkCores } from '../../src/pipeline/link/link.js';
import { sign } from '../../src/pipeline/sign/choose-compactor.js';
import { randomCubes } from '../support/cubes.js';
import { encodeFor } from '../support/images.js';

const cubes = randomCubes({ vectors: 12, cells: 96, density: 0.4, likeness: 0.5 });
const RING_WORDS = 2;

/** The tester is slow, but sends `burst` words at once after the first. Gives RESULT, or the fault. */
async function endingAfter(burst, { soc, encoded }, cpu) {
  const { image } = linkCores(await sign([encoded], soc), { ...soc, cpu }, RING_WORDS);
  const arrivalCycle = (word) => 1e6 * (word > burst ? word : Math.min(word, 1));
  const { result, fault } = await runMachine({
    ...{ cpu, segments: image.segments, symbols: [], data: [], cycleLimit: 1e9 },
    rom: { address: soc.rom.origin, size: 0x10000, waitStates: 0 },
    ram: { address: soc.ram.origin, size: 0x10000, waitStates: 0 },
    ports: [{ ...encoded.tests.core.port, onCapture() {} }],
    tester: {
      words: encoded.payload,
      ringAddress: soc.ram.origin,
      ringWords: RING_WORDS,
      arrivalCycle,
      overwritesSilently: true,
    },
  });
  return result?.value ?? fault.message;
}

describe('streamed firmware', () => {
  it.each(FORMATS.map(({ name }) => name))(
    'of %s takes a full ring, and writes 3 for one word more',
    async (format) => {
      const built = await encodeFor(cubes, format, { soc: { tester: { mhz: 1 } } });
      for (const cpu of BASE_CPUS) {
        expect(await endingAfter(RING_WORDS, built, cpu)).toBe(Result.PASSED);
        expect(await endingAfter(RING_WORDS + 1, built, cpu)).toMatch(/wrote 3 to RESULT: FEED was 4 /);
      }
    },
  );
});
