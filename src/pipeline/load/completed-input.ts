/** A core's patterns, with what the netlist adds: its held pins, tests for the faults that they miss, or all tests. */

import { withLaunch } from '../../atpg/protocol/given-launch.js';
import type { Hazard, Precautions } from '../../atpg/protocol/hazards.js';
import { type LaunchRequest, launchLayout } from '../../atpg/protocol/launch-layouts.js';
import { bidirectionalPins, namedLayout, plainLayout } from '../../atpg/protocol/layouts.js';
import { clockNotes, shiftFightNotes } from '../../atpg/protocol/protocol-notes.js';
import { findProtocol } from '../../atpg/protocol/scan-protocol.js';
import { counted } from '../../base/numbers.js';
import type { OnProgress } from '../../base/progress.js';
import { EFFORT_SCALE } from '../../coding/format.js';
import type { FaultModel } from '../../faults/fault-table.js';
import { type Proofs, proofsOf } from '../../faults/proofs.js';
import type { CubeSet } from '../../patterns/cube-set.js';
import type { PatternSet } from '../../patterns/pattern-set.js';
import { readProtocol } from '../../patterns/read-patterns.js';
import type { Circuit } from '../../simulation/circuit.js';
import { holdPins } from '../../simulation/held-pins.js';
import type { PatternShape } from '../../simulation/scan-model.js';
import { wireCells } from '../../simulation/wiring.js';
import { selectWithCell } from '../../soc/wrapped-launch.js';
import type { CorePlan } from '../plan/plan.js';
import { changedHardwareNotes } from './changed-hardware.js';
import { explainingDecompressor } from './decompressor.js';
import { fitPatterns } from './fit-patterns.js';
import { type GeneratedPatterns, generatePatterns, precautionsFor } from './generate-patterns.js';
import { launchRequest, wrappedLaunch } from './launch-request.js';
import { readInput } from './read-input.js';
import { checkExpected, circuitOf, loadNetlist, wrapperOf } from './responses.js';
import { checkSameLogic } from './same-logic.js';
import { checkPort, checkWrapperHolds, wrappedLayout } from './wrapped-core.js';

export interface CompletedInput {
  patterns: PatternSet;
  /** Only if tests were generated. */
  search?: SearchFindings;
  /** On how the netlist fits inserted hardware. */
  fitNotes?: string[];
  /** Where inserted hardware can launch. With 0 it does not. */
  launchMode?: number;
}

export interface SearchFindings {
  proofs: Proofs;
  /** What the cubes rule out. */
  avoided: Hazard[];
  precautions: Precautions;
}

function completed(generated: GeneratedPatterns, precautions: Precautions, notes: string[]): CompletedInput {
  const { patterns, model, faults, avoided } = generated;
  return {
    patterns: { ...patterns, notes: [...notes, ...patterns.notes] },
    search: { proofs: proofsOf(model.circuit, faults), avoided, precautions },
  };
}

const modelsOf = ({ responses }: CorePlan): FaultModel[] | undefined =>
  responses.source === 'netlist' ? responses.faults?.models : undefined;

async function generateAll(
  circuit: Circuit,
  plan: CorePlan,
  launch?: LaunchRequest,
  onProgress?: OnProgress,
): Promise<CompletedInput> {
  const { input, generation, encoding } = plan;
  const stated = input.protocol === undefined ? undefined : await readProtocol(input.protocol, input.includeFolders);
  const found = findProtocol(circuit, input.hold, stated);
  // Pseudo-random bits in the clocks' cells would pulse them together anyway.
  const isTogether = generation.randomVectors > 0;
  const protocol = isTogether ? { ...found, racing: [] } : found;
  const hasScanCells = circuit.flipFlops.some(({ scanIn }) => scanIn !== undefined);
  const needsNames =
    protocol.chains.length + protocol.racing.length + bidirectionalPins(circuit).size > 0 || hasScanCells;
  const shape = launchLayout(protocol, needsNames || stated ? namedLayout(protocol) : plainLayout(protocol), launch);
  const precautions = { racing: protocol.racing, levels: protocol.captureLevels };
  const options = { effort: EFFORT_SCALE[encoding.effort], models: modelsOf(plan), onProgress };
  return completed(await generatePatterns(circuit, shape, precautions, options), precautions, [
    ...clockNotes(found, isTogether ? 'pseudo-random vectors cannot keep them apart' : undefined),
    ...shiftFightNotes(protocol),
    ...(found.setup ? ["the chip must already be in test mode: the firmware does not apply the protocol's setup"] : []),
  ]);
}

