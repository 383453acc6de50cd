import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { atpg, build, grade, verify } from '../../src/index.js';
import { readNames } from '../../src/pipeline/load/launch-request.js';
import { scratchFolder } from '../support/scratch.js';
import { detectedBy, randomCircuit } from './reference.js';

const LAUNCHES = [{}, { atSpeedPins: true }, { launch: 'shift' }, { launch: 'enhanced' }, { enhanced: ['q1'] }];

function setUp(seed, launch = {}) {
  const circuit = randomCircuit(seed);
  const folder = scratchFolder({ 'core.bench': circuit.text });
  const [netlist, cubes, stil, faultList, out] = ['core.bench', 'cubes.txt', 'test.stil', 'faults', 'out'].map((name) =>
    join(folder, name),
  );
  const netFaults = (status) =>
    [...readFileSync(faultList, 'utf8').matchAll(/^(\w+\/(?:rise|fall))\t(\S+)/gm)]
      .flatMap(([, fault, found]) => (found === status ? fault : []))
      .sort();
  const options = { faults: 'transition', effort: 'quick', faultList, ...launch };
  return { circuit, netlist, cubes, stil, out, netFaults, options };
}

describe('transition faults', () => {
  it.each(LAUNCHES)('with %j are detected exactly where trying every vector finds a test', async (launch) => {
    for (const seed of [1, 2]) {
      const { circuit, netlist, cubes, netFaults, options } = setUp(seed, launch);
      const { coverage, patterns } = await atpg(netlist, cubes, options);
      expect(coverage).toMatchObject({
        model: 'transition',
        aborted: 0,
        untestable: coverage.faults - coverage.detected,
      });
      const all = Array.from({ length: 2 ** patterns.cells }, (_, bits) =>
        bits.toString(2).padStart(patterns.cells, '0'),
      );
      const shownBy = (rows) => [...new Set(rows.flatMap((row) => detectedBy(circuit, row, launch)))].sort();
      const testable = shownBy(all);
      expect(testable.length).toBeGreaterThan(0);
      expect(netFaults('detected')).toEqual(testable);
      for (const fill of '01')
        expect(shownBy(readFileSync(cubes, 'utf8').trim().replaceAll('X', fill).split('\n'))).toEqual(testable);

      const some = all.filter((_, at) => at % 13 === 5);
      writeFileSync(cubes, some.join('\n'));
      await grade(cubes, { ...options, netlist });
      expect(netFaults('detected')).toEqual(shownBy(some));
    }
  });

  it.each([...LAUNCHES, { faults: 'transition,stuck-at' }])(
    'with %j are the same in the STIL, which says its launch',
    async (launch) => {
      const { netlist, stil, options } = setUp(3, launch);
      const { coverage } = await atpg(netlist, stil, options);
      const graded = await grade(stil, { netlist, faults: options.faults });
      expect(graded.expected.compared).toBeGreaterThan(0);
      expect(graded.coverage.detected).toBe(coverage.detected);
      expect(graded.coverage.transition?.detected).toBe(coverage.transition?.detected);
      expect((await grade(stil, { netlist })).coverage.detected).toBeGreaterThan(0);
    },
  );

  it('fail an image with both models exactly where they count as detected', async () => {
    const { netlist, cubes, out, netFaults, options } = setUp(1);
    const alone = [await atpg(netlist, cubes), await atpg(netlist, cubes, options)].map(
      ({ coverage }) => coverage.detected,
    );
    const { coverage } = await build(undefined, out, {
      ...options,
      netlist,
      faults: 'transition,stuck-at',
      format: 'raw',
    });
    expect([coverage.detected, coverage.transition.detected]).toEqual(alone);
    const [detected, missed] = [netFaults('detected'), netFaults('constrained')];
    expect((await verify(out, { netlist })).coverage).toEqual(coverage);
    for (const inject of detected.slice(0, 3))
      await expect(verify(out, { netlist, inject })).rejects.toThrow(`${inject} was injected`);
    expect((await verify(out, { netlist, inject: missed[0] })).notes.join()).toContain('does not detect');
  });

  it("are kept when a file's patterns are relaxed, and its held inputs stay held", async () => {
    const { netlist, stil, out, options } = setUp(2, { fill: 'random' });
    const { coverage, patterns } = await atpg(netlist, stil, options);
    const settings = { netlist, relax: true, format: 'raw', effort: 'quick' };
    await expect(build(stil, out, settings)).rejects.toThrow('give --faults transition');
    const built = await build(stil, out, { ...settings, faults: 'transition' });
    expect(built.coverage.detected).toBe(coverage.detected);
    expect(built.patterns.cells).toBe(patterns.cells);
    expect(built.notes.join()).toContain('no input changes between them');
  });

  it('are topped up with the same clocks in launch and capture, if the given patterns keep to that', async () => {
    const hardware = join(import.meta.dirname, '../hardware');
    const core = `${readFileSync(join(hardware, 'tester/two-domains.v'), 'utf8')}module sensor(output level); endmodule`;
    const folder = scratchFolder({ 'core.v': core });
    const [netlist, first, second] = ['core.v', 'first.stil', 'second.stil'].map((name) => join(folder, name));
    const options = { liberty: [join(hardware, 'random-chips/cells.lib')], faults: 'transition', effort: 'quick' };
    const { coverage } = await atpg(netlist, first, options);
    expect(coverage.detected).toBeGreaterThan(0);
    expect((await atpg(netlist, second, { ...options, topUp: first })).coverage.detected).toBe(coverage.detected);
  });

  it('read the enhanced flip-flops from a file in UTF-16, and refuse one that names none', async () => {
    const folder = scratchFolder({ wide: Buffer.from('\ufeffq1\r\n', 'utf16le'), empty: '# none\n' });
    expect(await readNames(join(folder, 'wide'))).toEqual(['q1']);
    await expect(readNames(join(folder, 'empty'))).rejects.toThrow('the file names no flip-flop');
  });

  it.each([
    [{ faults: 'stuck-at', launch: 'shift' }, '--launch goes with --faults transition'],
    [{ launch: 'shift', enhanced: ['q0'] }, '--enhanced goes with --launch enhanced'],
    [{ enhanced: ['g1'] }, 'g1, which is not a flip-flop'],
    [{ launch: 'skew' }, 'the launch is one of'],
  ])('refuse %j', async (launch, message) => {
    const { netlist, cubes, options } = setUp(1, launch);
    await expect(atpg(netlist, cubes, options)).rejects.toThrow(message);
  });
});
