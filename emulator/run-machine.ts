/** The emulator's entry points. */
import { BuiltinEngine } from './builtin/builtin-engine.js';
import { runToEnd } from './engine.js';
import type { EngineName, Machine, MachineRun } from './machine.js';

export { createDisassembler } from './disassembler.js';
export { MachineError, UnicornMissingError } from './faults.js';

/** Whatever the firmware does wrong is in the run's `fault`. Only a machine that cannot be set up is an error. */
export async function runMachine(machine: Machine, engine: EngineName = 'builtin'): Promise<MachineRun> {
  if (engine === 'builtin') return runToEnd(new BuiltinEngine(machine));
  const { UnicornEngine } = await import('./unicorn/unicorn-engine.js');
  return runToEnd(new UnicornEngine(machine));
}
