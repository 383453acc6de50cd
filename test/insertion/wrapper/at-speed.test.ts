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
  return { result, out, image, manifest };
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
    expect(await layout()).toEqual([0, 0]);
    expect(await layout({ faults: 'transition,stuck-at', launch: 'enhanced' })).toEqual([0b1011, 2]);
    expect(await layout({ faults: 'transition', launch: 'shift', atSpeedPins: true })).toEqual([0b10101, 4]);
  });

  it('proves as many stuck-at faults in the shift with a launch as without', async () => {
    const { image } = await inserted();
    const [plain, launched] = [await image(), await image({ faults: 'transition,stuck-at' })];
    expect(launched.coverage.detected).toBe(plain.coverage.detected);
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
