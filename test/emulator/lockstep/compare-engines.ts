/** Runs random programs on both engines, and compares them after every instruction. */
import { expect } from 'vitest';
import { BuiltinEngine } from '../../../emulator/builtin/builtin-engine.js';
import { runToEnd } from '../../../emulator/engine.js';
import { hex } from '../../../emulator/faults.js';
import { createDisassembler } from '../../../emulator/run-machine.js';
import { UnicornEngine } from '../../../emulator/unicorn/unicorn-engine.js';
import { Random } from '../../../src/base/random.js';
import { isArm } from '../../../src/chip/cpus.js';
import { PortRegister } from '../../../src/chip/scan-port.js';
import { decodeAt, halfwordsOf, ROWS } from '../encodings.js';
import { machineFor, RAM } from '../machines.js';
import { RAM_BYTES, RandomProgram } from './random-program.js';

async function record(Engine, machine, start) {
  const seen = { steps: [], writes: [], ram: undefined };
  const onInstruction = (pc, cycle, cycles) => {
    if (seen.ram || (seen.steps.length === 0 && pc !== start)) return;
    const registers = engine.registers();
    if (isArm(machine.cpu)) registers[13] = (registers[13] & ~3) >>> 0;
    seen.steps.push({ pc, state: `${pc} ${cycle}+${cycles} ${registers.map((value) => value.toString(16))}` });
  };
  const onPortAccess = ({ offset, value, cycle }) => {
    seen.writes.push(`${cycle}: ${value}`);
    if (offset === PortRegister.RESULT) seen.ram = Buffer.from(engine.bus.memories.ram).toString('hex');
  };
  const engine = new Engine({
    ...machine,
    onPortAccess,
    onInstruction: start === undefined ? undefined : onInstruction,
  });
  // Random instructions put anything in the stack pointer.
  engine.bus.stack.move = () => {};
  const run = await runToEnd(engine);
  return { run, ...seen };
}

/** Gives how many cases ran for each row of the CPU's tables. */
export async function runInLockstep(cpu, seeds) {
  const counts = new Map(ROWS[cpu].map(({ pattern }) => [pattern, 0]));
  for (const seed of seeds) {
    const random = new Random(seed);
    const program = new RandomProgram(cpu, random);
    const shuffled = ROWS[cpu].map((row) => [random.word(), row]).sort(([a], [b]) => a - b);
    for (const [, row] of shuffled) program.addCase(row);
    program.finish();

    const machine = machineFor(cpu, program.image, {
      rom: { address: 0, size: program.image.length, waitStates: seed % 3 },
      ram: { address: RAM, size: RAM_BYTES, waitStates: seed % 2 },
      trackUninitialised: seed % 4 !== 3,
    });
    machine.segments.push({ address: RAM, bytes: Uint8Array.from({ length: RAM_BYTES }, () => random.word()) });
    const ours = await record(BuiltinEngine, machine, program.start);
    const theirs = await record(UnicornEngine, machine, program.start);
    const at = ours.steps.findIndex(({ state }, index) => state !== theirs.steps[index]?.state);
    if (at >= 0) {
      const { pc, state } = ours.steps[at];
      const where = `seed ${seed}, ${hex(pc)}: ${createDisassembler(machine)(pc).instruction}`;
      expect(state, `${where}, after\n${ours.steps[at - 1]?.state}\n${theirs.run.fault?.message ?? ''}`).toBe(
        theirs.steps[at]?.state,
      );
    }
    expect(ours.run.fault, `seed ${seed}`).toBeUndefined();
    // Without an observer, the engine compiles differently: it keeps registers and flags to itself.
    const unobserved = await record(BuiltinEngine, machine);
    for (const { run, writes, ram } of [ours, unobserved]) {
      expect({ run, writes, ram }, `seed ${seed}`).toEqual({ run: theirs.run, writes: theirs.writes, ram: theirs.ram });
    }
    for (const { pc } of ours.steps) {
      const pattern = program.cases.get(pc);
      if (pattern) counts.set(pattern, counts.get(pattern) + 1);
    }
  }
  return counts;
}

/** Every row must have run, but for those whose instructions end a run or take a trap: other tests cover them. */
export function expectEveryRowRan(cpu, counts) {
  const idle = ROWS[cpu].filter(({ pattern }) => counts.get(pattern) === 0);
  const names = idle.map((row) => decodeAt(cpu, halfwordsOf(cpu, row.match, row.bits.length), 0).text.split(' ')[0]);
  const expected = isArm(cpu) ? ['bkpt', 'svc', 'udf'] : ['ebreak', 'ecall', 'mret', 'wfi'];
  expect([...new Set(names)].sort()).toEqual(expected);
}
