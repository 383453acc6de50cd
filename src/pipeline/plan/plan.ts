/** Resolves and checks the options once, before any long work: a plan for each core, with every default filled in. */

import { ScanpackError } from '../../base/errors.js';
import { grouped } from '../../base/numbers.js';
import type { Effort } from '../../coding/format.js';
import { EFFORTS } from '../../coding/format.js';
import { STARS } from '../../coding/stars/format.js';
import type { Compactor } from '../../compaction/compactor.js';
import { misr } from '../../compaction/misr/index.js';
import { checkRunsOn, filterOf } from '../../compaction/port-filter.js';
import { compactorNamed } from '../../compaction/registry.js';
import type { MemoryInitKind, MemoryInitOptions } from '../../image/files/memory-init.js';
import { checkMemoryInitOptions, DEFAULT_MEMORY_INIT } from '../../image/files/memory-init.js';
import type { ReadDesignOptions } from '../../netlist/design-options.js';
import type { PatternSet } from '../../patterns/pattern-set.js';
import type { Holds } from '../../simulation/held-pins.js';
import { overlay, portOf, resolveSoc } from '../../soc/resolve-soc.js';
import type { ShiftPower } from '../../soc/shift-power.js';
import type { PortOptions, Soc, SocCore } from '../../soc/soc.js';
import type { StoredTiming, TimingOptions, WrapperTiming } from '../../timing/timing-options.js';
import { type Budget, planBudget } from './budget.js';
import { type FaultPlan, planFaults } from './fault-options.js';
import { checkModes } from './modes.js';
import type { BuildOptions, PackOptions, ResponseOptions } from './options.js';
import type { Recipe } from './recipes.js';
import { isAuto, recipesFor } from './recipes.js';
import { planTiming } from './timing-plan.js';

/** Where a core's patterns are, and the port that they go through. */
export interface CoreInput {
  /** Only the cores that a SoC file lists have names. */
  name?: string;
  /** A pattern set, or a file's path. `undefined`: they are generated from the netlist. */
  patterns: PatternSet | string | undefined;
  includeFolders: string[];
  port: PortOptions;
  balanceWrapper: boolean;
  /** These three take a netlist. */
  hold?: Holds;
  topUp?: boolean;
  protocol?: string;
}

/** Where a good chip's responses come from. */
export type ResponsePlan =
  | { source: 'none' }
  | {
      source: 'netlist';
      files: string[];
      reading: ReadDesignOptions;
      /** Absent: stuck-at faults. */
      faults?: FaultPlan;
      /** Absent: every path is in time, or else as a manifest has it. */
      timing?: TimingOptions;
      builtTiming?: StoredTiming;
      /** As a manifest has it. */
      wrapperTiming?: WrapperTiming;
      /** The path of `wrapper.json`, or else the order of the outputs if a manifest has settled it. */
      wrapper?: string;
      outputs?: string[];
    }
  | { source: 'file'; file: string; includeFolders: string[] }
  | { source: 'chip'; signature: number };

export interface GenerationPlan {
  relax: boolean;
  randomVectors: number;
  /** For the whole image, and so the same for all cores. */
  budget?: Budget;
  /** Relaxation applies no spare vectors. */
  addsNoVectors?: boolean;
}

export interface EncodingPlan {
  recipes: Recipe[];
  /** Whether a format that breaks a limit may try its variants. */
  auto: boolean;
  keepOrder: boolean;
  effort: Effort;
  maxPower: Partial<ShiftPower>;
}

export interface CorePlan {
  input: CoreInput;
  responses: ResponsePlan;
  generation: GenerationPlan;
  encoding: EncodingPlan;
  /** The one that was asked for, which is the same for all cores. */
  compactor?: Compactor;
}

export interface Plan {
  soc: Soc;
  cores: CorePlan[];
  /** A fault to plant in the first core that has such a net. */
  inject: string | undefined;
}

/** The memory-init files that a build writes. */
export interface MemoryInitPlan {
  kinds: MemoryInitKind[];
  layout: MemoryInitOptions;
}

const MAX_RANDOM_VECTORS = 2 ** 20;

export const generates = ({ relax, randomVectors }: GenerationPlan): boolean => relax || randomVectors > 0;

