/** The flags that put a simulated core behind the scan port, for `build` and `verify`. */

import type { Command } from 'commander';
import type { NetlistOptions } from '../pipeline/plan/options.js';
import { collect } from './pack-flags.js';

export function addNetlistFlags(command: Command): Command {
  return command
    .optionsGroup('Responses:')
    .option('--netlist <file>', "the core's netlist, as ISCAS .bench or structural Verilog")
    .option('--liberty <file>', "the functions of the netlist's cells (repeatable)", collect)
    .option('--top <module>', "the netlist's top module, if scanpack cannot tell which it is")
    .option('--inject <net/0|net/1>', 'plant a stuck-at fault in the emulated core');
}

export function netlistOptionsFromFlags({ netlist, liberty, top, inject }: NetlistOptions): NetlistOptions {
  return { netlist, liberty, top, inject };
}
