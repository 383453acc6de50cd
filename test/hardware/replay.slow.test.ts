import { cpSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { build } from '../../src/index.js';
import { verifyWith } from '../../src/pipeline/verify.js';
import { verifyObserved } from '../../src/report/observed-run.js';
import { readNetlist } from '../../src/simulation/read-netlist.js';
import { bindPatterns } from '../../src/simulation/scan-model.js';
import { commandPath, projectRoot } from '../support/command.js';
import { describeWith } from '../support/needs.js';
import { scratchFolder } from '../support/scratch.js';
import { stitch } from './stitch-timer.js';
import {
  compile,
  examplePath,
  hardwarePath,
  parametersOf,
  portFiles,
  run,
  runOnSignatures,
  signaturesIn,
} from './verilog-tools.js';

const CORE = readFileSync(examplePath('core.v'), 'utf8');
const MISMATCH = { code: 'signature-mismatch' };

/** A build for the example's core, and the core stitched to match. `blackBox` is a module that `core` needs. */
async function buildExample({ port, soc, core = CORE, blackBox = '', ...options }) {
  const folder = scratchFolder({ 'core.v': core + blackBox });
  const [netlist, out, trace] = ['core.v', 'out', 'port.trace'].map((name) => join(folder, name));
  const built = await build(examplePath('patterns.txt'), out, { soc: { ...soc, port }, netlist, ...options });
  const model = bindPatterns(await readNetlist(netlist), { cubes: built.patterns, design: {} });
  writeFileSync(join(folder, 'timer_scan.v'), stitch(core, model, port.chains));
  const bench = [examplePath('replay.v'), examplePath('rtl/example_soc.v'), hardwarePath('scan_cell.v')];

  return {
    built,
    /** Writes the trace, and gives the signatures in it. With a fault, the run must fail. */
    async emulate(inject = undefined) {
      const verdict = verifyWith(out, { netlist, inject }, (job) => verifyObserved(job, { trace, traceOf: 'port' }));
      await (inject ? expect(verdict).rejects.toMatchObject(MISMATCH) : verdict);
      return [...readFileSync(trace, 'utf8').matchAll(/SIGNATURE +(\S+)/g)].map(([, value]) => Number(value));
    },
    /** Writes the trace of a run in which the whole stream comes at once, and only the firmware watches the ring. */
    overrun() {
      const hurried = (tester) => ({ ...tester, arrivalCycle: () => 0, overwritesSilently: true });
      const watch = (job) => verifyObserved({ ...job, tester: hurried(job.tester) }, { trace, traceOf: 'port' });
      return verifyWith(out, { netlist }, watch);
    },
    /** Replays the latest trace. */
    simulate({ fault = '', modules = '', plusargs = [] } = {}) {
      writeFileSync(join(folder, 'modules.v'), modules);
      const [net, value] = fault.split('/');
      const defines = fault ? [`-DSTUCK_NET=${net}`, `-DSTUCK_AT=${value}`] : [];
      const sources = [...defines, ...bench, ...portFiles, 'timer_scan.v', 'modules.v'];
      const replay = compile(folder, 'replay', parametersOf(port, port.chains.length), sources);
      const { status, output } = replay(`+trace=${trace}`, ...plusargs);
      return { status, output, signatures: signaturesIn(output) };
    },
    judge: (signatures) => runOnSignatures(out, signatures),
  };
}

const MANY_CHAINS = [...Array(28).fill(1), 2, 3, 5, 7, 8, 11];
const serializers = { kind: 'serializers' };
const polled = { handshake: 'poll' };

describeWith(['iverilog', 'vvp'], 'an emulated run, replayed against the Verilog', () => {
  it.each([
    ['one chain', { format: 'linear', port: { chains: [64] } }],
    ['unequal slices and a narrow WIDTH', { format: 'block', port: { chains: [7, 41, 16] } }],
    ['polled, divided slices', { format: 'golomb', port: { chains: [30, 9, 5, 13, 7], ...polled, shiftDivider: 3 } }],
    ['34 slices', { format: 'twisted-ring', port: { chains: MANY_CHAINS }, soc: { cpu: 'rv32i' } }],
    ['unequal serializers', { format: 'xor', port: { chains: [3, 45, 16], ...serializers, shiftDivider: 4 } }],
    [
      'polled serializers and a narrow WIDTH',
      { format: 'block', port: { chains: [40, 24], ...serializers, ...polled }, soc: { cpu: 'rv32imc' } },
    ],
    ['34 serializers', { format: 'linear', port: { chains: MANY_CHAINS, ...serializers }, soc: { cpu: 'cortex-m3' } }],
    ['a tester', { format: 'linear', port: { chains: [16, 24, 24] }, soc: { tester: { mhz: 20 } } }],
    ['relaxed and random vectors', { format: 'linear', port: { chains: [16, 24, 24] }, relax: true, random: 20 }],
  ])("gives the emulator's signature, good and faulty, with %s", async (_, options) => {
    const { built, emulate, simulate } = await buildExample({ effort: 'quick', ...options });
    const good = [built.responses.signature];
    expect(await emulate()).toEqual(good);
    const paced = simulate();
    expect(paced).toMatchObject({ status: 0, signatures: good, output: expect.stringContaining('done 1, pass 1') });
    const [hardwareCycles, emulatorCycles] = /cycle (\d+), in the emulator (\d+)/
      .exec(paced.output)
      .slice(1)
      .map(Number);
    expect(hardwareCycles - emulatorCycles).toBeOneOf([0, 1]);
    expect(simulate({ plusargs: ['+hurry'] })).toMatchObject({ status: 0, signatures: good });

    const faulty = simulate({ fault: 'at_period/0' });
    expect(faulty).toMatchObject({ status: 1, output: expect.stringContaining('FAIL') });
    expect(faulty.signatures).toEqual(await emulate('at_period/0'));
  });

  it('gives the same signature as the emulator for faults all over the core', async () => {
    const { emulate, simulate } = await buildExample({ format: 'linear', port: { chains: [16, 24, 24] } });
    for (const fault of ['tick/1', 'below_duty/0', 'irq/1', 'n7/0', 'n90/1', 'n250/1', 'n330/0']) {
      const signatures = await emulate(fault);
      const output = expect.stringContaining('done 1, pass 0');
      expect(simulate({ fault }), fault).toMatchObject({ signatures, output });
    }
  });

  it('ends with done high and pass low when the tester has overrun the ring', async () => {
    const options = { format: 'block', port: { chains: [64] }, soc: { tester: { mhz: 5 } }, effort: 'quick' };
    const { overrun, simulate } = await buildExample(options);
    await expect(overrun()).rejects.toMatchObject({
      code: 'ring-overflow',
      message: expect.stringContaining('wrote 3 to RESULT'),
    });
    expect(simulate().output).toContain('done 1, pass 0');
  });

  // A sensor that scan cannot control reaches an output and a flip-flop.
  const unknowns = {
    core: CORE.replace(/^(?= {2}assign )/m, '  wire level;\n  sensor sensor(clk, level);\n')
      .replace(/assign irq = (.*);/, 'assign irq = ($1) ^ (level & count[0]);')
      .replace(/assign below_duty = (.*);/, 'assign below_duty = ($1) | (level & phase[1]);'),
    blackBox: 'module sensor(input clk, output level);\nendmodule\n',
  };
  const sensor = (level) =>
    `module sensor(input clk, output reg level);\n  integer seed = 0;\n  always @(posedge clk) level <= ${level};\nendmodule\n`;

  it.each([
    ['slices', { chains: [7, 41, 16] }],
    ['polled serializers', { chains: [3, 45, 16], ...serializers, ...polled, shiftDivider: 2 }],
  ])('passes whatever the unknown responses are, and still fails a fault, with %s', async (_, port) => {
    const { built, emulate, simulate, judge } = await buildExample({ format: 'block', port, ...unknowns });
    const windows = (await emulate()).length;
    expect([built.responses.unknownBits > 24, windows > 1]).toEqual([true, true]);
    expect(simulate({ modules: sensor("1'bx") }).signatures).toEqual(Array(windows).fill(Number.NaN));

    const chips = ["1'b0", "1'b1", '$random(seed)'].map((level) => simulate({ modules: sensor(level) }).signatures);
    expect(new Set(chips.map(String)).size).toBe(chips.length);
    for (const signatures of chips)
      await expect(judge(signatures)).resolves.toMatchObject({ captures: built.patterns.vectors });

    const faulty = simulate({ modules: sensor('$random(seed)'), fault: 'at_period/0' });
    await expect(judge(faulty.signatures)).rejects.toMatchObject(MISMATCH);
  });
});

describeWith(['iverilog', 'vvp'], 'the replay testbench', () => {
  const heading = '# cycle port access register value\n';
  it.each([
    ['a trace without a signature', '5 0 write RESULT 0x1\n', 'no read of SIGNATURE'],
    [
      'a trace with lines left out',
      '5 0 read SIGNATURE 0xffffffff\n# 9 lines left out\n',
      'line 3 is not a port access',
    ],
    ['an access that the port refuses', '5 0 write WIDTH 0x21\n', 'line 2: the port refuses to write WIDTH'],
  ])('fails on %s', (_, lines, cause) => {
    const folder = scratchFolder({ 'port.trace': heading + lines });
    const sources = [examplePath('replay.v'), '-y', hardwarePath(), '-y', examplePath('rtl')];
    const outcome = compile(folder, 'replay', {}, sources)('+trace=port.trace');
    expect(outcome).toEqual({ status: 1, output: expect.stringContaining(cause) });
  });

  it("passes, and fails on a planted fault, with the manual's commands", () => {
    const folder = scratchFolder();
    cpSync(examplePath(), join(folder, 'examples/self-test'), { recursive: true });
    cpSync(hardwarePath(), join(folder, 'hardware'), { recursive: true });
    const manual = readFileSync(join(projectRoot, 'docs/hardware.md'), 'utf8');
    const [good, faulty] = [...manual.matchAll(/```sh\n([^`]*vvp[^`]*)```/g)].map(([, commands]) =>
      run('sh', ['-ec', commands.replaceAll('npx scanpack', `"${process.execPath}" "${commandPath}"`)], folder),
    );
    expect(good).toEqual({ status: 0, output: expect.stringContaining("PASS: the hardware's signature") });
    expect(faulty).toEqual({ status: 1, output: expect.stringContaining("FAIL: the hardware's signature") });
  });
});
