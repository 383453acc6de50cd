/** What is known of how a core responds: from its netlist, from a simulator's file, or from a good chip. */

import { ScanpackError } from '../../base/errors.js';
import { counted, grouped } from '../../base/numbers.js';
import { type FileResponses, fileResponses } from '../../compaction/file-responses.js';
import { netlistResponder, type Responder } from '../../compaction/responders.js';
import { collapseFaults } from '../../faults/collapse.js';
import { parseFault } from '../../faults/fault-names.js';
import type { FaultTable } from '../../faults/fault-table.js';
import type { Proofs } from '../../faults/proofs.js';
import type { NetlistShift } from '../../faults/shift/shift-links.js';
import type { PatternSet } from '../../patterns/pattern-set.js';
import { readPatterns } from '../../patterns/read-patterns.js';
import type { Circuit } from '../../simulation/circuit.js';
import { type Comparison, compareExpected } from '../../simulation/expected-responses.js';
import { bindPatterns, type ScanModel } from '../../simulation/scan-model.js';
import type { StuckAt } from '../../simulation/stuck-at.js';
import { timingOf } from '../../soc/wrapper.js';
import type { ResponsePlan } from '../plan/plan.js';
import { readWrapperFile, type WrapperFile } from '../stored/wrapper-file.js';
import { withBackwardShift } from './backward-shift.js';
import { explainingDecompressor } from './decompressor.js';
import { simulateShift } from './follow-netlist.js';
import { readTimedNetlist } from './timed-netlist.js';
import { withOutputs, withWrappedPins } from './wrapped-core.js';

export interface NetlistSource {
  source: 'netlist';
  respond: Responder;
  outputs: string[];
  model: ScanModel;
  /** `undefined` for a netlist without clocks. */
  shift: NetlistShift | undefined;
  /** Collapsed once, for relaxation and every grading. */
  faults: FaultTable;
  /** With the responses that the patterns expect. */
  comparison: Comparison;
  /** Where tests were generated. */
  proofs?: Proofs;
  /** Planted in the emulated core. */
  fault?: StuckAt;
}

export type ResponseSource =
  { source: 'none' } | NetlistSource | ({ source: 'file' } & FileResponses) | { source: 'chip'; signature: number };

const circuits = new WeakMap<ResponsePlan, Promise<Circuit>>();

/** Read once for each plan, however often it is loaded. */
export function circuitOf(plan: ResponsePlan & { source: 'netlist' }): Promise<Circuit> {
  const circuit = circuits.get(plan) ?? readCircuit(plan);
  circuits.set(plan, circuit);
  return circuit;
}

async function readCircuit(plan: ResponsePlan & { source: 'netlist' }): Promise<Circuit> {
  const wrapper = await wrapperOf(plan);
  const circuit = await readTimedNetlist(plan, wrapper && timingOf(wrapper));
  if (wrapper) return withWrappedPins(circuit, wrapper);
  return plan.outputs ? withOutputs(circuit, plan.outputs) : circuit;
}

/** The hardware around the netlist, where `insert` wrote it. */
export async function wrapperOf(plan: ResponsePlan): Promise<WrapperFile | undefined> {
  return plan.source === 'netlist' && plan.wrapper !== undefined ? readWrapperFile(plan.wrapper) : undefined;
}

export function checkExpected(circuit: Circuit, patterns: PatternSet): Comparison {
  const comparison = compareExpected(circuit, patterns);
  const { wrong, compared, firstWrong } = comparison;
  if (wrong === 0) return comparison;
  const cause = `the netlist contradicts ${grouped(wrong)} of the ${counted(compared, 'response bit')} that the patterns expect`;
  throw new ScanpackError('bad-input', `${cause}\n  ${firstWrong}`, { file: circuit.location.file });
}

export async function loadNetlist(
  plan: ResponsePlan & { source: 'netlist' },
  patterns: PatternSet,
): Promise<NetlistSource> {
  const circuit = await circuitOf(plan);
  const model = explainingDecompressor(circuit, patterns, () => bindPatterns(circuit, patterns));
  // First, since a chain in another order also explains why the responses differ.
  const shift = explainingDecompressor(circuit, patterns, () => simulateShift(model, patterns.design));
  const comparison = checkExpected(circuit, patterns);
  return {
    source: 'netlist',
    model,
    shift: withBackwardShift(model, patterns.design, shift),
    comparison,
    faults: collapseFaults(circuit, plan.faults?.models),
    respond: netlistResponder(model, patterns.design),
    outputs: model.outputNames,
  };
}

async function loadSource(plan: ResponsePlan, patterns: PatternSet): Promise<ResponseSource> {
  if (plan.source === 'netlist') return loadNetlist(plan, patterns);
  if (plan.source !== 'file') return plan;
  const simulated = await readPatterns(plan.file, { includeFolders: plan.includeFolders });
  return { source: 'file', ...fileResponses(simulated, patterns, plan.file) };
}

/** The fault goes into the first core that has such a net. */
function withFault(sources: ResponseSource[], text: string): ResponseSource[] {
  let firstFailure: unknown;
  for (const [core, known] of sources.entries()) {
    if (known.source !== 'netlist') continue;
    try {
      const fault = parseFault(known.model, text);
      if (fault.isSlow && known.model.cycles > 1 && !known.model.transitions) {
        throw new ScanpackError('usage', 'a slow net shows only if two pulses come at speed: give --faults transition');
      }
      return sources.with(core, { ...known, fault });
    } catch (error) {
      firstFailure ??= error;
    }
  }
  throw firstFailure;
}

export async function loadResponses(
  cores: { plan: ResponsePlan; patterns: PatternSet }[],
  inject: string | undefined,
): Promise<ResponseSource[]> {
  const sources: ResponseSource[] = [];
  for (const { plan, patterns } of cores) sources.push(await loadSource(plan, patterns));
  return inject === undefined ? sources : withFault(sources, inject);
}
