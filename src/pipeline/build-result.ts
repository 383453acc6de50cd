/** What `build` and `verify` report. These fields are their JSON. */

import type { CpuName } from '../chip/cpus.js';
import type { Params } from '../coding/format.js';
import type { ShiftPower } from '../soc/shift-power.js';
import type { Soc } from '../soc/soc.js';
import type { Verdict } from '../verify/job.js';
import type { PatternCounts } from './encode/encode-core.js';
import type { ChipAssumptions } from './run/chip-assumptions.js';
import type { Coverage } from './run/coverage.js';
import type { StreamResult } from './run/stream-result.js';

export interface ResponseResult {
  /** Where the good responses came from. */
  source: 'netlist' | 'file' | 'chip';
  /** Absent in older manifests. */
  compactor?: string;
  /** What the firmware compares with: the MISR, or with X-canceling the checksum of its parities. */
  signature: number;
  unknownBits: number;
  /** The share of the known response bits of which a single error fails the test. */
  observability: number;
  /** The compactor's control words, which count as payload. */
  controlBits: number;
  /** Added for the faults that the compactor would hide. Absent if there are none. */
  topUpVectors?: number;
}

/** What is stored in place of the given patterns. */
export interface RelaxedResult {
  patterns: PatternCounts;
  randomVectors: number;
  /** With stars: how many centres are stored. `patterns` then counts all the vectors that they give. */
  centres?: number;
  /** The cubes were generated anew, together with the compactor's selects. */
  withSelects?: true;
}

export interface CoreResult {
  name: string;
  format: string;
  params: Params;
  patterns: PatternCounts;
  size: { payloadBits: number };
  power: ShiftPower;
  responses?: ResponseResult;
  coverage?: Coverage;
  relaxed?: RelaxedResult;
  generated?: true;
}

export interface RunResult {
  instructions: number;
  cycles: number;
  seconds: number;
  peakStackBytes: number;
  ramTouchedBytes: number;
}

export interface BuildResult extends ChipAssumptions {
  ok: true;
  /** Where cores differ, their formats joined by `+`. */
  format: string;
  /** Empty with several cores. */
  params: Params;
  cpu: CpuName;
  /** Summed over the cores. */
  patterns: PatternCounts;
  size: {
    payloadBits: number;
    /** With start-up and the vector table. */
    codeBytes: number;
    romBytes: number;
    /** With the stack and the ring. */
    ramBytes: number;
    stackBytes: number;
  };
  /** The SoC's sizes, where it gives them. */
  limits: { romBytes?: number; ramBytes?: number };
  run: RunResult;
  /** Of the vectors as applied. */
  power: ShiftPower;
  /** The subfolders with a testbench, one for each core whose hardware `insert` wrote. */
  testbenches?: string[];
  /** Absent: the image does not check responses. With several cores, each has its own. */
  responses?: ResponseResult;
  /** The pattern file, when the image checks no responses and would with this file as `responses`. Not in the manifest. */
  ownResponses?: string;
  /** The image expects a signature of 0, so a good chip fails it. It serves to read that chip's signature. */
  probe?: true;
  /** Only with a netlist. */
  coverage?: Coverage;
  /** Only with `relax` or `random`. */
  relaxed?: RelaxedResult;
  /** The patterns were generated from the netlist. With several cores, each says so itself. */
  generated?: true;
  /** Only with a tester. */
  stream?: StreamResult;
  /** Only when the SoC lists cores. */
  cores?: CoreResult[];
  notes: string[];
}

export function isProbe({ responses }: Pick<BuildResult, 'responses'>): boolean {
  return responses?.source === 'chip' && responses.signature === 0;
}

export function runResult({ instructions, cycles, peakStackBytes, ramTouchedBytes }: Verdict, soc: Soc): RunResult {
  return { instructions, cycles, seconds: cycles / (soc.cpuMhz * 1e6), peakStackBytes, ramTouchedBytes };
}

export function limitsOf(soc: Soc): BuildResult['limits'] {
  return { romBytes: soc.rom.size, ramBytes: soc.ram.size };
}

export function sumPatterns(counts: PatternCounts[]): PatternCounts {
  const total = (key: keyof PatternCounts): number => counts.reduce((sum, count) => sum + count[key], 0);
  return { vectors: total('vectors'), cells: total('cells'), careBits: total('careBits'), rawBits: total('rawBits') };
}

export function sumRelaxed(cores: CoreResult[]): RelaxedResult | undefined {
  const all = cores.flatMap(({ relaxed }) => relaxed ?? []);
  if (all.length === 0) return undefined;
  const randomVectors = all.reduce((sum, relaxed) => sum + relaxed.randomVectors, 0);
  const centres = all.reduce((sum, relaxed) => sum + (relaxed.centres ?? 0), 0) || undefined;
  const withSelects = all.some((relaxed) => relaxed.withSelects) || undefined;
  return { patterns: sumPatterns(all.map(({ patterns }) => patterns)), randomVectors, centres, withSelects };
}
