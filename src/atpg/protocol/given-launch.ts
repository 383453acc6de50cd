/** The launch of given patterns: a file's own, or for plain columns the one that the user names. */
import { ScanpackError } from '../../base/errors.js';
import { countCareBits } from '../../patterns/cube-set.js';
import { launchKindOf, withoutRepeatedCells } from '../../patterns/launch-cells.js';
import type { Launch, PatternSet } from '../../patterns/pattern-set.js';
import type { Circuit } from '../../simulation/circuit.js';
import type { Holds } from '../../simulation/held-pins.js';
import { NameIndex } from '../../simulation/name-index.js';
import { namesItsCells, wireCells } from '../../simulation/wiring.js';
import { type LaunchRequest, launchLayout, outputsFor } from './launch-layouts.js';
import { plainLayout } from './layouts.js';
import { findProtocol } from './scan-protocol.js';

/** A tool masks the outputs that it does not trust at speed. */
function measuredOutputs({ expected }: PatternSet): Launch['outputs'] {
  if (!expected || countCareBits(expected.outputs) === 0) return 'none';
  return expected.outputCells.some(({ cycle }) => cycle > 0) ? 'at-capture' : 'before-launch';
}

function withStatedLaunch(patterns: PatternSet, { kind: asked, atSpeedPins }: LaunchRequest): PatternSet {
  if (patterns.design.captures?.length === 1) {
    return {
      ...patterns,
      notes: [...patterns.notes, 'the patterns have one capture cycle, so they launch no transition'],
    };
  }
  const kind = launchKindOf(patterns);
  // To a pattern file, the launch cells of a stitched netlist look like cells that shift.
  if (asked && asked !== kind && (asked !== 'enhanced' || kind !== 'shift')) {
    const how = kind === 'enhanced' ? 'from launch cells' : `on ${kind}`;
    throw new ScanpackError('usage', `the patterns launch ${how}: leave --launch ${asked} out`);
  }
  const { design, ...set } = withoutRepeatedCells(patterns);
  const outputs = atSpeedPins ? 'at-capture' : measuredOutputs(patterns);
  return { ...set, design: { ...design, launch: { kind: asked ?? kind, outputs } } };
}

/** The number of columns tells whether there is one that leaves the launch out, and whether the inputs have two. */
function withPlainLaunch(circuit: Circuit, patterns: PatternSet, request: LaunchRequest, hold?: Holds): PatternSet {
  const protocol = findProtocol(circuit, hold);
  const launchFor = (changes: Partial<LaunchRequest>): Launch =>
    launchLayout(protocol, plainLayout(protocol), { ...request, ...changes }).design.launch as Launch;
  const asked = launchFor({});
  const single =
    request.atSpeedPins && circuit.flipFlops.length > 0 ? [launchFor({ atSpeedPins: false, withStuckAt: false })] : [];
  const fits = (launch: Launch): boolean => {
    try {
      wireCells(circuit, { ...patterns.design, launch }, patterns.cubes.cells);
      return true;
    } catch (error) {
      if (error instanceof ScanpackError) return false;
      throw error;
    }
  };
  const fitting = [asked, launchFor({ withStuckAt: !request.withStuckAt }), ...single].find(fits) ?? asked;
  const notes = single.includes(fitting)
    ? ['the cubes give each input one value, so no input changes at the launch']
    : [];
  const launch = { ...fitting, outputs: asked.outputs };
  return { ...patterns, design: { ...patterns.design, launch }, notes: [...patterns.notes, ...notes] };
}

/** A file that launches by a scan path which the netlist lacks cannot be simulated without its launch, for any faults. */
function impliedRequest({ inputs }: Circuit, patterns: PatternSet): LaunchRequest | undefined {
  const { captures = [], chains = [] } = patterns.design;
  if (captures.length < 2 || launchKindOf(patterns) === 'capture') return undefined;
  const isWired = new NameIndex(inputs.map(({ name }) => [name, true])).find(chains[0]?.scanIn ?? '');
  return isWired ? undefined : { atSpeedPins: false, withStuckAt: true };
}

export function withLaunch(
  circuit: Circuit,
  patterns: PatternSet,
  asked: LaunchRequest | undefined,
  hold?: Holds,
): PatternSet {
  const request = asked ?? impliedRequest(circuit, patterns);
  const { design } = patterns;
  if (!request || design.launch) return patterns;
  if (design.captures) return withStatedLaunch(patterns, request);
  if (!namesItsCells(design)) return withPlainLaunch(circuit, patterns, request, hold);
  if ((request.kind ?? 'capture') !== 'capture') {
    throw new ScanpackError('usage', `the patterns have no cells for --launch ${request.kind}`);
  }
  return { ...patterns, design: { ...design, launch: { kind: 'capture', outputs: outputsFor(request) } } };
}
