import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { build, verify } from '../../src/index.js';
import { imageSummary } from '../../src/report/summary.js';
import { randomCubes } from '../support/cubes.js';
import { failureOf, patternsOf } from '../support/images.js';
import { scratchFolder } from '../support/scratch.js';

const patterns = patternsOf(randomCubes({ vectors: 20, cells: 200, density: 0.1, likeness: 0.85 }));

async function built(soc) {
  const folder = join(scratchFolder(), 'out');
  const result = await build(patterns, folder, { format: 'block', effort: 'quick', soc });
  return { folder, result, summary: imageSummary(result).join('\n') };
}

describe('what a pass takes for granted', () => {
  it.each([
    ['cortex-m3', 0x1000, /from the vector table at 0x00001000.*manuals alone/s],
    ['picorv32', 0x1000, /start at 0x00001000.*PicoRV32, checked/s],
    ['ibex', 0x1080, /start at 0x00001080: its boot_addr_i is 0x00001000.*Ibex, checked/s],
  ])('includes where %s starts, and where its timing comes from', async (cpu, startAddress, text) => {
    const { folder, result, summary } = await built({ cpu, rom: { origin: 0x1000 } });
    expect([result.startAddress, (await verify(folder)).startAddress]).toEqual([startAddress, startAddress]);
    expect(summary).toMatch(text);
    expect(summary).toContain('AHB-to-APB bridge');
  });

  it('is not that an rv32imc image boots on Ibex, unless it lies 0x80 past the boot address', async () => {
    const onIbex = async (origin) =>
      verify((await built({ cpu: 'rv32imc', rom: { origin } })).folder, { soc: { cpu: 'ibex' } });
    await expect(onIbex(0)).rejects.toThrow();
    await onIbex(0x80);
    expect((await failureOf(built({ cpu: 'ibex', rom: { origin: 0x84 } }))).code).toBe('usage');
  });

  it("includes the port's wait states, which the folder keeps", async () => {
    const { folder, result } = await built({ port: { waitStates: 3, chains: 32 } });
    expect(await verify(folder)).toMatchObject({ run: result.run, timing: { portWaitStates: [3] } });
    expect((await verify(folder, { soc: { port: { waitStates: 0 } } })).run.cycles).toBeLessThan(result.run.cycles);
  });

  it('includes a headroom at which the ring holds, while it overflows a little beyond', async () => {
    const { folder, result, summary } = await built({ cpu: 'ibex', tester: { mhz: 20, ring: 12 } });
    const { headroom } = result.stream;
    expect(summary).toContain(`may be ${headroom}% slower before the ring overflows`);
    expect((await verify(folder)).stream.headroom).toBe(headroom);
    const slower = (margin) => verify(folder, { soc: { tester: { margin } } });
    await slower(headroom);
    expect((await failureOf(slower(1.1 * headroom + 1))).code).toBe('ring-overflow');
  });
});
