import { expect, it } from 'vitest';
import { runMachine } from '../../emulator/run-machine.js';
import { ScanpackError } from '../../src/base/errors.js';
import { RingTrials } from '../../src/stream/ring-trials.js';
import { imageWith, sysTick } from '../emulator/cortex-m-programs.js';
import { machineFor, RAM } from '../emulator/machines.js';
import { describeWith } from '../support/needs.js';

const WORDS = 200;
const CYCLES_PER_WORD = 64;

/** Copies the stream to DATA. The ring's size in bytes is in the last word of ROM, and the handler counts down. */
const firmware = (control, turns) =>
  imageWith('cortex-m3', {
    main: `${sysTick(4000, control)} mov r5, #0xffc; ldr r5, [r5]; movs r3, #0
      1: ldr r0, [r7, #0x14]; cmp r0, r4; beq 1b
      ldr r0, [r6, r3]; str r0, [r7]; adds r3, #4; cmp r3, r5; it eq; moveq r3, #0; adds r4, #1; cmp r4, #${WORDS}; bne 1b`,
    tick: `movw r0, #${turns}; 1: subs r0, #1; bne 1b; bx lr`,
  });

function leastRing(image) {
  const run = async (tester) => {
    const machine = machineFor('cortex-m3', image, {
      tester: { ...tester, words: new Uint32Array(WORDS), ringAddress: RAM },
    });
    machine.segments.push({ address: 0xffc, bytes: new Uint8Array(Uint32Array.of(4 * tester.ringWords).buffer) });
    const { fault, cycles } = await runMachine(machine);
    if (fault) throw new ScanpackError(fault.code, fault.message);
    return { cycles };
  };
  return new RingTrials(WORDS, run, 100, 0).leastRing({ mhz: (100 * 32) / CYCLES_PER_WORD, channels: 1, pauses: [] });
}

describeWith(['llvm-mc'], 'the least ring', () => {
  it("grows by the words that arrive during SysTick's handler", async () => {
    expect(await leastRing(firmware(5, 100))).toBe(1);
    for (const turns of [100, 250]) {
      const arriving = (5 * turns + 12 + 12) / CYCLES_PER_WORD;
      const ring = await leastRing(firmware(7, turns));
      expect(ring).toBeGreaterThanOrEqual(Math.floor(arriving));
      expect(ring).toBeLessThanOrEqual(Math.ceil(arriving) + 1);
    }
  });
});
