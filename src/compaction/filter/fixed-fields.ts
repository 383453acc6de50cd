/** What all compactors with a filter have in common. */
import type { Compactor } from '../compactor.js';
import { misrUnit } from '../misr-unit.js';
import type { FilterDesign } from './filter.js';

type FixedFields = Pick<Compactor, 'name' | 'toleratesUnknowns' | 'takesAllFaults' | 'filter' | 'unit' | 'verilog'>;

export function fixedFields(name: string, filter: FilterDesign): FixedFields {
  return {
    name,
    toleratesUnknowns: true,
    takesAllFaults: true,
    filter,
    unit: misrUnit,
    verilog: ['scan_port_misr.v', 'scan_register_front.v', 'scan_filter_registers.v', `${filter.module}.v`],
  };
}
