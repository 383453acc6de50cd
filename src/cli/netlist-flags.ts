/** The flags that name a design, wherever a netlist is read, and those that put it behind the scan port. */

import { type Command, Option } from 'commander';
import type { DesignOptions, NetlistOptions } from '../pipeline/plan/options.js';
import type { TimingOptions } from '../timing/timing-options.js';
import { collect } from './pack-flags.js';

export interface DesignFlags {
  netlist?: string[];
  /** Those of `--liberty` too, in the order of the command line. */
  cells?: string[];
  top?: string;
  blackBox?: string[];
}

export interface NetlistFlags extends DesignFlags {
  inject?: string;
}

class LibertyOption extends Option {
  override attributeName(): string {
    return 'cells';
  }
}

export function addDesignFlags(command: Command): Command {
  return command
    .option('--netlist <file>', "the core's netlist, as ISCAS .bench or structural Verilog (repeatable)", collect)
    .option('--cells <file>', "the netlist's cells, as Liberty or Verilog models (repeatable)", collect)
    .addOption(new LibertyOption('--liberty <file>', 'the same as --cells (repeatable)').argParser(collect))
    .option('--top <module>', "the netlist's top module, if scanpack cannot tell which it is")
    .option('--black-box <module>', "take this module's outputs as unknown; it needs no model (repeatable)", collect);
}

/** `first` is a netlist that the command takes as its argument. */
export function designOptionsFromFlags({ netlist, cells, top, blackBox }: DesignFlags, first?: string): DesignOptions {
  const files = first === undefined ? netlist : [first, ...(netlist ?? [])];
  return { netlist: files, liberty: cells, top, blackBoxes: blackBox };
}

/** The files that no output may overwrite. */
export function designFiles(options: DesignOptions & TimingOptions): string[] {
  const { netlist = [], liberty = [], cells = [], sdf = [], sdc = [] } = options;
  return [netlist, liberty, cells, sdf, sdc].flat();
}

export function addNetlistFlags(command: Command): Command {
  return addDesignFlags(command.optionsGroup('Responses:')).option(
    '--inject <net/0|net/1>',
    'plant a fault in the emulated core: NET/0, NET/1, NET/rise or NET/fall',
  );
}

export function netlistOptionsFromFlags(flags: NetlistFlags): NetlistOptions {
  return { ...designOptionsFromFlags(flags), inject: flags.inject };
}
