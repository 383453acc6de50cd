/** RISC-V firmware sets its own stack pointer, in any of many ways, so only running its start shows where the stack is. */
import { BuiltinEngine } from '../../emulator/builtin/builtin-engine.js';
import { runToEnd } from '../../emulator/engine.js';
import { extrasOf } from '../chip/regions.js';
import type { VerifyJob } from './job.js';
import type { MemoryPlan } from './memory-plan.js';

const PROBE_INSTRUCTIONS = 2000;

/** However this short run ends, the real one will say so. */
export async function probeStackTop({ soc, targets }: VerifyJob, { rom, ram, segments }: MemoryPlan): Promise<number> {
  const engine = new BuiltinEngine({
    ...extrasOf(soc),
    cpu: soc.cpu,
    rom,
    ram,
    segments,
    symbols: [],
    data: [],
    ports: targets.map(({ port }) => ({ ...port, onCapture() {} })),
    cycleLimit: PROBE_INSTRUCTIONS * (5 + rom.waitStates + ram.waitStates),
  });
  await runToEnd(engine);
  return engine.bus.stack.firstTop;
}
