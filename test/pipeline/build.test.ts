import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { build, readSoc, verify } from '../../src/index.js';
import { projectRoot } from '../support/command.js';
import { randomCubes } from '../support/cubes.js';
import { failureOf, patternsOf } from '../support/images.js';
import { scratchFolder } from '../support/scratch.js';

const cubes = randomCubes({ vectors: 10, cells: 96, density: 0.4 });
const patterns = patternsOf(cubes);
const listing = (folder) => readdirSync(folder, { recursive: true }).sort();

async function built(options = {}) {
  const folder = join(scratchFolder(), 'out');
  return { folder, result: await build(patterns, folder, { format: 'block', ...options }) };
}

function edit(path, change) {
  writeFileSync(path, change(readFileSync(path)));
}

describe('build', () => {
  it('writes the image files, the source and the manifest, the same each time', async () => {
    const [first, second] = [await built({ coe: true, mif: true }), await built({ coe: true, mif: true })];
    const images = ['bin', 'coe', 'elf', 'hex', 'map', 'mif', 'srec', 'vmem'].map((suffix) => `selftest.${suffix}`);
    expect(readdirSync(first.folder).sort()).toEqual(['cubes.txt.gz', 'manifest.json', ...images, 'source']);
    for (const name of listing(first.folder).filter((entry) => entry !== 'source')) {
      expect(readFileSync(join(second.folder, name)), name).toEqual(readFileSync(join(first.folder, name)));
    }
    const { codeBytes, romBytes, payloadBits } = first.result.size;
    expect(readFileSync(join(first.folder, 'selftest.bin')).length).toBe(romBytes);
    expect(codeBytes + payloadBits / 8).toBe(romBytes);
  });

  it('fits to the byte, and otherwise says by how much it does not', async () => {
    const { romBytes, ramBytes } = (await built()).result.size;
    await built({ soc: { rom: { size: romBytes }, ram: { size: ramBytes } } });
    const error = await failureOf(built({ soc: { rom: { size: romBytes - 5 }, ram: { size: ramBytes - 1 } } }));
    expect(error.code).toBe('region-overflow');
    expect(error.message).toMatch(/^the image overflows ROM by 5 bytes and RAM by 1 byte\n/);
  });

  it('runs at the top of the address space, with wait states that cost cycles', async () => {
    for (const cpu of ['cortex-m3', 'rv32i']) {
      const soc = { cpu, rom: { origin: 0xfffff000 }, ram: { origin: 0x80000004 }, port: { address: 0 } };
      const quick = await built({ soc });
      const slow = await built({ soc: { ...soc, rom: { ...soc.rom, waitStates: 2 } } });
      expect((await verify(slow.folder)).run.cycles).toBe(slow.result.run.cycles);
      expect(slow.result.run.cycles).toBeGreaterThan(quick.result.run.cycles);
    }
  });

  it('leaves nothing behind when it fails, early or late', async () => {
    const parent = scratchFolder();
    for (const options of [{ soc: { rom: { size: 64 } } }, { memoryInit: { depth: 4 } }, { maxPower: { peak: 1 } }]) {
      await failureOf(build(patterns, join(parent, 'a/b'), { format: 'raw', ...options }));
      expect(listing(parent)).toEqual([]);
    }
  });

  it("removes an earlier build when a check fails, but none of the user's files", async () => {
    const { folder } = await built();
    writeFileSync(join(folder, 'notes.txt'), 'mine');
    edit(join(folder, 'source/scanpack_port.h'), (text) => `${text}/* mine */`);
    const error = await failureOf(build(patterns, folder, { format: 'raw', soc: { rom: { size: 64 } } }));
    expect(error.message).toMatch(/the earlier build in .* is removed/);
    expect(listing(folder)).toEqual(['notes.txt', 'source', 'source/scanpack_port.h']);
  });

  it("replaces an earlier build whole, and moves aside a user's file that is in the way", async () => {
    const { folder } = await built({ coe: true });
    edit(join(folder, 'source/Makefile'), () => 'mine');
    const { notes } = await build(patterns, folder, { format: 'raw' });
    expect(notes).toContain('source/Makefile was not as scanpack wrote it, and is kept as source/Makefile.orig');
    expect(readFileSync(join(folder, 'source/Makefile.orig'), 'utf8')).toBe('mine');
    expect(listing(folder).filter((name) => /block|coe/.test(name))).toEqual([]);
  });

  it('removes nothing outside the folder, whatever a manifest lists', async () => {
    const { folder } = await built();
    writeFileSync(join(folder, '../selftest.bin'), readFileSync(join(folder, 'selftest.bin')));
    edit(join(folder, 'manifest.json'), (text) => `${text}`.replace('"selftest.bin"', '"../selftest.bin"'));
    await failureOf(build(patterns, folder, { format: 'raw', soc: { rom: { size: 64 } } }));
    expect(existsSync(join(folder, '../selftest.bin'))).toBe(true);
  });

  it('lists what each wrapper cell drives, and says that it must gate the clock', async () => {
    const folder = join(scratchFolder(), 'out');
    const wrapper = [{ signal: 'clk', role: 'clock', cycle: 0 }];
    const chains = [
      { name: 'scan', length: 95 },
      { name: 'wrapper', length: 1 },
    ];
    const design = { chains, wrapper, captures: [{ levels: [], pulses: [] }] };
    const { notes } = await build(patternsOf(cubes, design), folder, { format: 'raw' });
    expect(JSON.parse(readFileSync(join(folder, 'manifest.json'))).cores[0].design).toEqual(design);
    expect(notes).toEqual([expect.stringMatching(/the vectors choose which clocks pulse/)]);
    await verify(folder);
  });

  it('keeps the order of patterns that say they need it', async () => {
    const folder = join(scratchFolder(), 'out');
    await build(patternsOf(cubes, { orderReason: 'partial scan' }), folder, { format: 'block' });
    await verify(folder, { keepOrder: true });
    expect((await failureOf(verify((await built()).folder, { keepOrder: true }))).code).toBe('care-bit-mismatch');
  });
});

