/** The flags of every command that grades faults. */
import { type Command, Option } from 'commander';
import { LAUNCH_KINDS } from '../patterns/pattern-set.js';
import type { FaultOptions } from '../pipeline/plan/fault-options.js';
import { addPinLevel } from './pin-levels.js';

export type FaultFlags = FaultOptions;

export function addFaultFlags(command: Command): Command {
  return command
    .option('--faults <models>', 'stuck-at, transition, or transition,stuck-at (default: stuck-at)')
    .addOption(new Option('--launch <kind>', 'how transitions are launched (default: capture)').choices(LAUNCH_KINDS))
    .option('--enhanced <file>', 'the flip-flops with a launch cell, one on each line (default: all)')
    .option('--at-speed-pins', 'let inputs change between launch and capture, and observe the outputs')
    .option('--hold <pin=0|1>', 'keep an input at one level (repeatable)', addPinLevel)
    .option('--fault-list <file>', 'write every fault with its status');
}

export function faultOptionsFromFlags(flags: FaultFlags): FaultOptions {
  const { faults, launch, enhanced, atSpeedPins, faultList, hold } = flags;
  return { faults, launch, enhanced, atSpeedPins, faultList, hold };
}
