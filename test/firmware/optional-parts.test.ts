import { describe, expect, it } from 'vitest';
import { BASE_CPUS } from '../../src/chip/cpus.js';
import { FORMATS } from '../../src/formats/registry.js';
import { linkCores } from '../../src/pipeline/link/link.js';
import { footprintOf } from '../../src/pipeline/link/program.js';
import { runImage } from '../../src/pipeline/run/run-image.js';
import { sign } from '../../src/pipeline/sign/choose-compactor.js';
import { randomCubes } from '../support/cubes.js';
import { encodeFor } from '../support/images.js';
import { OPTIONAL_PARTS } from '../support/optional-parts.js';

const cubes = randomCubes({ vectors: 16, cells: 150, density: 0.2, likeness: 0.8 });

it('each optional part has parameters that ask for it', () => {
  const names = FORMATS.filter(({ usesOptionalPart }) => usesOptionalPart).map(({ name }) => name);
  expect(Object.keys(OPTIONAL_PARTS)).toEqual(names);
});

describe.each(Object.entries(OPTIONAL_PARTS))('the optional part of %s', (format, asking) => {
  const at = (address) => ({ port: { twoWay: true, address } });

  it('is in the image only for a payload that uses it', async () => {
    const codeBytes = async (params) => {
      const { soc, encoded } = await encodeFor(cubes, format, { soc: at(), params });
      return footprintOf([encoded], soc).codeBytes;
    };
    expect(await codeBytes({})).toBeLessThan(await codeBytes(asking));
  });

  it('is there for all cores if one of them needs it', async () => {
    const { soc, encoded: without } = await encodeFor(cubes, format, { soc: at(0x40000000) });
    const { encoded: using } = await encodeFor(cubes, format, { soc: at(0x40000100), params: asking });
    for (const cores of [
      [without, using],
      [using, without],
    ]) {
      const { verdict } = await runImage(linkCores(await sign(cores, soc), soc), {});
      expect(verdict.captures).toBe(2 * cubes.vectors);
    }
  });
});

describe('an encoder that chooses an optional part by itself', () => {
  const large = randomCubes({ vectors: 300, cells: 504, density: 0.03, likeness: 0.97 });
  const encode = (set, params, soc) => encodeFor(set, 'correction', { params: { slice: 63, ...params }, soc });

  it('takes it where the image gets smaller on every CPU', async () => {
    const [{ soc, encoded }, plain] = [await encode(large, {}), await encode(large, { flips: 'any' })];
    expect(encoded.params.flips).toBe('listed');
    for (const cpu of BASE_CPUS) {
      const [chosen, other] = [encoded, plain.encoded].map((each) => footprintOf([each], { ...soc, cpu }).romBytes);
      expect(chosen, cpu).toBeLessThan(other);
    }
  });

  it('leaves it where the payload saves less than the code takes', async () => {
    const small = randomCubes({ vectors: 20, cells: 504, density: 0.03, likeness: 0.97 });
    const [chosen, listed] = [await encode(small, {}), await encode(small, { flips: 'listed' })];
    expect(listed.encoded.payload.length).toBeLessThan(chosen.encoded.payload.length);
  });

  it.each([
    ['a tester', { tester: { mhz: 1 } }],
    ['RAM for no deeper stack', { ram: { size: 128 } }],
  ])('leaves it with %s', async (_, soc) => {
    expect((await encode(large, {}, soc)).encoded.params.flips).toBeUndefined();
  });
});
