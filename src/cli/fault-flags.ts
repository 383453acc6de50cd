/** The flags of every command that grades faults. */
import { type Command, InvalidArgumentError, Option } from 'commander';
import { LAUNCH_KINDS } from '../patterns/pattern-set.js';
import type { FaultOptions } from '../pipeline/plan/fault-options.js';
import { nanosecondsOf } from '../timing/delays/time-units.js';
import { timingOptionsOf } from '../timing/timing-options.js';
import { collect } from './pack-flags.js';
import { addPinLevel } from './pin-levels.js';

export type FaultFlags = FaultOptions;

function parseTime(text: string): number {
  const time = nanosecondsOf(text);
  if (!time) throw new InvalidArgumentError('expected a time above 0, such as 2.5, 2.5ns or 800ps');
  return time;
}

export function addFaultFlags(command: Command): Command {
  return command
    .option('--faults <models>', 'stuck-at, transition, or transition,stuck-at (default: stuck-at)')
    .addOption(new Option('--launch <kind>', 'how transitions are launched (default: capture)').choices(LAUNCH_KINDS))
    .option('--enhanced <file>', 'the flip-flops with a launch cell, one on each line (default: all)')
    .option('--at-speed-pins', 'let inputs change between launch and capture, and observe the outputs')
    .option('--capture-period <ns>', 'the time from launch to capture; longer paths become unknown', parseTime)
    .option('--sdf <file>', 'the delays for --capture-period (default: from Liberty)')
    .option('--gate-delay <ns>', 'the delay of gates that are no library cells', parseTime)
    .option('--sdc <file>', 'constraints, whose false and multi-cycle paths become unknown (repeatable)', collect)
    .option('--hold <pin=0|1>', 'keep an input at one level (repeatable)', addPinLevel)
    .option('--fault-list <file>', 'write every fault with its status');
}

export function faultOptionsFromFlags(flags: FaultFlags): FaultOptions {
  const { faults, launch, enhanced, atSpeedPins, faultList, hold } = flags;
  return { faults, launch, enhanced, atSpeedPins, faultList, hold, ...timingOptionsOf(flags) };
}
