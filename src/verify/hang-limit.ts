/**
 * How long firmware may go without a capture before it counts as hung. A limit on the whole run would have to allow
 * the slowest decoder for the largest set, and a hang would take that long to report.
 */
import { type BaseCpu, baseCpuOf } from '../chip/cpus.js';
import type { VerifyJob } from './job.js';
import type { MemoryPlan } from './memory-plan.js';

const START_UP_INSTRUCTIONS = 10_000_000;
/** Several times what a bit-serial Huffman decoder takes at -O0. */
const INSTRUCTIONS_PER_BIT = 400;
/** A decoder may expand vectors into RAM before it applies any. This many bits are allowed even if no section says so. */
const MIN_BUFFERED_BITS = 100_000;
const CYCLES_PER_INSTRUCTION: Record<BaseCpu, number> = { 'cortex-m0plus': 2, 'cortex-m3': 2, rv32i: 5, rv32imc: 2 };

export function cyclesBetweenCaptures({ soc, targets }: VerifyJob, { data }: MemoryPlan): number {
  const bufferBits = data.reduce((bits, { size }) => bits + 8 * size, MIN_BUFFERED_BITS);
  const instructionCycles = CYCLES_PER_INSTRUCTION[baseCpuOf(soc.cpu)] + soc.rom.waitStates + soc.ram.waitStates / 2;
  const perTarget = targets.map(({ port, cubes }) => {
    const paddedBits = port.chainLengths.length * (Math.max(...port.chainLengths) + 32);
    const decodedBits = paddedBits + Math.min(cubes.vectors * cubes.cells, bufferBits);
    return (
      decodedBits * INSTRUCTIONS_PER_BIT * instructionCycles +
      4 * paddedBits * (port.shiftDivider + (port.waitStates ?? 0))
    );
  });
  return Math.ceil(START_UP_INSTRUCTIONS * instructionCycles + Math.max(0, ...perTarget));
}

/** Waiting for the tester is no hang. A word whose arrival waits on the firmware does not count. */
export function lastArrival({ tester }: VerifyJob): number {
  if (!tester) return 0;
  for (let word = tester.words.length - 1; word >= 0; word--) {
    const cycle = tester.arrivalCycle(word);
    if (Number.isFinite(cycle)) return Math.ceil(cycle);
  }
  return 0;
}
