/** What `verify` must not take on trust, in a build folder and in its image files. */
import { appendFileSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { isFailedCheck } from '../../src/base/errors.js';
import { build, pack, verify } from '../../src/index.js';
import { imageSummary } from '../../src/report/summary.js';
import { projectRoot } from '../support/command.js';
import { failureOf } from '../support/images.js';
import { scratchFolder } from '../support/scratch.js';
import { coreWithUnknowns } from '../support/unknown-responses.js';

const example = (name) => join(projectRoot, 'examples/self-test', name);
const [patterns, netlist] = [example('patterns.txt'), example('core.v')];

async function built(options = {}, source = patterns) {
  const folder = join(scratchFolder(), 'out');
  const result = await build(source, folder, { format: 'raw', ...options });
  const at = (name) => join(folder, name);
  return { folder, result, at, manifest: JSON.parse(readFileSync(at('manifest.json'), 'utf8')) };
}

describe('a build folder', () => {
  it('fails for any file that is changed or missing, and names it', async () => {
    const { folder, at, manifest } = await built({ soc: { tester: { mhz: 1 } } });
    expect(Object.keys(manifest.files)).toContain('source/payload.c');
    for (const name of Object.keys(manifest.files)) {
      const bytes = readFileSync(at(name));
      for (const change of [(path) => appendFileSync(path, '\n'), rmSync]) {
        change(at(name));
        const error = await failureOf(verify(folder));
        expect([isFailedCheck(error), error.location.file], name).toEqual([true, at(name)]);
      }
      writeFileSync(at(name), bytes);
    }
    await verify(folder);
  });

  it('lends its cubes to another image, whatever else has changed', async () => {
    const { folder, at } = await built();
    appendFileSync(at('source/raw.c'), '/* mine */');
    const image = at('selftest.elf');
    expect((await verify(folder, { image })).notes).toEqual([expect.stringMatching(/not as built.*source\/raw.c/)]);
    appendFileSync(at('cubes.txt.gz'), '\0');
    expect((await failureOf(verify(folder, { image }))).code).toBe('changed-file');
  });

  it('names an image file that is not of the build', async () => {
    const { folder, at } = await built();
    writeFileSync(at('selftest.coe'), '');
    expect((await verify(folder)).notes).toEqual(['not of this build, and so not checked: selftest.coe']);
  });
});

describe('an X-canceling image', () => {
  async function cancelingBuild() {
    const core = coreWithUnknowns();
    const made = await built({ netlist: core.netlist }, core.cubes);
    const rom = readFileSync(made.at('selftest.bin'));
    const control = made.manifest.cores[0].cancelingControl;
    const start = rom.indexOf(new Uint8Array(Uint32Array.from(control).buffer));
    const flipped = (word, bit) => {
      const offset = start + 4 * word + (bit >>> 3);
      writeFileSync(made.at('flipped.bin'), rom.with(offset, rom[offset] ^ (1 << (bit & 7))));
      return made.at('flipped.bin');
    };
    return { ...made, core, control, flipped };
  }

  it('fails without the netlist for each flipped bit of its first and its last mask', async () => {
    const { folder, control, flipped } = await cancelingBuild();
    for (const word of [1, control.length - 2]) {
      for (let bit = 0; bit < 32; bit++) {
        expect((await failureOf(verify(folder, { image: flipped(word, bit) }))).code).toBe('signature-mismatch');
      }
    }
  });

  it('fails on its own with the netlist, when a mask lets an X through', async () => {
    const { core, control, flipped } = await cancelingBuild();
    // The second window has enough X bits to reach every bit of the MISR.
    const mask = 2 + (control[0] % 64);
    for (let bit = 0; bit < 32; bit += 3) {
      const error = await failureOf(verify(flipped(mask, bit), { patterns: core.cubes, netlist: core.netlist }));
      expect(error.code).toBe('signature-mismatch');
    }
  });

  it('verifies by a manifest without the masks, and says what that leaves open', async () => {
    const { folder, at, manifest, core } = await cancelingBuild();
    expect((await verify(folder)).notes).toEqual([]);
    delete manifest.cores[0].cancelingControl;
    writeFileSync(at('manifest.json'), JSON.stringify(manifest));
    expect((await verify(folder)).notes).toEqual([expect.stringMatching(/does not record the X-canceling masks/)]);
    expect((await verify(folder, { netlist: core.netlist })).notes.join()).not.toMatch(/masks/);
  });
});

describe('a good image without its folder', () => {
  it.each([() => ({ cubes: patterns, netlist }), coreWithUnknowns])('asks for its netlist (%#)', async (makeCore) => {
    const core = makeCore();
    const elf = (await built({ netlist: core.netlist }, core.cubes)).at('selftest.elf');
    const error = await failureOf(verify(elf, { patterns: core.cubes }));
    expect(error).toMatchObject({ code: 'usage', message: expect.stringContaining('give --netlist') });
    await verify(elf, { patterns: core.cubes, netlist: core.netlist });
  });
});

describe('a probe image', () => {
  it('is marked wherever it is described', async () => {
    const { folder, at, result, manifest } = await built({ signature: 0 });
    for (const described of [
      result,
      manifest.result,
      await verify(folder),
      await verify(at('selftest.elf'), { patterns }),
    ]) {
      expect(described.probe).toBe(true);
      expect(imageSummary(described).at(-1)).toMatch(/^PROBE/);
    }
    expect((await failureOf(verify(folder, { netlist }))).message).toMatch(/probe image/);
    expect((await built({ signature: 1 })).result.probe).toBeUndefined();
  });
});

describe('patterns without a care bit', () => {
  it('get a note from every command', async () => {
    const home = scratchFolder({ 'x.txt': 'XXXX\nXXXX\n' });
    const blank = join(home, 'x.txt');
    const { folder, at, result } = await built({}, blank);
    const packed = await pack(blank, join(home, 'x.spk'), { format: 'raw' });
    for (const { notes } of [
      result,
      packed,
      await verify(folder),
      await verify(at('selftest.hex'), { patterns: blank }),
    ]) {
      expect(notes).toEqual([expect.stringContaining('no care bit')]);
    }
  });
});
