/** The area of Verilog from `hardware/`, as Yosys synthesizes it. */
import { execFile } from 'node:child_process';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { PACKAGE_ROOT } from '../base/files/package-root.js';
import type { Compactor } from '../compaction/compactor.js';
import type { FilterSize } from '../compaction/filter/filter.js';

/** In two-input NAND gates, by the transistors of static CMOS: 2 for an inverter, and 24 for a plain flip-flop. */
const GATE_EQUIVALENTS: [RegExp, number][] = [
  [/^NOT$/, 0.5],
  [/^(NAND|NOR)$/, 1],
  [/^DFF_[PN]$/, 6],
  [/^DFF_[PN][PN][01]$/, 7],
];
const TIMEOUT_MS = 120_000;

/** In gate equivalents. `undefined` without a Yosys that can tell. */
export async function areaOf(
  module: string,
  parameters: Record<string, number>,
  files: readonly string[],
): Promise<number | undefined> {
  const settings = Object.entries(parameters).map(([name, value]) => `-set ${name} ${value}`);
  const script = `chparam ${settings.join(' ')} ${module}; synth -flatten -noabc -top ${module}; dffunmap; abc -g cmos2; opt_clean; stat`;
  const options = { cwd: join(PACKAGE_ROOT, 'hardware'), timeout: TIMEOUT_MS, maxBuffer: 2 ** 28 };
  const run = await promisify(execFile)('yosys', ['-p', script, ...files], options).catch(() => undefined);
  const statistics = run?.stdout.slice(run.stdout.lastIndexOf('Printing statistics')) ?? '';
  // Newer versions put the count first.
  const lines = [...statistics.matchAll(/^ +(?:(\d+) +)?\$_(\w+)_ *(\d*)$/gm)];
  const area = lines.reduce((sum, [, before, cell, after]) => {
    const [, each = Number.NaN] = GATE_EQUIVALENTS.find(([pattern]) => pattern.test(cell)) ?? [];
    return sum + each * Number(before ?? after);
  }, 0);
  return area > 0 ? Math.round(area) : undefined;
}

/** What a compactor adds to the released port: its filter, and the registers of that. */
export async function addedArea({ filter, verilog }: Compactor, size: FilterSize): Promise<number | undefined> {
  if (!filter) return 0;
  const parameters = { CHAINS: size.chains, OUTPUTS: Math.max(1, size.outputs), ...filter.verilogParameters?.(size) };
  const logic = await areaOf(filter.module, parameters, verilog);
  const widths = { SETTING_BITS: Math.max(1, filter.settingBits(size)), MASK_STEP: filter.maskStep?.(size) ?? 1 };
  const registers = await areaOf('scan_filter_registers', widths, verilog);
  return logic && registers && logic + registers;
}
