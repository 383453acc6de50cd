import { appendFileSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { Random } from '../../src/base/random.js';
import { PortRegister } from '../../src/chip/scan-port.js';
import { PayloadReader } from '../../src/coding/payload/payload-reader.js';
import { PayloadWriter } from '../../src/coding/payload/payload-writer.js';
import { FilterStage } from '../../src/compaction/filter/filter-stage.js';
import { runProgram } from '../../src/compaction/filter/program.js';
import { FREE, planRuns, readRuns, writeRuns } from '../../src/compaction/filter/run-code.js';
import { programIn } from '../../src/compaction/filter/then-cancel.js';
import { selective } from '../../src/compaction/selective/index.js';
import { xChains } from '../../src/compaction/x-chains/index.js';
import { xStacking } from '../../src/compaction/x-stacking/index.js';
import { leavesAt, settingOf } from '../../src/compaction/x-stacking/registers.js';
import { build, insert, readSoc, verify } from '../../src/index.js';
import { scanpack } from '../support/command.js';
import { clusteredCore, FILTERED } from '../support/filters.js';
import { scratchFolder } from '../support/scratch.js';
import { coreWithUnknowns } from '../support/unknown-responses.js';
import { jobFor, shows } from './filter-jobs.js';

describe('the run code', () => {
  it.each([0.001, 0.1, 1])('gives back every bit that matters, when %d of them do', (density) => {
    const random = new Random(1);
    const levels = new Uint8Array(3200).map(() => (random.fraction() < density ? random.below(2) : FREE));
    const [code, writer] = [planRuns(levels), new PayloadWriter()];
    writeRuns(code, writer);
    expect(writer.bitCount).toBe(code.last.bits);
    const next = readRuns(code.order, new PayloadReader(writer.finish()));
    const words = Array.from({ length: 100 }, next);
    expect(levels.every((level, at) => level === FREE || level === ((words[at >> 5] >>> at) & 1))).toBe(true);
  });
});

describe('x-chains', () => {
  const rows = Array(8).fill(['01010101', 'XXXX0101', '00001111', '1']);

  it('masks the chain with the unknowns, and no other', () => {
    const check = xChains.plan(jobFor(xChains, rows, []));
    expect(runProgram(programIn(check.control))[0]).toMatchObject({ offset: PortRegister.SETTING });
    expect(runProgram(programIn(check.control))[0].value & 7).toBe(0b010);
    expect([check.unknownBits, check.unknownsLeft]).toEqual([32, 0]);
  });

  it('lets an X leak where a fault needs the slice, and only if the fault has no other', () => {
    const two = Array(20).fill(['XXXX0X01', 'XXXXX010', '00001111', '1']);
    const job = jobFor(xChains, two, [
      [[3, 4]],
      [
        [5, 4],
        [5, 6],
      ],
    ]);
    const check = xChains.plan({ ...job, mustShow: job.faults });
    expect(check.unknownsLeft).toBe(1);
    expect([shows(xChains, job, check, 3, [4]), shows(xChains, job, check, 5, [6])]).toEqual([true, true]);
  });
});

describe('selective', () => {
  it('keeps two errors from canceling in a tree, by gates where it can and else by the bypass', () => {
    const rows = [
      ['0000', '0000', '0'],
      ['X000', '0X00', '0'],
    ];
    const pair = (vector) => [2, 6].map((point) => [vector, point]);
    const job = jobFor(selective, rows, [pair(0), pair(1), [[1, 3]], [[1, 7]]]);
    const check = selective.plan(job);
    expect([0, 1].map((vector) => shows(selective, job, check, vector, [2, 6]))).toEqual([true, true]);
    expect([3, 7].map((point) => shows(selective, job, check, 1, [point]))).toEqual([true, true]);
    expect(runProgram(check.control)[0].value & 1).toBe(1);
  });

  it('shuts a whole chain for a cell that always leaves beside its X', () => {
    const job = jobFor(selective, [['XX00', 'X000', 'X0']], [[[0, 5]], [[0, 9]]]);
    const check = selective.plan(job);
    expect([5, 9].map((point) => shows(selective, job, check, 0, [point]))).toEqual([true, true]);
  });

  it('refuses an unknown output that has no gate', () => {
    expect(() => selective.plan(jobFor(selective, [['00', '0X']], [], { gatedOutputs: 1 }))).toThrow(
      /output 1 is unknown in vector 0, and the port has gates for only its first 1/,
    );
  });
});

describe('x-stacking', () => {
  /** For one chain: the slices whose bits each slice hands on, as a set of bits. */
  function stacked(period, length, cells) {
    const out = [];
    const stage = new FilterStage(
      { design: xStacking.filter, params: {} },
      1,
      (a, b) => a ^ b,
      (value) => out.push(value),
    );
    const setting = settingOf({ period, lengths: [length] }, cells);
    stage.write(
      PortRegister.SETTING,
      setting.reduce((word, level, bit) => word | (level << bit), 0),
    );
    stage.capture(0);
    for (let slice = 0; slice < cells; slice++) stage.take(1 << slice);
    return out;
  }

  it("makes four stacks of eight bits, as in the paper's example", () => {
    expect(stacked(8, 4, 8)).toEqual([0, 0, 0, 0, 0x11, 0x22, 0x44, 0x88]);
  });

  it('hands each bit on where the search expects it', () => {
    for (let period = 1; period <= 13; period++) {
      for (let length = 0; length <= 7; length++) {
        const expected = Array(13).fill(0);
        for (let slice = 0; slice < 13; slice++) expected[leavesAt(slice, period, length, 13)] |= 1 << slice;
        expect(stacked(period, length, 13), `period ${period}, length ${length}`).toEqual(expected);
      }
    }
  });

  it('finds the length that stacks the unknowns and spares the cells between them', () => {
    const rows = Array(6).fill(['X00X00X00X00', '000000000000', '1']);
    const needed = rows.flatMap((_, vector) => [1, 2, 4, 5, 7, 8, 10, 11].map((point) => [[vector, point]]));
    const job = jobFor(xStacking, rows, needed);
    const check = xStacking.plan({ ...job, mustShow: job.faults });
    expect([check.unknownBits, check.unknownsLeft]).toEqual([24, 6]);
    expect(needed.every(([[vector, point]]) => shows(xStacking, job, check, vector, [point]))).toBe(true);
  });
});

describe("a port's compactor", () => {
  it.each([
    [{ compactor: 'x-chains' }, /the port does not have\n {2}run insert with --compactor x-chains/],
    [{ compactor: 'selective', soc: { port: { compactor: 'x-chains' } } }, /insert with --compactor selective/],
    [{ soc: { port: { compactor: 'superset' } } }, /port.compactor must be one of x-chains/],
    [{ soc: { port: { compactor: 'x-chains', kind: 'serializers' } } }, /needs a port.kind of slices/],
    [{ soc: { port: { compactor: 'selective', compactorParams: { tree: 1 } } } }, /has trees, gatedOutputs/],
    [{ soc: { port: { compactor: 'selective', compactorParams: { trees: 0 } } } }, /trees takes 1 to 1,024/],
    [{ soc: { port: { compactorParams: { trees: 1 } } } }, /goes with port.compactor/],
  ])('refuses %j', async (options, message) => {
    const { netlist, cubes } = coreWithUnknowns();
    await expect(build(cubes, join(scratchFolder(), 'out'), { netlist, format: 'raw', ...options })).rejects.toThrow(
      message,
    );
  });

  it('leaves the cells in their order for a launch on shift', async () => {
    const out = join(scratchFolder(), 'out');
    const options = {
      netlist: coreWithUnknowns().netlist,
      format: 'raw',
      effort: 'quick',
      soc: { port: { chains: 3, kind: 'slices', compactor: 'x-chains' } },
    };
    await build(undefined, out, { ...options, compactor: 'x-chains', faults: 'transition', launch: 'shift' });
    expect(JSON.parse(readFileSync(join(out, 'manifest.json'), 'utf8')).cores[0].stitching).toBeUndefined();
  });

  it('is taken for granted without a SoC file, and the manifest then states the stitching', async () => {
    const { netlist, cubes } = coreWithUnknowns();
    const out = join(scratchFolder(), 'out');
    const flags = ['--netlist', netlist, '--format', 'raw', '--chains', '2', '--compactor', 'x-chains', '--json'];
    const { notes } = scanpack(['build', cubes, '-o', out, ...flags]).json;
    expect(notes.join()).toMatch(/x-chains needs scan_filter_registers .* stitching.order in the manifest/);
    const [{ port, stitching, columns }] = JSON.parse(readFileSync(join(out, 'manifest.json'), 'utf8')).cores;
    expect(port.compactor).toBe('x-chains');
    expect(stitching.order.slice(5, 7).map((column) => columns[column])).toEqual(['q10', 'q11']);
    expect((await verify(out)).ok).toBe(true);
    await expect(verify(out, { soc: { port: { compactor: 'selective' } } })).rejects.toThrow(/--compactor x-chains/);
  });

  it('must have the parameters that the image was built for, and a pass names them', async () => {
    const { netlist, cubes } = coreWithUnknowns();
    const out = join(scratchFolder(), 'out');
    const socWith = (compactorParams) => ({ port: { chains: 4, compactor: 'selective', compactorParams } });
    await build(cubes, out, { netlist, format: 'raw', compactor: 'selective', soc: socWith({}) });
    const { notes } = await verify(out, { soc: socWith({ trees: 1 }) });
    expect(notes.join()).toContain('scan_filter_selective (CHAINS 4, TREES 1, GATED_OUTPUTS 1)');
    await expect(verify(out, { soc: socWith({ trees: 2 }) })).rejects.toThrow(/built for .* TREES 1,.* TREES 2,/);
  });

  it("is held to the wrapper's file in verify too, and a change to its Verilog is named", async () => {
    const { home, netlist } = await clusteredCore({ flipFlops: 4 });
    const [dft, out] = [join(home, 'dft'), join(home, 'out')];
    await insert(netlist, dft, { chains: 2, compactor: 'selective' });
    const soc = await readSoc(join(dft, 'soc.yaml'));
    appendFileSync(join(dft, 'scan_filter_selective.v'), '\n');
    const built = await build(undefined, out, { soc, format: 'raw', effort: 'quick', compactor: 'selective' });
    for (const { notes } of [built, await verify(out, { soc })]) {
      expect(notes).toContainEqual(expect.stringMatching(/can prove the changes in scan_filter_selective.v$/));
    }
    const wrapper = JSON.parse(readFileSync(join(dft, 'wrapper.json'), 'utf8'));
    writeFileSync(join(dft, 'wrapper.json'), JSON.stringify({ ...wrapper, compactorParams: { trees: 2 } }));
    await expect(verify(out, { soc })).rejects.toThrow('needs port.compactorParams of {"trees":2}');
  });

  it('is in the identity, and a SoC file cannot claim another than was inserted', async () => {
    const { home, netlist: core } = await clusteredCore({ flipFlops: 8 });
    const identities = new Set();
    for (const compactor of ['x-canceling', ...FILTERED]) {
      identities.add((await insert(core, join(home, compactor), { chains: 2, compactor })).identity);
    }
    expect(identities.size).toBe(1 + FILTERED.length);
    const soc = { ...(await readSoc(join(home, 'x-canceling/soc.yaml'))), port: { compactor: 'selective' } };
    await expect(build(undefined, join(home, 'out'), { soc })).rejects.toThrow(/run insert with --compactor selective/);
  });
});
