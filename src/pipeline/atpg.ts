/** From a netlist to a pattern file. */

import { FILLS, type Fill } from '../atpg/fill-kinds.js';
import { withLaunch } from '../atpg/protocol/given-launch.js';
import { type LaunchRequest, launchLayout } from '../atpg/protocol/launch-layouts.js';
import { bidirectionalPins, moveColumns, namedLayout, plainLayout } from '../atpg/protocol/layouts.js';
import { clockNotes, shiftFightNotes } from '../atpg/protocol/protocol-notes.js';
import { findProtocol, type ScanProtocol } from '../atpg/protocol/scan-protocol.js';
import { ScanpackError } from '../base/errors.js';
import { checkWritable, gzipped, writeWhole } from '../base/files/write-whole.js';
import { runOperation } from '../base/operation.js';
import type { ProgressOptions } from '../base/progress.js';
import { EFFORT_SCALE, type Effort } from '../coding/format.js';
import { describePatternCoverage, type PatternCoverage } from '../faults/fault-coverage.js';
import { coverageByModule, type ModuleCoverage } from '../faults/fault-list.js';
import type { FaultModel } from '../faults/fault-table.js';
import type { PatternSet, ScanDesign } from '../patterns/pattern-set.js';
import { isFillNote, readPatterns, readProtocol } from '../patterns/read-patterns.js';
import { type OutputType, typeForName, writePatterns } from '../patterns/write-patterns.js';
import type { Circuit } from '../simulation/circuit.js';
import { holdPins } from '../simulation/held-pins.js';
import { namesItsCells, wireCells } from '../simulation/wiring.js';
import { countPatterns, type PatternCounts } from './encode/encode-core.js';
import { type GeneratedPatterns, generatePatterns, precautionsFor } from './load/generate-patterns.js';
import { launchRequest } from './load/launch-request.js';
import { circuitOf, loadNetlist } from './load/responses.js';
import { checkFaultOptions, type FaultOptions, writeFaultList } from './plan/fault-options.js';
import type { DesignOptions } from './plan/options.js';
import { planEffort, planResponses, type ResponsePlan } from './plan/plan.js';
import { launchNotes } from './run/launch-notes.js';
import { extendedPatterns, launchPatterns, testerPatterns } from './tester-patterns.js';

export interface AtpgOptions extends Omit<DesignOptions, 'netlist'>, FaultOptions, ProgressOptions {
  /** Default: `stil` for a name that ends in `.stil` or `.stil.gz`, else `cubes`. */
  to?: OutputType;
  effort?: Effort;
  /** Default: the X bits stay. */
  fill?: Fill;
  /** For the random fill. Default: 1. */
  seed?: number;
  /** A STIL file, with or without patterns, that states the chains, the shift and the constant pins. */
  protocol?: string;
  /** A pattern set or a file's path. Its vectors go first, and only the faults that they miss are aimed at. */
  topUp?: PatternSet | string;
  /** Folders, besides the including file's own, from which STIL may include files. */
  includeFolders?: string[];
}

export interface AtpgResult {
  ok: true;
  /** Of the file. */
  patterns: PatternCounts;
  /** Only with `topUp`: how many of the vectors were given. */
  givenVectors?: number;
  /** Those of the netlist. None if it is not stitched. */
  chains: { scanIn: string; scanOut: string; length: number }[];
  coverage: PatternCoverage;
  modules: ModuleCoverage[];
  /** The buses and bidirectional pins on which the patterns may cause a fight. */
  unavoidable: string[];
  notes: string[];
}

type NetlistPlan = ResponsePlan & { source: 'netlist' };
type Settings = AtpgOptions & { to: OutputType; models?: FaultModel[]; request?: LaunchRequest };

interface Outcome {
  generated: GeneratedPatterns;
  file: PatternSet;
  givenVectors?: number;
}

const completion = ({ effort, fill, seed, models, onProgress }: Settings): Parameters<typeof generatePatterns>[3] => ({
  effort: EFFORT_SCALE[planEffort(effort)],
  fill,
  seed,
  models,
  onProgress,
});

