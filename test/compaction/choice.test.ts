/** What `--compactor auto` gives up, and what it says of that. */
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { build, insert, readSoc } from '../../src/index.js';
import { encode } from '../../src/pipeline/encode/encode.js';
import { generate } from '../../src/pipeline/generate/generate.js';
import { load } from '../../src/pipeline/load/load.js';
import { planBuild } from '../../src/pipeline/plan/plan.js';
import { prove } from '../../src/pipeline/stages.js';
import { stil } from '../patterns/reading.js';
import { clusteredCore } from '../support/filters.js';
import { scratchFolder } from '../support/scratch.js';

describe('the choice of a compactor', () => {
  it('keeps the faults in the shift unless ROM is short, and then says what is lost', async () => {
    const { home, netlist } = await clusteredCore({ flipFlops: 10, share: 0.3 });
    await insert(netlist, join(home, 'dft'), { chains: 2, keepUnknowns: true });
    const options = { soc: await readSoc(join(home, 'dft/soc.yaml')), format: 'raw', effort: 'quick', random: 300 };
    const { soc, cores } = planBuild(undefined, options);
    const [encodings] = (await encode(await generate(await load(cores), soc), soc)).choices;

    const { result: roomy } = await prove(encodings, soc);
    expect(roomy.responses.compactor).toBe('x-canceling');
    expect(roomy.notes.join()).not.toMatch(/was chosen|of the known response bits/);

    const { result: tight } = await prove(encodings, { ...soc, rom: { ...soc.rom, size: roomy.size.romBytes - 4 } });
    const lost = roomy.coverage.detectedByApplied - tight.coverage.detectedByApplied;
    expect(lost).toBeGreaterThan(1);
    expect(tight.notes).toContain(
      `superset was chosen to fit the memories: x-canceling detects ${lost} faults more, and lacks 4 bytes of room`,
    );
    const share = ({ responses }) => (100 * responses.observability).toFixed(1);
    expect(tight.notes.join()).toMatch(
      new RegExp(`superset checks ${share(tight)}% .* --compactor x-canceling checks ${share(roomy)}%`),
    );
  });

  it('says without a netlist how much goes unchecked', async () => {
    const text = stil('Call load { si = 0011; } Call capture { pi = 10; y = H; } Call load { so = HLXH; }');
    const home = scratchFolder({ 'p.stil': text });
    const [patterns, out] = [join(home, 'p.stil'), join(home, 'out')];
    const options = { format: 'raw', responses: patterns, soc: { port: { compactor: 'multiplexed' } } };
    const plain = await build(patterns, out, options);
    expect(plain.responses).toMatchObject({ compactor: 'x-canceling', observability: 1 });
    expect(plain.notes.join()).not.toMatch(/unchecked/);
    // Of the 6 known bits, the 2 in the wrapper's chain are not selected.
    const { notes } = await build(patterns, out, { ...options, compactor: 'multiplexed' });
    expect(notes.join()).toMatch(/multiplexed leaves 33.33% of the known response bits unchecked/);
  });
});
