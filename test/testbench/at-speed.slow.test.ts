/** Transition tests on inserted hardware, in Icarus with gate delays. */
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { build, insert, readSoc } from '../../src/index.js';
import { DESIGNS } from '../insertion/scan/designs.js';
import { projectRoot } from '../support/command.js';
import { corpus, corpusPath } from '../support/environment.js';
import { describeWith } from '../support/needs.js';
import { scratchFolder } from '../support/scratch.js';
import { detectedFaults, rowsOf } from './detected-faults.js';
import { failsWith, makeSim, PASSES, WRONG_RESPONSES } from './running.js';

const example = join(projectRoot, 'examples/self-test/core.v');
const liberty = [join(projectRoot, 'test/insertion/scan/cells.lib')];
const DELAY = 10;

/** With four bus clocks in a shift, a gate that is late by one upsets nothing but a test at speed. */
async function inserted(netlist, options) {
  const dft = join(scratchFolder(), 'dft');
  await insert(netlist, dft, { chains: 6, shiftDivider: 4, ...options });
  const image = async (faultOptions) => {
    const cwd = scratchFolder();
    const [out, faultList] = [join(cwd, 'out'), join(cwd, 'faults')];
    const common = { soc: await readSoc(join(dft, 'soc.yaml')), format: 'raw', effort: 'quick', faultList };
    await build(undefined, out, { ...common, ...faultOptions });
    const timed = new Set(rowsOf(cwd, 'out/sim/timed.txt').map(([net]) => net));
    const slow = detectedFaults(cwd).filter((fault) => timed.has(/^(.*)\/(rise|fall)$/.exec(fault)?.[1]));
    const run = (faults = [], delay = DELAY) => makeSim(out, { DELAY: delay, FAULT: faults.join(' '), EARLY: 1 });
    return { slow, run, out };
  };
  return { image };
}

function spread(faults, count) {
  expect(faults.length).toBeGreaterThanOrEqual(count);
  return Array.from({ length: count }, (_, at) => faults[Math.floor(((at + 0.5) * faults.length) / count)]);
}

function expectOnlyAtSpeed(stuckAt, transition, faults) {
  expect(transition.run()).toMatchObject(PASSES);
  const slowGate = faults[0].replace(/\w+$/, 'slow');
  expect(stuckAt.run([slowGate])).toMatchObject(PASSES);
  expect(transition.run([slowGate, ...faults])).toMatchObject(failsWith(WRONG_RESPONSES, faults.length + 1));
}

describeWith(['make', 'iverilog'], 'the example with gate delays', () => {
  it('passes when good, and with one slow gate fails only the transition image', async () => {
    const { image } = await inserted(example, { bus: 'ahb' });
    const [stuckAt, transition] = [await image({}), await image({ faults: 'transition,stuck-at' })];
    expectOnlyAtSpeed(stuckAt, transition, spread(transition.slow, 6));
    expect(makeSim(transition.out, { DELAY: 400 })).toMatchObject(failsWith(WRONG_RESPONSES));
    expect(makeSim(transition.out, { FAULT: 'at_period/late' }).stderr).toContain('NET/rise, NET/fall or NET/slow');
  });

  it('finds slow gates by each further launch that launch on capture cannot', async () => {
    const { image } = await inserted(example, { launch: 'shift', atSpeedPins: true, enhancedShare: 25 });
    const [stuckAt, onCapture] = [await image({}), await image({ faults: 'transition' })];
    for (const launch of [{ launch: 'shift' }, { atSpeedPins: true }, { launch: 'enhanced' }]) {
      const transition = await image({ faults: 'transition', ...launch });
      const gained = transition.slow.filter((fault) => !onCapture.slow.includes(fault));
      expectOnlyAtSpeed(stuckAt, transition, spread(gained, 2));
    }
  });
});

describeWith(['make', 'iverilog'], 'a design that breaks the test rules, with gate delays', () => {
  const everything = { liberty, chains: 2, launch: 'shift', atSpeedPins: true, enhancedShare: 50 };

  it.each(['sets and clears', 'ripple clocks and both edges'])('passes by each launch: %s', async (name) => {
    const { image } = await inserted(join(scratchFolder({ 'core.v': DESIGNS[name] }), 'core.v'), everything);
    for (const launch of ['capture', 'shift', 'enhanced']) {
      const transition = await image({ faults: 'transition,stuck-at', launch, atSpeedPins: launch !== 'capture' });
      expect(transition.run(), launch).toMatchObject(PASSES);
    }
  });
});

/** Ten gates lead from an input to `q`. With a falling edge, the wrapper switches the inputs half a clock later. */
const deepCore = (edge) => `module core (input clk, input [1:0] a, output y);
  reg p, q, r, s;
  wire [9:0] n;
  assign n[0] = a[0] ^ p;
  ${Array.from({ length: 9 }, (_, at) => `assign n[${at + 1}] = n[${at}] ^ ${at % 2 ? 'r' : 'a[1]'};`).join('\n')}
  always @(posedge clk) {p, q, r} <= {a[1], n[9], p};
  always @(${edge} clk) s <= p;
  assign y = q ^ s;
endmodule`;

describeWith(['make', 'iverilog'], 'a capture that is too fast for the paths from the inputs', () => {
  it.each([
    ['shift', 'posedge', 9.5],
    ['shift', 'negedge', 12.5],
    ['enhanced', 'negedge', 12.5],
  ])('passes a good chip and fails slow ones: launch %s, with a %s flip-flop', async (launch, edge, capturePeriod) => {
    const netlist = join(scratchFolder({ 'core.v': deepCore(edge) }), 'core.v');
    const { image } = await inserted(netlist, { chains: 1, launch: 'shift', atSpeedPins: true, enhanced: ['p', 'r'] });
    const { run, slow } = await image({ faults: 'transition', launch, atSpeedPins: true, capturePeriod, gateDelay: 1 });
    const delay = Math.floor(990 / capturePeriod);
    expect(run([], delay)).toMatchObject(PASSES);
    expect(run(spread(slow, 4), delay)).toMatchObject(failsWith(WRONG_RESPONSES, 4));
  });
});

describeWith(['make', 'iverilog', corpus], 'a corpus design with gate delays', () => {
  it('passes when good, and with one slow gate fails only the transition image', async () => {
    const { image } = await inserted(corpusPath('netlists/s298.bench'), { chains: 3 });
    const [stuckAt, transition] = [await image({}), await image({ faults: 'transition' })];
    expectOnlyAtSpeed(stuckAt, transition, spread(transition.slow, 3));
  });
});