/** New vectors in the columns of `shape`, after any that are given. */
async function generateFor(
  circuit: Circuit,
  shape: PatternShape,
  plan: CorePlan,
  options: { given?: CubeSet; onProgress?: OnProgress },
): Promise<CompletedInput> {
  const { encoding, responses } = plan;
  const { cells, cycles } = wireCells(circuit, shape.design, shape.cubes.cells);
  const pinsYield = responses.source === 'netlist' && responses.wrapper !== undefined;
  const precautions = { ...precautionsFor({ circuit, cells, constants: cycles }), pinsYield };
  const effort = EFFORT_SCALE[encoding.effort];
  return completed(
    await generatePatterns(circuit, shape, precautions, { ...options, effort, models: modelsOf(plan) }),
    precautions,
    [],
  );
}

async function toppedUp(given: PatternSet, plan: CorePlan, onProgress?: OnProgress): Promise<CompletedInput> {
  const { input, responses } = plan;
  if (!input.topUp || responses.source !== 'netlist') return { patterns: given };
  const { model } = await loadNetlist(responses, given);
  const all = await generateFor(model.circuit, given, plan, { given: given.cubes, onProgress });
  const added = counted(all.patterns.cubes.vectors - given.cubes.vectors, 'vector');
  const notes = [...given.notes, `the given patterns are topped up with ${added}`, ...all.patterns.notes];
  return { ...all, patterns: { ...all.patterns, notes } };
}

/** `undefined` if there is nothing to add. */
export async function completeInput(plan: CorePlan, onProgress?: OnProgress): Promise<CompletedInput | undefined> {
  const { input, responses } = plan;
  const wrapper = await wrapperOf(responses);
  if (wrapper) checkPort(input, wrapper);
  if (responses.source !== 'netlist') return undefined;
  const launch = await launchRequest(responses.faults);
  if (input.patterns !== undefined && !input.hold && !input.topUp && !wrapper && !launch) return undefined;
  const file = input.patterns === undefined ? undefined : await readInput(input, onProgress);
  const circuit = await circuitOf(responses);
  const read = file && withLaunch(circuit, file, launch, input.hold);
  if (!wrapper) {
    if (!read) return generateAll(circuit, plan, launch, onProgress);
    return toppedUp(
      explainingDecompressor(circuit, read, () => holdPins(circuit, read, input.hold)),
      plan,
      onProgress,
    );
  }
  const select = selectWithCell(wrapper);
  const testsSelect = !read && select !== undefined && input.hold?.[select] === undefined;
  const request = launch && { ...launch, kind: read?.design.launch?.kind ?? launch.kind };
  const chosen = wrappedLaunch(wrapper, request, testsSelect);
  checkWrapperHolds(wrapper.module, (chosen ?? wrapper).captures, circuit, input.hold);
  const [shape, launchMode] = [wrappedLayout(circuit, wrapper, chosen), chosen?.mode ?? (wrapper.atSpeed && 0)];
  const fitNotes = [
    ...(await checkSameLogic(circuit, responses, wrapper)),
    ...(await changedHardwareNotes(responses, wrapper)),
  ];
  if (!read) return { ...(await generateFor(circuit, shape, plan, { onProgress })), fitNotes, launchMode };
  const fitted = explainingDecompressor(circuit, read, () => fitPatterns(circuit, wrapper, shape, read));
  checkExpected(circuit, read);
  return { ...(await toppedUp(fitted, plan, onProgress)), fitNotes, launchMode };
}
