/** The flags of every command that grades faults. */
import { type Command, InvalidArgumentError } from 'commander';
import type { FaultOptions } from '../pipeline/plan/fault-options.js';

export type FaultFlags = FaultOptions;

function addHold(text: string, holds: FaultFlags['hold'] = {}): FaultFlags['hold'] {
  const [, pin, digit] = /^(.+)=([01])$/.exec(text) ?? [];
  if (!pin) throw new InvalidArgumentError('Write it as PIN=0 or PIN=1.');
  const level = digit === '1' ? 1 : 0;
  if (Object.hasOwn(holds, pin) && holds[pin] !== level)
    throw new InvalidArgumentError('It is held at the other level too.');
  return { ...holds, [pin]: level };
}

export function addFaultFlags(command: Command): Command {
  return command
    .option('--faults <model>', 'the fault model (default: stuck-at)')
    .option('--hold <pin=0|1>', 'keep an input at one level (repeatable)', addHold)
    .option('--fault-list <file>', 'write every fault with its status');
}

export function faultOptionsFromFlags({ faults, faultList, hold }: FaultFlags): FaultOptions {
  return { faults, faultList, hold };
}
