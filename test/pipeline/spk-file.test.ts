import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { inspect, pack, unpack } from '../../src/index.js';
import { readSpk, writeSpk } from '../../src/pipeline/stored/spk-file.js';
import { randomCubes } from '../support/cubes.js';
import { failureOf, patternsOf, stringsOf } from '../support/images.js';
import { scratchFolder } from '../support/scratch.js';

const cubes = randomCubes({ vectors: 6, cells: 70, density: 0.3 });

async function packed(options = {}) {
  const file = join(scratchFolder(), 'cubes.spk');
  return { file, result: await pack(patternsOf(cubes), file, { format: 'block', ...options }) };
}

describe('the .spk file', () => {
  it('unpacks to fully specified vectors that cover the cubes, in the stored order', async () => {
    const { file } = await packed({ soc: { port: { chains: 3, kind: 'serializers' } } });
    const { order } = await readSpk(file);
    const wanted = stringsOf(cubes);
    expect(stringsOf((await unpack(file)).cubes)).toEqual(
      Array.from(order, (cube) => expect.stringMatching(`^${wanted[cube].replaceAll('X', '[01]')}$`)),
    );
  });

  it('tells `inspect` what `pack` reported', async () => {
    const { file, result } = await packed();
    expect(await inspect(file)).toMatchObject({ format: 'block', patterns: result.patterns, size: result.size });
  });

  it('is refused with any byte changed, cut short or made longer', async () => {
    const { file } = await packed();
    const good = readFileSync(file);
    const changed = Array.from(good, (byte, at) => good.with(at, byte ^ 0x10));
    const cut = [0, 3, 20, 60, good.length - 1].map((length) => good.subarray(0, length));
    for (const bytes of [...changed, ...cut, Buffer.concat([good, Buffer.of(0)])]) {
      writeFileSync(file, bytes);
      const error = await failureOf(unpack(file));
      expect(error.message).toMatch(/damaged|newer/);
      expect(error.location).toEqual({ file });
    }
  });

  it('is refused as newer when its version or its format is unknown', async () => {
    const { file } = await packed();
    const spk = await readSpk(file);
    writeFileSync(file, readFileSync(file).with(8, 2));
    expect((await failureOf(unpack(file))).message).toMatch(/version 2, .*\n.*newer scanpack/);
    writeFileSync(file, Buffer.concat(writeSpk({ ...spk, format: 'next' })));
    expect(await failureOf(unpack(file))).toMatchObject({ code: 'unsupported' });
  });

  it('is refused when its payload, under a good checksum, does not hold its vectors', async () => {
    const { file } = await packed();
    const spk = await readSpk(file);
    for (const payload of [spk.payload.subarray(0, 5), spk.payload.with(1, 2), spk.payload.with(0, ~0)]) {
      writeFileSync(file, Buffer.concat(writeSpk({ ...spk, payload })));
      expect((await failureOf(unpack(file))).message).toMatch(/damaged/);
    }
  });
});