/** No patterns are given, so scanpack makes its own. */
export const hasOwnPatterns = ({ input }: CorePlan): boolean => input.patterns === undefined;

export function planInputs(patterns: PatternSet | string | undefined, soc: Soc, options: BuildOptions): CoreInput[] {
  const { includeFolders = [], balanceWrapper = false, hold, topUp, protocol } = options;
  const shared = { includeFolders, balanceWrapper, hold, topUp, protocol };
  checkModes({ patterns: patterns !== undefined, listedCores: soc.cores !== undefined });
  if (!soc.cores && (patterns ?? options.netlist) !== undefined) return [{ ...shared, patterns, port: soc.port }];
  if (!soc.cores) throw new ScanpackError('usage', 'give a pattern file, a netlist, or a SoC file that lists cores');
  return soc.cores.map(({ name, patterns, port, ...own }) => ({
    ...shared,
    name,
    patterns,
    hold: own.hold ?? hold,
    protocol: own.protocol ?? protocol,
    port: portOf(soc, port),
  }));
}

export function planEffort(effort: Effort = 'normal'): Effort {
  if (EFFORTS.includes(effort)) return effort;
  throw new ScanpackError('usage', `the effort is one of ${EFFORTS.join(', ')}, not ${JSON.stringify(effort)}`);
}

export function planEncoding(options: PackOptions & Pick<BuildOptions, 'maxVectors' | 'maxSeconds'>): EncodingPlan {
  const { format, params, keepOrder = false, maxPower = {} } = options;
  const effort = planEffort(options.effort);
  if (format === STARS.name && !planBudget(options)) {
    throw new ScanpackError('usage', 'stars are made by `build` from a netlist, with --max-vectors or --max-time');
  }
  return { recipes: recipesFor(format, params), auto: isAuto(format), keepOrder, effort, maxPower };
}

const NETLIST_FLAGS = [
  ['liberty', '--cells or --liberty'],
  ['cells', '--cells or --liberty'],
  ['top', '--top'],
  ['blackBoxes', '--black-box'],
  ['inject', '--inject'],
] as const;

/** What a listed core leaves out comes from the options. */
function planReading(options: ReadDesignOptions, own: ReadDesignOptions = {}): ReadDesignOptions {
  const { liberty, cells } = (own.liberty ?? own.cells) ? own : options;
  return { liberty, cells, top: own.top ?? options.top, blackBoxes: own.blackBoxes ?? options.blackBoxes };
}

/** Gives each core's plan by its name. */
export function planResponses(
  options: ResponseOptions,
  listed: SocCore[] | undefined,
): (name: string | undefined) => ResponsePlan {
  const { responses, signature, includeFolders = [] } = options;
  checkModes({
    netlist: options.netlist !== undefined,
    responses: responses !== undefined,
    signature: signature !== undefined,
    listedCores: listed !== undefined,
  });
  if (signature !== undefined && signature !== signature >>> 0) {
    throw new ScanpackError('usage', 'a signature is a 32-bit number');
  }
  const hasNetlist = options.netlist !== undefined || listed?.some(({ netlist }) => netlist);
  const needsNetlist = NETLIST_FLAGS.find(([key]) => options[key] !== undefined);
  if (needsNetlist && !hasNetlist) throw new ScanpackError('usage', `${needsNetlist[1]} goes with --netlist`);

  const faults = planFaults(options);

  return (name) => {
    const own = listed?.find((core) => core.name === name);
    const netlist = own?.netlist ?? options.netlist;
    if (netlist !== undefined)
      return {
        source: 'netlist',
        files: [netlist].flat(),
        reading: planReading(options, own),
        faults,
        timing: planTiming(options, own, faults),
        wrapper: own?.wrapper,
      };
    if (own?.wrapper) throw new ScanpackError('usage', `core ${name} has a wrapper, so it needs its netlist`);
    if (responses !== undefined) return { source: 'file', file: responses, includeFolders };
    return signature === undefined ? { source: 'none' } : { source: 'chip', signature };
  };
}

