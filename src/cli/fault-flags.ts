/** The flags of every command that grades faults. */
import type { Command } from 'commander';
import type { FaultOptions } from '../pipeline/plan/fault-options.js';
import { addPinLevel } from './pin-levels.js';

export type FaultFlags = FaultOptions;

export function addFaultFlags(command: Command): Command {
  return command
    .option('--faults <model>', 'the fault model (default: stuck-at)')
    .option('--hold <pin=0|1>', 'keep an input at one level (repeatable)', addPinLevel)
    .option('--fault-list <file>', 'write every fault with its status');
}

export function faultOptionsFromFlags({ faults, faultList, hold }: FaultFlags): FaultOptions {
  return { faults, faultList, hold };
}
