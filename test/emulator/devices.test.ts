import { expect, it } from 'vitest';
import { NEVER } from '../../emulator/bus/event-queue.js';
import { FirmwareFault } from '../../emulator/faults.js';
import { describeWith } from '../support/needs.js';
import { RAM, runProgram } from './machines.js';
import { unicorn } from './needs.js';

const TIMER = 0x50000000;
const STAMP = RAM + 0x100;
const [START, TICKS, BITE] = [0, 4, 8];

/**
 * A write to START sets the period, and each tick puts its cycle in a word of RAM. TICKS counts them. A write to BITE
 * makes the run fail after that many cycles. Every register access takes `waitStates` more.
 */
function timer(host, log, waitStates) {
  let period = 0;
  let ticks = 0;
  let nextTick = NEVER;
  const tickAfter = (cycle) => {
    nextTick = cycle + period;
    tick.scheduleAt(nextTick);
  };
  const tick = host.events.add((cycle) => {
    ticks++;
    host.writeSharedWord(STAMP, cycle);
    tickAfter(cycle);
  });
  const bite = host.events.add((cycle) => {
    throw new FirmwareFault('timeout', `bitten at ${cycle}`);
  });
  const registers = {
    name: 'the timer',
    range: { address: TIMER, size: 12 },
    read() {
      log.reads++;
      host.cycle += waitStates;
      return ticks;
    },
    awaitTurn() {
      host.cycle += waitStates;
    },
    write(offset, value) {
      log.writtenAt = host.cycle;
      if (offset === BITE) return bite.scheduleAt(host.cycle + value);
      period = value;
      tickAfter(host.cycle);
    },
    changesAt: () => nextTick,
  };
  const sharedRam = {
    name: 'the time stamp',
    range: { address: STAMP, size: 4 },
    noteRead: (address) => log.ram.push(['read', address - STAMP]),
    noteWrite: (address) => log.ram.push(['write', address - STAMP]),
  };
  return { registers, sharedRam };
}

const set = (offset, value) => `li t0, ${value}; sw t0, ${offset}(s2);`;
const awaitTicks = (count) => `li t1, ${count}; 1: lw a0, ${TICKS}(s2); bltu a0, t1, 1b;`;
const delay = (passes) => `li t1, ${passes}; 2: addi t1, t1, -1; bnez t1, 2b;`;

async function runWithTimer(engine, body, { waitStates = 0, ...changes } = {}) {
  const log = { reads: 0, writtenAt: undefined, ram: [] };
  const createDevices = (host) => [timer(host, log, waitStates)];
  const run = await runProgram('rv32imc', `li s2, ${TIMER}; ${body}`, { createDevices, ...changes }, engine);
  return { run, ...log };
}

for (const [engine, needs] of Object.entries({ builtin: [], unicorn: [unicorn] })) {
  describeWith(['llvm-mc', ...needs], `a device of the caller's own, on the ${engine} engine`, () => {
    it('is read and written, and changes with its events', async () => {
      const { run, writtenAt } = await runWithTimer(engine, set(START, 1000) + awaitTicks(3));
      expect(run.result.value).toBe(3);
      const late = run.result.site.cycle - (writtenAt + 3000);
      expect(late).toBeGreaterThan(0);
      expect(late).toBeLessThan(12);
    });

    it('stalls the processor', async () => {
      const body = `${set(START, 1000)} lw t0, ${TICKS}(s2)`;
      const plain = await runWithTimer(engine, body);
      const slow = await runWithTimer(engine, body, { waitStates: 7 });
      expect([slow.writtenAt - plain.writtenAt, slow.run.cycles - plain.run.cycles]).toEqual([7, 14]);
    });

    it('has its shared RAM up to date at each access, and hears of them all', async () => {
      const body = `${set(START, 100)} ${awaitTicks(1)} lw a0, 0x100(s1); sb a0, 0x101(s1); ${delay(200)} lw a0, 0x100(s1)`;
      const { run, writtenAt, ram } = await runWithTimer(engine, body);
      const periods = Math.floor((run.result.site.cycle - writtenAt) / 100);
      expect(periods).toBeGreaterThan(4);
      expect(run.result.value).toBe(writtenAt + 100 * periods);
      expect(ram).toEqual([
        ['read', 0],
        ['write', 1],
        ['read', 0],
      ]);
    });

    it('keeps the stack out of its shared RAM', async () => {
      const { run } = await runWithTimer(engine, `li sp, ${STAMP + 16}; nop; nop; addi sp, sp, -16`);
      expect(run.fault.message).toContain('into the time stamp');
    });

    it('takes only aligned words, and only within its range', async () => {
      const faultOf = async (body) => (await runWithTimer(engine, body)).run.fault.message;
      expect(await faultOf('lbu t0, 4(s2)')).toContain("but the timer's registers take only aligned words");
      expect(await faultOf('lw t0, 12(s2)')).toContain('where there is no memory');
    });

    it("ends the run with the earlier of its own fault and the tester's", async () => {
      const tester = { words: new Uint32Array(2), ringAddress: RAM, ringWords: 1, arrivalCycle: (word) => 300 * word };
      const faultOf = async (cycles) =>
        (await runWithTimer(engine, set(BITE, cycles) + delay(500), { tester })).run.fault.message;
      expect(await faultOf(200)).toContain('bitten');
      expect(await faultOf(400)).toContain('the tester overwrote word 0 at cycle 300');
    });
  });
}

describeWith(['llvm-mc'], 'a wait on a register', () => {
  it('is skipped up to the next change', async () => {
    const { run, reads } = await runWithTimer('builtin', set(START, 1_000_000) + awaitTicks(5));
    expect(run.result.value).toBe(5);
    expect(reads).toBeLessThan(30);
  });

  it('names the register when nothing will change it', async () => {
    const { run } = await runWithTimer('builtin', awaitTicks(1));
    expect(run.fault.message).toContain("waits on the timer's register at 0x50000004");
  });
});

describeWith(['llvm-mc', unicorn], 'both engines', () => {
  it.each([
    ['a wait', set(START, 333) + awaitTicks(4)],
    ['an event amid DATA writes', `${set(BITE, 1000)} 1: sw a0, 0(s0); addi a0, a0, 1; j 1b`],
  ])('agree to the cycle on %s', async (_, body) => {
    const { run } = await runWithTimer('builtin', body);
    expect(run).toEqual((await runWithTimer('unicorn', body)).run);
    expect(run.cycles).toBeLessThan(1400);
  });
});
