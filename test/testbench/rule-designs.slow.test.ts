/** Small designs that break the test rules, from `insert` to a verdict, with every net fault that counts as detected. */
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { build, insert, readSoc, verify } from '../../src/index.js';
import { DESIGNS } from '../insertion/scan/designs.js';
import { projectRoot } from '../support/command.js';
import { describeWith } from '../support/needs.js';
import { scratchFolder } from '../support/scratch.js';
import { detectedNetFaults } from './detected-faults.js';
import { failsWith, makeSim, PASSES, WRONG_RESPONSES } from './running.js';

const liberty = [join(projectRoot, 'test/insertion/scan/cells.lib')];

const withPad = (body) => `module core(input clk, input [1:0] a, inout pad, output y);
  DFF r0(.CK(clk), .D(a[0]), .Q(off)); DFF r1(.CK(clk), .D(pad), .Q(y));
  TBUF t(.A(a[1]), .ENB(off), .Y(pad)); ${body}
endmodule`;

async function buildCore(core, options = {}) {
  const cwd = scratchFolder({ 'core.v': core });
  const [dft, out] = [join(cwd, 'dft'), join(cwd, 'out')];
  const inserted = await insert(join(cwd, 'core.v'), dft, { liberty, ...options });
  const soc = await readSoc(join(dft, 'soc.yaml'));
  const result = await build(undefined, out, {
    soc,
    format: 'linear',
    effort: 'quick',
    faultList: join(cwd, 'faults'),
  });
  return { cwd, dft, out, inserted, result };
}

function expectVerdicts({ cwd, out }) {
  expect(makeSim(out)).toMatchObject(PASSES);
  const faults = detectedNetFaults(cwd);
  expect(faults.length).toBeGreaterThan(10);
  expect(makeSim(out, { FAULT: faults.join(' ') })).toMatchObject(failsWith(WRONG_RESPONSES, faults.length));
}

describeWith(['make', 'iverilog'], 'a design that breaks the test rules', () => {
  // They have a dozen cells, so what test mode itself leaves without a test is a tenth of their faults.
  it.each([
    ['clock gates', 89],
    ['buses', 85],
    ['sets and clears', 89],
    ['ripple clocks and both edges', 89],
  ])('fails with each fault that counts as detected: %s', async (name, least) => {
    const built = await buildCore(DESIGNS[name]);
    const { coverage } = built.result;
    expect(coverage.testCoverage).toBeGreaterThanOrEqual(least);
    expectVerdicts(built);
    const verified = await verify(built.out, { netlist: join(built.dft, 'core_scan.v'), liberty });
    expect(verified.coverage).toEqual(coverage);
  });

  it.each([
    ['a pull', 'pullup (pad);', {}],
    ['a black box', 'sensor box(.pin(pad));', { blackBoxes: ['sensor'] }],
  ])('leaves an inout with %s connected, and passes whatever is on it', async (_, body, options) => {
    const built = await buildCore(withPad(body), options);
    expect(built.inserted.notes.join()).toMatch(/stay connected under test .*: pad/);
    expect(readFileSync(join(built.dft, 'core_selftest.v'), 'utf8')).toContain('.pad(pad)');
    expectVerdicts(built);
  });
});