/** Cube text knows one protocol: every clock rests at 0 and pulses, and nothing sets the chip up. */
function cubeTextNotes({ clocks, setup }: ScanProtocol): string[] {
  const isLost = [...clocks.values()].includes(1) || setup?.some(({ pulses }) => pulses.length > 0);
  return isLost ? ["cube text keeps neither the protocol's setup nor clocks that rest at 1: write STIL for those"] : [];
}

async function generateAfresh(circuit: Circuit, settings: Settings): Promise<Outcome> {
  const { to, hold, includeFolders, request } = settings;
  const stated: ScanDesign | undefined =
    settings.protocol === undefined ? undefined : await readProtocol(settings.protocol, includeFolders);
  const protocol = findProtocol(circuit, hold, stated);
  const named = to === 'stil' ? namedLayout(protocol) : undefined;
  // Where both file types can say the same, they get the same vectors.
  const isSimple = circuit.flipFlops.every(({ clock }) => clock === undefined) && bidirectionalPins(circuit).size === 0;
  const shape = launchLayout(protocol, named && (request || !isSimple) ? named : plainLayout(protocol), request);
  const precautions = { racing: protocol.racing, levels: protocol.captureLevels };
  const generated = await generatePatterns(circuit, shape, precautions, completion(settings));
  const { model, patterns } = generated;
  const notes = [
    ...clockNotes(protocol, named ? undefined : 'cube text cannot keep them apart, and STIL can'),
    ...shiftFightNotes(protocol),
    ...(named ? [] : cubeTextNotes(protocol)),
  ];
  if (named && request)
    return { generated, file: { ...launchPatterns(model, patterns, protocol.chains.length > 0), notes } };
  const file = named ? testerPatterns(model, patterns.cubes, shape === named ? named.design : named) : patterns;
  return { generated, file: { ...file, notes } };
}

/** Fails unless the vectors mean the same in the other file type's columns. */
function checkMovable(
  { cells, cycles, constants }: GeneratedPatterns['model'],
  protocol: ScanProtocol,
  to: OutputType,
): void {
  const pulsesAll = [...protocol.clocks.keys()].every((clock) => constants[0].pulses.has(clock));
  const isPlain = cycles === 1 && pulsesAll && constants[0].pulses.size === protocol.clocks.size;
  const loaded = cells.filter(({ role }) => role === 'scan').length;
  const chained = protocol.chains.reduce((sum, chain) => sum + chain.cells.length, 0);
  const loadsAll = loaded === (chained || protocol.circuit.flipFlops.length);
  if (isPlain && loadsAll && cells.every(({ role }) => ['scan', 'input', 'unused'].includes(role))) return;
  const cause = `the given patterns choose their clocks, cycles or cells in a way that ${to === 'stil' ? 'the netlist does not allow' : 'cube text cannot say: write STIL'}`;
  throw new ScanpackError('usage', cause);
}

async function topUp(plan: NetlistPlan, source: PatternSet | string, settings: Settings): Promise<Outcome> {
  const { to, hold, includeFolders } = settings;
  const circuit = await circuitOf(plan);
  const read = typeof source === 'string' ? await readPatterns(source, { includeFolders }) : source;
  const given = holdPins(circuit, withLaunch(circuit, read, settings.request, hold), hold);
  const { model } = await loadNetlist(plan, given);
  const isNamed = namesItsCells(given.design);
  const keepsColumns = to === 'stil' ? isNamed && given.design.captures !== undefined : !isNamed;
  const protocol = keepsColumns ? undefined : findProtocol(circuit, hold);
  if (protocol) checkMovable(model, protocol, to);
  const options = { ...completion(settings), given: given.cubes };
  const generated = await generatePatterns(circuit, given, precautionsFor(model), options);
  const { cubes } = generated.patterns;

  let file = generated.patterns;
  if (!protocol && to === 'stil') {
    file = extendedPatterns(model, cubes, given);
  } else if (protocol && to === 'stil') {
    // The given vectors may turn scan on in a capture, so its enable keeps its cell.
    const free = [...protocol.captureLevels].filter(
      ([input]) => !model.cells.some((cell) => cell.role === 'input' && cell.input === input),
    );
    file = testerPatterns(model, cubes, namedLayout({ ...protocol, racing: [], captureLevels: new Map(free) }));
  } else if (protocol) {
    const { design, cubes: plain } = plainLayout(protocol);
    file = { design, cubes: moveColumns(cubes, model, wireCells(circuit, design, plain.cells).cells), notes: [] };
  }
  const notes = given.notes.filter((note) => !isFillNote(note) && !note.startsWith('the chip must already'));
  return { generated, file: { ...file, notes }, givenVectors: given.cubes.vectors };
}

