import { existsSync, readdirSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { PortRegister } from '../../../src/chip/scan-port.js';
import { atpg, build, insert, readSoc, verify } from '../../../src/index.js';
import { readProtocol } from '../../../src/patterns/read-patterns.js';
import { fixture } from '../../support/netlists.js';
import { scratchFolder } from '../../support/scratch.js';
import { accessesOf } from './bench.js';
import { stitchedCore, stitchedPatterns } from './stitched-core.js';

async function wrapped(options = {}) {
  const folder = scratchFolder({ 'core.v': stitchedCore(), 'p.stil': stitchedPatterns({ vectors: 12 }) });
  const at = (...parts) => join(folder, ...parts);
  const again = (extra = {}, netlist = at('core.v')) =>
    insert(netlist, at('dft'), { patterns: at('p.stil'), ...options, ...extra });
  const result = await again();
  const soc = await readSoc(at('dft/soc.yaml'));
  const file = (name, text) => {
    writeFileSync(at(name), text);
    return at(name);
  };
  const edited = (from, to) => file('routed.v', readFileSync(at('dft/core_scan.v'), 'utf8').replaceAll(from, to));
  const image = (extra = {}, patterns = undefined) => build(patterns, at('out'), { soc, format: 'raw', ...extra });
  return { at, again, result, soc, file, edited, image };
}

describe('the folder of insert', () => {
  it("keeps the wrapper's chains no longer than the core's, and lists what it wrote", async () => {
    const { at, result } = await wrapped();
    expect(Math.max(...result.wrapper.chainLengths)).toBe(3);
    expect(readdirSync(at('dft')).sort()).toEqual(result.files.toSorted());
    const listed = readFileSync(at('dft/files.f'), 'utf8').trim().split('\n');
    expect(listed).toEqual(result.files.filter((name) => name.endsWith('.v')));
  });

  it("has a core in which atpg finds no clock but the test's, once test mode is held", async () => {
    const folder = scratchFolder({
      'core.v': 'module core(input clk, a, output reg q); always @(posedge clk) q <= q ^ a; endmodule',
    });
    await insert(join(folder, 'core.v'), join(folder, 'dft'));
    await atpg(join(folder, 'dft/core_scan.v'), join(folder, 'p.stil'), { hold: { test_mode: 1 } });
    expect(readFileSync(join(folder, 'p.stil'), 'utf8')).toContain('ScanMasterClock "test_clock";');
  });

  it('says so when a netlist has chains already', async () => {
    const netlist = `module core(input clk, se, si, a, output q); SDFF r(.D(a), .SI(si), .SE(se), .CK(clk), .Q(q)); endmodule`;
    const notesFor = async (text) => {
      const folder = scratchFolder({ 'core.v': text });
      return (
        await insert(join(folder, 'core.v'), join(folder, 'dft'), { liberty: [fixture('cells.lib')] })
      ).notes.join();
    };
    expect(await notesFor(netlist)).toContain('give --patterns');
    expect(await notesFor(netlist.replace('.SE(se)', ".SE(1'b0)"))).not.toContain('give --patterns');
  });

  it('replaces only its own files, and never an input', async () => {
    const { at, again, file } = await wrapped({ bus: 'ahb' });
    file('dft/soc.yaml', 'cpu: ibex\n');
    expect((await again({ bus: 'apb' })).notes).toEqual([expect.stringContaining('kept as soc.yaml.orig')]);
    expect(existsSync(at('dft/scan_bridge_ahb.v'))).toBe(false);
    const before = readFileSync(at('dft/wrapper.json'), 'utf8');
    await expect(again({}, at('dft/core_scan.v'))).rejects.toThrow('one of its inputs');
    await expect(again({ safe: { yy: 1 } })).rejects.toThrow('cannot hold yy, which is not an output');
    expect(readFileSync(at('dft/wrapper.json'), 'utf8')).toBe(before);
  });

  it.each([
    ['a port of the test', stitchedCore().replaceAll(/\by\b/g, 'st_done'), 'has a port st_done'],
    ['a module of the test', stitchedCore().replaceAll('driver', 'scan_port'), 'has a module scan_port'],
  ])('refuses a netlist that has the name of %s', async (_, text, cause) => {
    const { again, file } = await wrapped();
    await expect(again({}, file('other.v', text))).rejects.toThrow(cause);
  });

  it('has a protocol file that states the chains and the shift', async () => {
    const { at } = await wrapped();
    const { chains, shift } = await readProtocol(at('dft/core.spf'), []);
    expect(chains.slice(0, 2)).toMatchObject([
      { scanIn: 'si1', scanOut: 'so1', length: 2 },
      { scanIn: 'si2', scanOut: 'so2', length: 3 },
    ]);
    expect(shift.pulses).toEqual(['clk', 'clk2']);
    expect(shift.levels).toEqual(
      expect.arrayContaining([
        { signal: 'se', level: '1' },
        { signal: 'rst_n', level: '1' },
      ]),
    );
  });
});

describe('build for inserted hardware', () => {
  it('asks nothing more of the hardware, and starts with its identity, which follows the logic', async () => {
    const { at, again, file, result, image } = await wrapped();
    expect((await image()).notes.join()).not.toMatch(/must|shiftDivider/);
    expect((await accessesOf(at('out'))).slice(0, 2)).toMatchObject([
      { offset: PortRegister.IDENTITY, value: result.identity },
      { offset: PortRegister.RESTART },
    ]);
    expect((await again({ bus: 'ahb' })).identity).toBe(result.identity);
    const { identity } = await again({}, file('other.v', stitchedCore({ logic: 'a & x[0]' })));
    const soc = { cores: [{ name: 'core', patterns: 'unread', port: { identity } }] };
    await expect(verify(at('out'), { soc })).rejects.toThrow('built for other hardware');
  });

  it.each([
    ['other logic', 'a ^ x[0]', 'a & x[0]', 'its logic is not that of core_scan.v'],
    ['another pin', 'clk2', 'clk3', 'it lacks the inputs clk2'],
    ['a shorter chain', 'so2 = e', 'so2 = d', 'its chains have 4 cells, not 5'],
    ['another scan-in pin', 'se ? si2', 'se ? si1', 'the chain to so2 starts at input si1'],
  ])('refuses a netlist with %s', async (_, from, to, cause) => {
    const { edited, image } = await wrapped();
    await expect(image({ netlist: edited(from, to) })).rejects.toThrow(cause);
  });

  it('says that a routed netlist needs an image of its own, also when it relaxes generated tests', async () => {
    const { at, again, edited } = await wrapped();
    await again({ patterns: undefined });
    const options = { soc: await readSoc(at('dft/soc.yaml')), format: 'raw', effort: 'quick' };
    const { notes } = await build(undefined, at('out'), { ...options, netlist: edited('a ^ x[0]', 'x[0] ^ a') });
    expect(notes.join()).toContain('though it answers random vectors alike');
  });

  it('says what it could not compare', async () => {
    const { at, image } = await wrapped();
    renameSync(at('dft/core_scan.v'), at('routed.v'));
    writeFileSync(at('routed.v'), '// routed\n', { flag: 'a' });
    expect((await image({ netlist: at('routed.v') })).notes.join()).toContain('no longer there to compare');
  });

  it('refuses patterns and flags that set a pin otherwise than the hardware holds it', async () => {
    const { at, again, file } = await wrapped();
    await again(
      { patterns: undefined, hold: { a: 1 } },
      file('gate.v', 'module gate (input a, input b, output y); and (y, a, b); endmodule'),
    );
    const options = { soc: await readSoc(at('dft/soc.yaml')), format: 'raw' };
    const cubes = (row) => file('cubes.txt', `${row}${'X'.repeat(3)}\n`);
    expect((await build(cubes('10'), at('out'), options)).patterns.careBits).toBe(1);
    await expect(build(cubes('01'), at('out'), options)).rejects.toThrow(
      'vector 0 sets a, which the hardware holds at 1',
    );
    await expect(build(undefined, at('out'), { ...options, hold: { b: 0 } })).rejects.toThrow('does not hold b at 0');
  });

  it('refuses patterns with more capture cycles than it can apply', async () => {
    const { file, image } = await wrapped();
    const patterns = file('other.stil', stitchedPatterns({ cyclesOf: () => 4 }));
    await expect(image({}, patterns)).rejects.toThrow(
      'the hardware applies 3 capture cycles, and vector 0 has another number',
    );
  });

  it.each([
    [{ shiftDivider: 1 }, 'has a port.shiftDivider of 2, not 1'],
    [{ kind: 'serializers' }, 'has a port of slices'],
    [{ chains: 2 }, 'they are fixed'],
    [{ identity: 1 }, 'needs a port.identity of'],
  ])('refuses a port with %j', async (change, cause) => {
    const { soc, image } = await wrapped();
    const [core] = soc.cores;
    await expect(image({ soc: { ...soc, cores: [{ ...core, port: { ...core.port, ...change } }] } })).rejects.toThrow(
      cause,
    );
  });
});
