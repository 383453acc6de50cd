/** A pass speaks for the hardware that `wrapper.json` describes. The Verilog beside it is what goes on the chip. */
import { dirname } from 'node:path';
import { listNames } from '../../base/similar-names.js';
import type { ResponsePlan } from '../plan/plan.js';
import { changedFiles } from '../stored/checksums.js';
import type { WrapperFile } from '../stored/wrapper-file.js';

/** The netlist is simulated as it is, and a file that is missing may only have moved. */
export async function changedHardwareNotes(plan: ResponsePlan, wrapper: WrapperFile | undefined): Promise<string[]> {
  if (!wrapper || plan.source !== 'netlist' || plan.wrapper === undefined) return [];
  const verilog = Object.entries(wrapper.files).filter(([name]) => name.endsWith('.v') && name !== wrapper.netlist);
  const changed = await changedFiles(dirname(plan.wrapper), Object.fromEntries(verilog));
  const names = changed.flatMap(({ name, isMissing }) => (isMissing ? [] : name));
  if (names.length === 0) return [];
  return [
    `the emulator runs the hardware as insert wrote it, so only the testbench can prove the changes in ${listNames(names)}`,
  ];
}
