/** The flags of every command that grades faults. */
import type { Command } from 'commander';
import type { FaultOptions } from '../pipeline/plan/fault-options.js';

export type FaultFlags = FaultOptions;

export function addFaultFlags(command: Command): Command {
  return command
    .option('--faults <model>', 'the fault model (default: stuck-at)')
    .option('--fault-list <file>', 'write every fault with its status');
}

export function faultOptionsFromFlags({ faults, faultList }: FaultFlags): FaultOptions {
  return { faults, faultList };
}
