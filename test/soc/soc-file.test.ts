import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { init, readSoc } from '../../src/index.js';
import { coreFor } from '../../src/soc/cores.js';
import { overrideSoc, resolveSoc } from '../../src/soc/resolve-soc.js';
import { DEFAULT_SOC } from '../../src/soc/soc.js';
import { randomCubes } from '../support/cubes.js';
import { failureOf, patternsOf } from '../support/images.js';
import { scratchFolder } from '../support/scratch.js';

const read = (content) => readSoc(join(scratchFolder({ 'soc.yaml': content }), 'soc.yaml'));

describe('the SoC file', () => {
  const text = '# Größe\ncpu: rv32i\nrom:\n  origin: 0x0800_0000\n  size: 8K\nport: { chains: [3, 4] }\n';
  const meant = { cpu: 'rv32i', rom: { origin: 0x08000000, size: 8192 }, port: { chains: [3, 4] } };

  it.each([
    ['UTF-8', text],
    ['CRLF with a byte-order mark', `\ufeff${text.replaceAll('\n', '\r\n')}`],
    ['UTF-16', Buffer.from(`\ufeff${text}`, 'utf16le')],
    ['a Markdown fence', `\`\`\`yaml\n${text}\`\`\`\n`],
    ['JSON with a comment line', `// the chip\n${JSON.stringify(meant)}`],
    ['Latin-1', Buffer.from(text, 'latin1')],
    ['JSON', JSON.stringify({ ...meant, rom: { origin: '0x08000000', size: '8 KiB' } }, undefined, '\t')],
  ])('reads the same from %s', async (_, content) => {
    expect(await read(content)).toEqual(meant);
  });

  it.each([
    ['rom:\n  wait_state: 1\n', 2, 3, /unknown key "rom.wait_state"\n {2}did you mean "waitStates"\?/],
    ['cpu: cortex-m4\n', 1, 6, /cpu must be one of cortex-m0plus, /],
    ['rom: { origin: 2 }\n', 1, 16, /rom.origin must be a multiple of 4/],
    ['ram:\n  size: 1,5K\n', 2, 9, /ram.size must be a size such as/],
    ['port:\n  chains: 1025\n', 2, 11, /port.chains must be .* 1,024/],
    ['cores:\n  - name: a\n', 2, 5, /cores.0 must be a core with a name, and patterns or a netlist/],
    ['cpu: rv32i\ncpu: rv32imc\n', 2, 1, /unique/],
    ['- cpu\n', 1, 1, /must be a mapping/],
  ])('locates the mistake in %j', async (content, line, column, message) => {
    const error = await failureOf(read(content));
    expect(error).toMatchObject({ code: 'bad-input', location: { line, column } });
    expect(error.message).toMatch(message);
  });

  it('refuses an alias that holds itself', async () => {
    expect((await failureOf(read('rom: &a { size: *a }\n'))).code).toBe('bad-input');
  });

  it('holds the defaults as `init` writes it, and is never replaced by `init`', async () => {
    const { file } = await init(join(scratchFolder(), 'soc.yaml'));
    expect(resolveSoc(await readSoc(file))).toEqual(DEFAULT_SOC);
    expect((await failureOf(init(file))).code).toBe('file-error');
  });

  it('is overridden key by key', () => {
    const soc = resolveSoc(overrideSoc(meant, { rom: { size: 100, origin: undefined } }));
    expect(soc).toMatchObject({ cpu: 'rv32i', rom: { origin: 0x08000000, size: 100, waitStates: 0 } });
  });

  it.each([
    [{ rom: { size: '1G' } }, /ROM at 0x00000000 overlaps RAM/],
    [{ ram: { origin: 0x40000010 } }, /the scan port at 0x40000000 overlaps RAM/],
    [{ rom: { origin: 0xffffff00, size: 512 } }, /past the end of the address space/],
    [{ tester: { ring: 4 } }, /a tester needs its clock/],
    [{ cores: ['a', 'b'].map((name) => ({ name, patterns: name })) }, /the port of a .* overlaps the port of b/],
  ])('refuses %j', (options, message) => {
    expect(() => resolveSoc(options)).toThrow(message);
  });
});

describe('the chains of a core', () => {
  const cubes = randomCubes({ vectors: 1, cells: 10, density: 1 });
  const design = { chains: [7, 3].map((length) => ({ name: `c${length}`, length })) };
  const lengths = async (chains, given) =>
    coreFor(resolveSoc({ port: { chains } }).port, patternsOf(cubes, given)).port.chainLengths;

  it('share the cells evenly, the longer ones first', async () => {
    expect(await lengths(4)).toEqual([3, 3, 2, 2]);
  });

  it("are the pattern file's own, also when the user gives their number", async () => {
    expect(await lengths(undefined, design)).toEqual([7, 3]);
    expect(await lengths(2, design)).toEqual([7, 3]);
  });

  it('must hold exactly the cells', async () => {
    expect((await failureOf(lengths([5, 4]))).message).toBe('the chains hold 9 cells, but a vector has 10');
    expect((await failureOf(lengths(11))).message).toBe('10 cells cannot fill 11 chains');
  });
});
