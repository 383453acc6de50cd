/** Real netlists, from `insert` to a verdict in four-valued simulation. */
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { expect, it } from 'vitest';
import { Random } from '../../src/base/random.js';
import { scanpack } from '../support/command.js';
import { corpus, corpusPath } from '../support/environment.js';
import { describeWith } from '../support/needs.js';
import { scratchFolder } from '../support/scratch.js';
import { detectedFaults, detectedNetFaults, rowsOf } from './detected-faults.js';
import { failsWith, makeSim, PASSES, WRONG_RESPONSES } from './running.js';

const PLANTED = 20;

/**
 * Icarus's time grows with the length of the chains, so large designs get more of them. The least test coverage is 99%
 * for a design with one clock and edge, and 98% for the others.
 */
const DESIGNS = {
  DigitalClockTop: { chains: 4, coverage: 98 },
  MichaelBell_tinyQV: { chains: 64, coverage: 99 },
  aiju_8080: { chains: 16, coverage: 99 },
  dvxf_dj8: { chains: 8, coverage: 98 },
  gak25_8bit_cpu_ext: { chains: 16, coverage: 98 },
  gray_sobel: { chains: 4, coverage: 98 },
  sap_1: { chains: 4, coverage: 98 },
  urish_simon: { chains: 16, coverage: 99 },
  timer_counter_UGM: { chains: 4, coverage: 98, pinFaults: 12 },
  // A RAM that drives X leaves no test for its outputs, nor for the multiplexers' pins that cut them off.
  urish_dffram: {
    chains: 4,
    coverage: 86,
    pinFaults: 6,
    flags: ['--black-box', 'RAM32'],
    atMacro: { faults: /^(Do0\[|test_mode\/. into dft_controlled)/, count: 6 * 32, otherCoverage: 99 },
  },
};

function insertAndBuild(insertArgs, buildArgs) {
  const cwd = scratchFolder();
  const inserted = scanpack(['insert', ...insertArgs, '-o', 'dft'], { cwd });
  expect(inserted.status, inserted.stderr).toBe(0);
  const built = scanpack(
    ['build', '--soc', 'dft/soc.yaml', '-o', 'out', '--fault-list', 'faults', '--json', ...buildArgs],
    { cwd },
  );
  expect(built.status, built.stderr).toBe(0);
  return { cwd, out: join(cwd, 'out'), result: built.json };
}

function draw(faults, count) {
  const random = new Random(1);
  return Array.from({ length: count }, () => faults.splice(random.below(faults.length), 1)[0]);
}

const drawFaults = (cwd, count) => draw(detectedNetFaults(cwd), count).join(' ');

/** Ties off a pin of a scan enable or a clear. Only the wrapper's inputs in the shift, or a skipped pulse, show many of those. */
function runWithControlPinFaults(cwd, netlist, count) {
  if (count === 0) return [];
  const text = readFileSync(netlist, 'utf8');
  const lineOf = (cell) => text.split('\n').find((line) => line.includes(` ${cell} (`)) ?? '';
  const tied = (fault) => {
    const [, net, value, cell] = /^(\w+)\/(.) into (\w+)$/.exec(fault) ?? [];
    const pin = net && `.${value === '0' ? 'SCE' : 'RESET_B'}(`;
    const line = lineOf(cell);
    return (
      net && line.includes(`${pin}${net})`) && text.replace(line, line.replace(`${pin}${net})`, `${pin}1'b${value})`))
    );
  };
  return draw(detectedFaults(cwd).filter(tied), count).map((fault) => {
    writeFileSync(netlist, tied(fault));
    return makeSim(join(cwd, 'out'));
  });
}

describeWith(['make', 'iverilog', corpus], 'a taped-out netlist', () => {
  const fileOf = (name) => `tt_um_${name}.v.gz`;

  it('is listed here if it is in the corpus', () => {
    expect(readdirSync(corpusPath('designs/openlane')).sort()).toEqual(Object.keys(DESIGNS).map(fileOf).sort());
  });

  it.each(Object.entries(DESIGNS))(
    'tests itself: %s',
    (name, { chains, coverage, flags = [], pinFaults = 0, atMacro }) => {
      const netlist = [
        corpusPath('designs/openlane', fileOf(name)),
        '--liberty',
        corpusPath('netlists/sky130hd_tt.lib.gz'),
      ];
      const { cwd, out, result } = insertAndBuild(
        [...netlist, '--chains', String(chains), ...flags],
        ['--format', 'linear', '--effort', 'quick'],
      );
      const { testCoverage } = result.coverage;
      process.stderr.write(
        `${name}: ${testCoverage}% test coverage, ${result.size.romBytes} bytes, ${result.run.cycles} cycles\n`,
      );
      expect.soft(makeSim(out)).toMatchObject(PASSES);
      // A whole run for each fault would take 20 times as long. Once the MISR differs, so does the signature.
      expect
        .soft(makeSim(out, { FAULT: drawFaults(cwd, PLANTED), EARLY: 1 }))
        .toMatchObject(failsWith(WRONG_RESPONSES, PLANTED));
      expect(testCoverage).toBeGreaterThanOrEqual(coverage);
      for (const run of runWithControlPinFaults(cwd, join(cwd, `dft/tt_um_${name}_scan.v`), pinFaults))
        expect.soft(run).toMatchObject(failsWith(WRONG_RESPONSES));
      if (!atMacro) return;
      const testable = rowsOf(cwd, 'faults').filter(([, status]) => status !== 'untestable');
      const others = testable.filter(([fault]) => !atMacro.faults.test(fault));
      expect(testable.length - others.length).toBe(atMacro.count);
      const detected = others.filter(([, status]) => status === 'detected');
      expect((100 * detected.length) / others.length).toBeGreaterThanOrEqual(atMacro.otherCoverage);
    },
  );
});

/** The file up to the unloading of its first `count` patterns. */
function firstPatterns(text, count) {
  const [call] = new RegExp(`"pattern ${count}": Call "load_unload" {[^;]*;`).exec(text);
  return `${text.slice(0, text.indexOf(call))}${call} }\n}\n`;
}

describeWith(['make', 'iverilog', corpus], 'a netlist that another tool has stitched', () => {
  // All 596 of b15's would take Icarus many minutes, since its one chain has 417 cells.
  it.each([
    ['small-cpu', 'all 162', undefined],
    ['b15', 'the first 6', 6],
  ])("passes once it is wrapped: %s, with %s of TetraMAX's patterns", (name, _, count) => {
    const text = gunzipSync(readFileSync(corpusPath('designs', `${name}.stil.gz`))).toString();
    const patterns = join(
      scratchFolder({ 'patterns.stil': count ? firstPatterns(text, count) : text }),
      'patterns.stil',
    );
    const netlist = [corpusPath('designs', `${name}.v.gz`), '--liberty', corpusPath('designs/saed32-functions.lib')];
    const { cwd, out, result } = insertAndBuild([...netlist, '--patterns', patterns], ['--format', 'raw']);
    expect(result.patterns.vectors).toBe(count ?? 162);
    expect(makeSim(out)).toMatchObject(PASSES);
    expect(makeSim(out, { FAULT: drawFaults(cwd, 1), EARLY: 1 })).toMatchObject(failsWith(WRONG_RESPONSES));
  });
});
