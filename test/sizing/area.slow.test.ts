import { expect, it, vi } from 'vitest';
import { COMPACTORS } from '../../src/compaction/registry.js';
import { addedArea, areaOf } from '../../src/sizing/area.js';
import { describeWith } from '../support/needs.js';

const registersWith = (bits) =>
  areaOf('scan_filter_registers', { SETTING_BITS: bits }, ['scan_register_front.v', 'scan_filter_registers.v']);

describeWith(['yosys'], 'the area of a compactor', () => {
  it('grows by a flip-flop and a multiplexer for each bit of a register', async () => {
    const perBit = ((await registersWith(28)) - (await registersWith(8))) / 20;
    expect(perBit).toBeGreaterThanOrEqual(7 + 2);
    expect(perBit).toBeLessThanOrEqual(7 + 5);
  });

  it.each(COMPACTORS.map((compactor) => [compactor.name, compactor]))('is known for %s', async (_, compactor) => {
    const area = await addedArea(compactor, { chains: 4, outputs: 3, params: {} });
    expect(Math.sign(area)).toBe(compactor.filter ? 1 : 0);
  });

  it('is left open without Yosys', async () => {
    vi.stubEnv('PATH', '');
    expect(await registersWith(8).finally(() => vi.unstubAllEnvs())).toBeUndefined();
  });
});
