import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { ScanpackError } from '../../src/base/errors.js';
import { writeLog } from '../../src/base/files/write-log.js';
import { formatJUnit } from '../../src/report/junit.js';
import { Profile } from '../../src/report/profile.js';
import { instructionTrace, portTrace } from '../../src/report/trace.js';
import { VcdWriter } from '../../src/report/vcd.js';
import { scratchFolder } from '../support/scratch.js';

const describeAddress = (pc) => ({ instruction: 'nop', symbol: ['main', 'main+0x4', 'apply+0xc'][pc / 4] });
const access = (cycle, offset, value, idleAt = cycle, direction = 'write') => ({
  cycle,
  offset,
  value,
  idleAt,
  direction,
  port: 0,
  pc: 4,
});

function collect(use) {
  let text = '';
  use((piece) => {
    text += piece;
  });
  return text;
}

describe('a JUnit report', () => {
  const report = (error, name = 'a.elf') => formatJUnit({ suite: 'scanpack', name, properties: { cycles: 7 }, error });

  it('tells a pass, a failed check and bad input apart', () => {
    expect(report()).toContain('<testsuite name="scanpack" tests="1" failures="0" errors="0">');
    expect(report()).toContain('<property name="cycles" value="7"/>');
    expect(report(new ScanpackError('timeout', 'hung\n  here'))).toMatch(
      /failures="1" errors="0".*<failure type="timeout" message="hung">hung\n {2}here<\/failure>/s,
    );
    expect(report(new ScanpackError('bad-input', 'no', { file: 'a.hex', line: 2 }))).toMatch(
      /failures="0" errors="1".*<error type="bad-input" message="a.hex:2: no">/s,
    );
  });

  it("keeps users' names as text", () => {
    const text = report(new ScanpackError('timeout', ']]></failure>&'), '"><x/>\n\x07\ud800é');
    expect(text).toContain('name="&quot;&gt;&lt;x/&gt;&#10;\ufffd\ufffdé"');
    expect(text).toContain('>]]&gt;&lt;/failure&gt;&amp;</failure>');
  });
});

describe('a value change dump', () => {
  /** Each signal's changes, as `cycle=value`. */
  function waves(accesses, maxAccesses) {
    const text = collect((write) => {
      const vcd = new VcdWriter(write, ['a $end b'], 100, maxAccesses);
      for (const each of accesses) vcd.onPortAccess(each);
      vcd.finish();
    });
    const names = new Map([...text.matchAll(/\$var wire \d+ (\S+) (\S+) \$end/g)].map(([, id, name]) => [id, name]));
    const changes = { text };
    let cycle = 0;
    for (const [, time, bits, id] of text.matchAll(/^(?:#(\d+)|b?([01]+) ?([A-Z]\d+))$/gm)) {
      if (time) cycle = time / 10_000;
      else changes[names.get(id)] = `${changes[names.get(id)] ?? ''} ${cycle}=${Number.parseInt(bits, 2)}`.trim();
    }
    return changes;
  }
  const accesses = [
    access(2, 4, 8),
    access(3, 0, 5, 11),
    access(11, 0, 6, 19),
    access(30, 8, 0, 31),
    access(32, 24, 1),
  ];

  it('shows each write, and the port busy without a gap between back-to-back shifts', () => {
    expect(waves(accesses)).toMatchObject({
      text: expect.stringContaining('$scope module a__end_b $end'),
      width: '0=32 2=8',
      data: '3=5 11=6',
      busy: '0=0 3=1 19=0 30=1 31=0',
      write: '0=0 2=1 2.5=0 3=1 3.5=0 11=1 11.5=0 30=1 30.5=0 32=1 32.5=0',
      capture: '0=0 30=1 30.5=0',
      captures: '0=0 30=1',
      result: '32=1',
    });
  });

  it('says what it left out', () => {
    expect(waves(accesses, 2)).toMatchObject({ data: '3=5', text: expect.stringContaining('3 later accesses') });
  });
});

describe('a trace', () => {
  const fields = (text) =>
    text
      .split('\n')
      .slice(1, -1)
      .map((line) => line.trim().replace(/ +/g, ' '));

  it.each([
    [2, ['0', '1']],
    [5, ['0', '1', '2', '3', '4']],
    [9, ['0', '1', '# 4 lines left out', '6', '7', '8']],
  ])('of %i instructions keeps its start and its end', (count, expected) => {
    const text = collect((write) => {
      const trace = instructionTrace(write, describeAddress, { head: 2, tail: 3 });
      for (let cycle = 0; cycle < count; cycle++) trace.add({ pc: 4, cycle, cycles: 1 });
      trace.finish();
    });
    expect(fields(text).map((line) => line.replace(' 1 0x00000004 main+0x4 nop', ''))).toEqual(expected);
  });

  it('of the port names the registers', () => {
    const text = collect((write) => portTrace(write, describeAddress).add(access(7, 12, 1, 9, 'read')));
    expect(fields(text)).toEqual(['7 0 read STATUS 0x00000001 0x00000004 main+0x4']);
  });
});

describe('a profile', () => {
  it('adds up by function, and by address where there is no symbol', () => {
    const profile = new Profile(describeAddress);
    for (const pc of [0, 4, 4, 8, 0x44, 0x48]) profile.add(pc, pc === 8 ? 30 : 2);
    expect(profile.rows()).toEqual([
      { name: 'apply', instructions: 1, cycles: 30 },
      { name: 'main', instructions: 3, cycles: 6 },
      { name: '0x00000040..0x0000007f', instructions: 2, cycles: 4 },
    ]);
  });
});

describe('a log file', () => {
  it('appears whole at the end', async () => {
    const path = join(scratchFolder(), 'log');
    await writeLog(path, async (write) => {
      for (let line = 0; line < 50_000; line++) write('é\n');
      expect(existsSync(path)).toBe(false);
    });
    expect(readFileSync(path, 'utf8')).toBe('é\n'.repeat(50_000));
  });

  it('leaves nothing behind when the work throws, and names a path that it cannot write', async () => {
    const folder = scratchFolder();
    await expect(writeLog(join(folder, 'log'), () => Promise.reject(new Error('no')))).rejects.toThrow('no');
    expect(readdirSync(folder)).toEqual([]);
    const file = join(folder, 'absent', 'log');
    await expect(writeLog(file, async () => {})).rejects.toMatchObject({ code: 'file-error', location: { file } });
  });
});
