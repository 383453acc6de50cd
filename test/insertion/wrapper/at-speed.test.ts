import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { build, insert, readSoc, verify } from '../../../src/index.js';
import { scratchFolder } from '../../support/scratch.js';

const core = `module core (input clk, input [1:0] a, output y);
  reg p, q;
  always @(posedge clk) {p, q} <= {p & a[0], p ^ q ^ a[1]};
  assign y = q & a[0];
endmodule`;

async function inserted(options = {}) {
  const folder = scratchFolder({ 'core.v': core });
  const result = await insert(join(folder, 'core.v'), join(folder, 'dft'), options);
  const [out, soc] = [join(folder, 'out'), await readSoc(join(folder, 'dft/soc.yaml'))];
  const image = (flags = {}) => build(undefined, out, { soc, format: 'raw', effort: 'quick', ...flags });
  const manifest = () => JSON.parse(readFileSync(join(out, 'manifest.json'), 'utf8'));
  return { result, folder, out, image, manifest };
}

describe('hardware that launches', () => {
  it('gives an image only the cells that its launch needs', async () => {
    const { result, image, manifest } = await inserted({ launch: 'shift', atSpeedPins: true, enhanced: ['p'] });
    expect(result.launches).toEqual(['capture', 'shift', 'enhanced']);
    expect(result.pinGain.with).toBeGreaterThan(result.pinGain.without);
    const layout = async (flags) => {
      await image(flags);
      const [{ port, design }] = manifest().cores;
      return [port.launchMode, design.wrapper.length - result.wrapper.cells];
    };
    expect(await layout()).toEqual([0b1000, 1]);
    expect(await layout({ hold: { launch_select: 0 } })).toEqual([0, 0]);
    expect(await layout({ faults: 'transition,stuck-at', launch: 'enhanced' })).toEqual([0b1011, 2]);
    expect(await layout({ faults: 'transition', launch: 'shift', atSpeedPins: true })).toEqual([0b10101, 4]);
  });

  it('proves as many stuck-at faults in the shift with a launch as without', async () => {
    const { image } = await inserted();
    const [plain, launched] = [await image(), await image({ faults: 'transition,stuck-at' })];
    expect(launched.coverage.detected).toBe(plain.coverage.detected);
  });

  it("tests the launch cells' multiplexers for stuck-at faults without an enhanced launch", async () => {
    const { folder, image } = await inserted({ launch: 'shift', enhancedShare: 100 });
    const faultList = join(folder, 'faults');
    for (const flags of [{}, { faults: 'transition,stuck-at', launch: 'shift' }]) {
      await image({ ...flags, faultList });
      const statuses = readFileSync(faultList, 'utf8').match(/(?<=\/[01] into dft_launched\w*\t)\S+/g);
      expect(statuses).toEqual(Array(12).fill('detected'));
    }
  });

  it("takes a pin for held only if the image's launch holds it", async () => {
    const { folder, out, image } = await inserted({ launch: 'shift', enhanced: ['p'], hold: { a: 1 } });
    await image({ hold: { a: 1 } });
    const netlist = join(folder, 'dft/core_scan.v');
    expect((await verify(out, { netlist, hold: { a: 1 } })).ok).toBe(true);
    await expect(verify(out, { netlist, hold: { clk: 0 } })).rejects.toThrow('does not hold clk at 0');
    for (const [launch, pin] of [
      ['shift', 'scan_enable'],
      ['shift', 'scan_in_0'],
      ['enhanced', 'launch_select'],
    ]) {
      await expect(image({ faults: 'transition', launch, hold: { [pin]: 0 } })).rejects.toThrow(
        `does not hold ${pin} at 0`,
      );
    }
  });

  it('needs the shift divider that lets late paths settle before the launch', async () => {
    const { folder, out, image } = await inserted();
    // A flip-flop and two gates take 3 ns, and the last shift is 1 clock more than the divider before the launch.
    const timing = { faults: 'transition', gateDelay: 1 };
    await image({ ...timing, capturePeriod: 1 });
    const fast = { ...timing, capturePeriod: 0.5 };
    const remedy = 'run insert with --shift-divider 5';
    await expect(verify(out, { ...fast, netlist: join(folder, 'dft/core_scan.v') })).rejects.toThrow(remedy);
    await expect(image(fast)).rejects.toThrow(remedy);
  });

  it('fails an image that chooses another launch than its vectors need', async () => {
    const { out, image, manifest } = await inserted();
    await image({ faults: 'transition' });
    expect((await verify(out)).ok).toBe(true);
    const changed = manifest();
    changed.cores[0].port.launchMode = 5;
    writeFileSync(join(out, 'manifest.json'), JSON.stringify(changed));
    const outcome = await verify(out).then(JSON.stringify, ({ message }) => message);
    expect(outcome).toContain('need the launch mode 5 in RESTART, and the port has 1');
  });

  it.each([
    [{}, { launch: 'shift' }, 'run insert with --launch shift'],
    [{}, { launch: 'enhanced' }, 'run insert with --enhanced-share'],
    [{}, { atSpeedPins: true }, 'run insert with --at-speed-pins'],
    [{ enhancedShare: 50 }, { enhanced: ['p'] }, 'give it to insert'],
    [{ captureCycles: 2 }, {}, 'run insert without --capture-cycles'],
  ])('with %j refuses %j', async (hardware, flags, remedy) => {
    await expect((await inserted(hardware)).image({ faults: 'transition', ...flags })).rejects.toThrow(remedy);
  });

  it.each([
    [{ enhancedShare: 10 }, '10% of 2 flip-flops is less than one'],
    [{ enhancedShare: Number.NaN }, 'takes a percentage'],
    [{ enhanced: ['r'] }, 'cannot enhance r'],
    [{ launch: 'enhanced' }, 'give --enhanced-share'],
    [{ launch: 'shift', captureCycles: 2 }, 'leave --capture-cycles out'],
  ])('is not inserted with %j', async (options, cause) => {
    await expect(inserted(options)).rejects.toThrow(cause);
  });
});