function checkOptions({ to, fill, seed, protocol, topUp: given, effort }: Settings): void {
  const refuse = (cause: string): never => {
    throw new ScanpackError('usage', cause);
  };
  planEffort(effort);
  if (to !== 'stil' && to !== 'cubes') refuse(`the file type is cubes or stil, not ${JSON.stringify(to)}`);
  if (fill !== undefined && !FILLS.includes(fill))
    refuse(`the fill is one of ${FILLS.join(', ')}, not ${JSON.stringify(fill)}`);
  if (seed !== undefined && seed !== seed >>> 0) refuse('a seed is a 32-bit number');
  if (seed !== undefined && fill !== 'random') refuse('--seed goes with --fill random');
  if (protocol !== undefined && given !== undefined)
    refuse('give --protocol or --top-up, not both: given patterns keep their own protocol');
}

async function generateInto(path: string, netlist: string | string[], options: AtpgOptions): Promise<AtpgResult> {
  const plan = planResponses({ ...options, netlist }, undefined)(undefined);
  if (plan.source !== 'netlist' || plan.files.length === 0) throw new ScanpackError('usage', 'name the netlist');
  await checkFaultOptions(options, true);
  const [to, models] = [options.to ?? typeForName(path), plan.faults?.models];
  const settings = { ...options, to, models, request: await launchRequest(plan.faults) };
  checkOptions(settings);
  await checkWritable(path, options.faultList);
  options.onProgress?.({ stage: 'reading', done: 0 });
  const circuit = await circuitOf(plan);
  const { generated, file, givenVectors } = await (options.topUp === undefined
    ? generateAfresh(circuit, settings)
    : topUp(plan, options.topUp, settings));

  options.onProgress?.({ stage: 'writing', done: 0 });
  const text = writePatterns(file, settings.to);
  await writeWhole(path, /\.gz$/i.test(path) ? gzipped(text) : text);
  const { faults, model, shift, unavoidable } = generated;
  await writeFaultList(options, [{ circuit, faults }]);
  const fights = unavoidable.filter(({ kind }) => kind === 'bus' || kind === 'pin');
  const unstitched =
    'the netlist has no scan chains, so every flip-flop is taken for a scan cell, and only the captures are graded';
  return {
    ok: true,
    patterns: countPatterns(file.cubes),
    givenVectors,
    chains: (shift?.chains ?? []).map(({ scanIn, scanOut, cells }) => ({
      scanIn: circuit.inputs[scanIn].name,
      scanOut: circuit.outputs[scanOut].name,
      length: cells.length,
    })),
    coverage: describePatternCoverage(circuit, faults),
    modules: coverageByModule({ circuit, faults }),
    unavoidable: [...new Set(fights.map(({ name }) => name))],
    notes: [
      ...model.notes,
      ...(shift && !shift.trace.isStitched ? [unstitched] : []),
      ...launchNotes(file.design.launch, model),
      ...file.notes,
      ...generated.patterns.notes,
    ],
  };
}

/** Generates tests for the faults of `netlist`, which is one path or several, and writes them to `file`. */
export function atpg(netlist: string | string[], file: string, options: AtpgOptions = {}): Promise<AtpgResult> {
  return runOperation(() => generateInto(file, netlist, options));
}