describe('verifying a build folder', () => {
  it('needs nothing but the folder, and repeats the figures of the build', async () => {
    const { folder, result } = await built({ soc: { cpu: 'rv32imc', port: { chains: 5, kind: 'serializers' } } });
    expect(await verify(folder)).toEqual(result);
  });

  it.each(['bin', 'elf', 'hex', 'srec', 'vmem', 'coe', 'mif'])(
    'fails when selftest.%s alone is wrong',
    async (suffix) => {
      const options = { format: 'raw', coe: true, mif: true };
      const { folder } = await built(options);
      const other = join(scratchFolder(), 'other');
      await build(patternsOf(randomCubes({ vectors: 10, cells: 96, density: 0.4, seed: 9 })), other, options);
      edit(join(folder, `selftest.${suffix}`), () => readFileSync(join(other, `selftest.${suffix}`)));
      const error = await failureOf(verify(folder));
      expect(error.code).toBe('care-bit-mismatch');
      expect(error.message).toContain(`in selftest.${suffix},`);
    },
  );

  it('judges the image against other patterns, and against smaller memories', async () => {
    const { folder, result } = await built();
    await verify(folder, { patterns });
    const others = patternsOf(randomCubes({ vectors: 10, cells: 96, density: 0.4, seed: 9 }));
    expect((await failureOf(verify(folder, { patterns: others }))).code).toBe('care-bit-mismatch');
    expect((await failureOf(verify(folder, { soc: { rom: { size: result.size.romBytes - 4 } } }))).code).toBe(
      'region-overflow',
    );
  });

  it.each([
    ['cubes.txt.gz', () => `${'X'.repeat(96)}\n`.repeat(10), /checksum/],
    ['manifest.json', (text) => text.subarray(0, 100), /does not parse/],
    ['manifest.json', (text) => `${text}`.replace('"manifestVersion": 1', '"manifestVersion": 2'), /newer scanpack/],
    ['manifest.json', (text) => `${text}`.replace(/"order": \[.*\]/, '"order": [0]'), /order is incomplete/],
  ])('refuses a changed %s', async (name, change, message) => {
    const { folder } = await built();
    edit(join(folder, name), change);
    expect((await failureOf(verify(folder))).message).toMatch(message);
  });

  it('refuses a folder without a manifest or without an image', async () => {
    const { folder } = await built();
    for (const name of readdirSync(folder)) if (name.startsWith('selftest')) rmSync(join(folder, name));
    expect((await failureOf(verify(folder))).message).toMatch(/^selftest.elf is missing/);
    mkdirSync(join(folder, 'empty'));
    expect((await failureOf(verify(join(folder, 'empty')))).message).toMatch(/not a build folder/);
  });
});

describe('an image for several cores', () => {
  const twoCores = () => readSoc(join(projectRoot, 'examples/two-cores/soc.yaml'));

  it('tests each through its own port, with one copy of a shared decoder', async () => {
    const folder = join(scratchFolder(), 'out');
    const result = await build(undefined, folder, { soc: await twoCores(), format: 'xor' });
    expect(result.cores.map(({ name, patterns }) => [name, patterns.vectors])).toEqual([
      ['filter', 40],
      ['timer', 24],
    ]);
    const single = (await built({ soc: { cpu: 'rv32imc' }, format: 'xor' })).result;
    expect(result.size.codeBytes).toBe(single.size.codeBytes + 12);
    expect(await verify(folder, { soc: await twoCores() })).toEqual(result);

    edit(join(folder, 'selftest.bin'), (bytes) => bytes.fill(0x55, bytes.length - 24, bytes.length - 4));
    expect((await failureOf(verify(folder))).message).toMatch(/timer.*vector \d+, chain \d/);
  });

  it('is no larger with auto than with any one format', async () => {
    const romBytes = async (format) =>
      (await build(undefined, join(scratchFolder(), 'out'), { soc: await twoCores(), format, effort: 'quick' })).size
        .romBytes;
    expect(await romBytes('auto')).toBeLessThanOrEqual(Math.min(await romBytes('xor'), await romBytes('linear')));
  });

  it('streams the cores through one ring', async () => {
    const folder = join(scratchFolder(), 'out');
    const { stream, size } = await build(undefined, folder, {
      soc: { ...(await twoCores()), tester: { mhz: 10 } },
      format: 'block',
    });
    expect(32 * stream.words).toBe(size.payloadBits);
    expect((await verify(folder)).stream.ringWords).toBe(stream.ringWords);
  });
});
