import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { build, insert, readSoc } from '../../../src/index.js';
import { scratchFolder } from '../../support/scratch.js';

const core = `module core (input clk, input [1:0] a, output y);
  reg [3:0] r; wire level;
  assign level = a[1];
  always @(posedge clk) r <= {r[2:0] & {a, r[3]}, r[3] ^ level};
  assign y = r[3];
endmodule`;
const backward = { format: 'adaptive-run', params: { direction: 'best' }, effort: 'quick' };

async function inserted(options, text = core) {
  const folder = scratchFolder({ 'core.v': text });
  await insert(join(folder, 'core.v'), join(folder, 'dft'), { chains: 2, ...options });
  const soc = await readSoc(join(folder, 'dft/soc.yaml'));
  return (flags) => build(undefined, join(folder, 'out'), { soc, ...flags });
}

describe('two-way and joined chains', () => {
  it.each([
    [{ ratios: 2, twoWay: true }, '--ratios does not go with --two-way'],
    [{ ratios: 2, compactor: 'x-chains' }, "or with a compactor's hardware"],
    [{ ratios: 2, launch: 'shift' }, '--ratios does not go with --launch shift'],
    [{ ratios: 2, atSpeedPins: true }, /--ratios does not go with .*--at-speed-pins/],
    [{ ratios: 2, enhancedShare: 50 }, /--ratios does not go with .*enhanced scan/],
    [{ ratios: 2, enhanced: ['r[0]'] }, /--ratios does not go with .*enhanced scan/],
    [{ twoWay: true, launch: 'shift' }, '--launch shift does not go with two-way chains'],
    [{ twoWay: true, atSpeedPins: true }, '--at-speed-pins does not go with two-way chains'],
    [{ twoWay: true, enhancedShare: 50 }, '--enhanced-share does not go with two-way chains'],
  ])('are not inserted with %j', async (options, cause) => {
    await expect(inserted(options)).rejects.toThrow(cause);
  });

  it.each([
    [{ twoWay: true }, backward, 'direction=best does not go with launch on shift'],
    [{ chains: 2 }, { format: 'edt', params: { ratios: 2 } }, 'joined chains do not go with launch on shift'],
  ])('refuse a launch on shift on a port with %j', async (port, recipe, cause) => {
    const folder = scratchFolder({ 'core.v': core });
    const options = { netlist: join(folder, 'core.v'), soc: { port }, faults: 'transition', launch: 'shift' };
    await expect(build(undefined, join(folder, 'out'), { ...options, ...recipe })).rejects.toThrow(cause);
  });

  it('keep the faults in the shift behind X-canceling of a few unknown bits', async () => {
    const sensing = core.replace(
      'assign level = a[1];',
      'wire raw; sensor box(.o(raw)); assign level = r[0] & r[1] ? raw : a[1];',
    );
    const image = await inserted({ twoWay: true, keepUnknowns: true, blackBoxes: ['sensor'] }, sensing);
    const { coverage, responses } = await image({ ...backward, compactor: 'x-canceling' });
    expect(responses.unknownBits).toBeGreaterThan(0);
    expect(coverage.detectedByApplied).toBeGreaterThan(0.7 * coverage.detectedAtCells);
  });
});