function planGeneration(options: BuildOptions, soc: Soc): GenerationPlan {
  const { relax = false, random = 0, netlist } = options;
  const budget = planBudget(options);
  if (!Number.isInteger(random) || random < 0 || random > MAX_RANDOM_VECTORS) {
    throw new ScanpackError('usage', `--random takes 0 to ${grouped(MAX_RANDOM_VECTORS)} vectors`);
  }
  const generation = { relax: relax || budget !== undefined, randomVectors: random, budget };
  const netlists = soc.cores?.map((core) => core.netlist) ?? [netlist];
  if (generates(generation) && netlists.includes(undefined)) {
    const flags = budget ? '--max-vectors and --max-time' : '--relax and --random';
    throw new ScanpackError('usage', `${flags} need ${soc.cores ? "every core's netlist" : '--netlist'}`);
  }
  const reorder = soc.tester?.onOverflow === 'reorder';
  checkModes({ generation: generates(generation), budget: budget !== undefined, random: random > 0, reorder });
  return generation;
}

function planCompactor({ compactor: name = 'auto' }: BuildOptions, cores: CorePlan[]): Compactor | undefined {
  for (const { input } of cores) filterOf(input.port);
  if (name === 'auto') return undefined;
  const compactor = compactorNamed(name);
  const sources = cores.map(({ responses }) => responses.source);
  if (sources.every((source) => source === 'none')) {
    throw new ScanpackError('usage', '--compactor needs the responses: give --netlist or --responses');
  }
  checkModes({ signature: sources.includes('chip'), plannedCompactor: compactor !== misr });
  for (const { input, responses } of cores)
    if (responses.source !== 'none') checkRunsOn(compactor, input.port, input.name);
  return compactor;
}

export function planMemoryInit(options: BuildOptions): MemoryInitPlan {
  const layout = overlay(DEFAULT_MEMORY_INIT, options.memoryInit);
  checkMemoryInitOptions(layout);
  return { kinds: ['vmem', ...(['coe', 'mif'] as const).filter((kind) => options[kind])], layout };
}

/** A core whose patterns are stored as given, and whose responses are not checked. */
export function planPacking(input: CoreInput, encoding: EncodingPlan): CorePlan {
  return { input, responses: { source: 'none' }, generation: { relax: false, randomVectors: 0 }, encoding };
}

function checkCompletion({ name, patterns, topUp, protocol, hold }: CoreInput, { source }: ResponsePlan): void {
  checkModes({ protocol: protocol !== undefined, givenPatterns: patterns !== undefined });
  if (source === 'netlist') return;
  if (topUp) throw new ScanpackError('usage', `--top-up needs ${name ? "every core's netlist" : '--netlist'}`);
  if (name && hold) throw new ScanpackError('usage', `core ${name} has no netlist, so none of its pins can be held`);
}

/** For the one core that `insert` lists, patterns and a netlist may be given as they are without a SoC file. */
export function planBuild(patterns: PatternSet | string | undefined, options: BuildOptions): Plan {
  const soc = resolveSoc(options.soc);
  const [only, ...others] = soc.cores ?? [];
  if (!only?.wrapper || others.length > 0) return planCores(patterns, soc, options);
  const cores = [{ ...only, netlist: options.netlist ?? only.netlist }];
  return planCores(undefined, { ...soc, cores }, { ...options, netlist: undefined }, patterns);
}

function planCores(
  patterns: PatternSet | string | undefined,
  soc: Soc,
  options: BuildOptions,
  inPlaceOfListed?: PatternSet | string,
): Plan {
  const encoding = planEncoding(options);
  const responsesOf = planResponses(options, soc.cores);
  const generation = planGeneration(options, soc);
  // Another order would change the fill that relaxation counts on.
  const ofOwnTests = { ...generation, relax: soc.tester?.onOverflow !== 'reorder' };
  const cores = planInputs(patterns, soc, options).map((listed) => {
    const input = { ...listed, patterns: inPlaceOfListed ?? listed.patterns };
    const responses = responsesOf(input.name);
    checkCompletion(input, responses);
    return { input, responses, generation: input.patterns === undefined ? ofOwnTests : generation, encoding };
  });
  const compactor = planCompactor(options, cores);
  return { soc, cores: cores.map((core) => ({ ...core, compactor })), inject: options.inject };
}
