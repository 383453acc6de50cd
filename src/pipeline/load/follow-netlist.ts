/** Makes the port's chains agree with a netlist's, or refuses, and says what the shift asks of the hardware. */

import { listNames } from '../../base/similar-names.js';
import type { PortSettings } from '../../chip/scan-port.js';
import { orderForFilter } from '../../compaction/filter/unknown-cells.js';
import { scanOutShape } from '../../compaction/stitched-core.js';
import type { NetlistShift } from '../../faults/shift/shift-links.js';
import type { ScanDesign } from '../../patterns/pattern-set.js';
import type { ScanModel } from '../../simulation/scan-model.js';
import type { NetlistChain } from '../../simulation/shift/netlist-chains.js';
import { findChains, shiftError } from '../../simulation/shift/netlist-chains.js';
import { findSharedClock } from '../../simulation/shift/shared-clocks.js';
import { heldPinNotes, shiftNotes } from '../../simulation/shift/shift-notes.js';
import { checkStatedChains } from '../../simulation/shift/stated-chains.js';
import type { ShiftTrace } from '../../simulation/shift/trace-shift.js';
import { traceShift } from '../../simulation/shift/trace-shift.js';
import { arrangeChains, columnsOfFlops } from '../../soc/arrange-chains.js';
import { checkArrangement } from '../../soc/check-arrangement.js';
import type { Core } from '../../soc/cores.js';
import type { PortOptions } from '../../soc/soc.js';
import type { Stitching } from '../../soc/stitching.js';
import { checkTwoWayPort } from './backward-shift.js';
import type { ResponseSource } from './responses.js';

/** How a core's cubes go through its port. */
export interface ScanRoute {
  port: PortSettings;
  stitching: Stitching | undefined;
}

const statesChains = ({ chains }: ScanDesign): boolean => chains?.some(({ scanIn }) => scanIn !== undefined) ?? false;

export function simulateShift(model: ScanModel, design: ScanDesign): NetlistShift | undefined {
  const trace = traceShift(model.circuit, model.cells, design);
  if (!trace?.isStitched) return trace && { trace, chains: [] };
  if (statesChains(design)) return { trace, chains: checkStatedChains(trace, design, model.cells) };
  return { trace, chains: findChains(trace, new Set(columnsOfFlops(model.cells).keys())) };
}

export function isStitched(responses: ResponseSource): boolean {
  return responses.source === 'netlist' && (responses.shift?.trace.isStitched ?? false);
}

/**
 * Patterns that state their chains keep them. Others are shifted in the order that the netlist's chains need, or if it has
 * none, in that which suits the port's filter.
 */
export function routeFor({ port, patterns }: Core, asked: PortOptions, responses: ResponseSource): ScanRoute {
  if (responses.source !== 'netlist' || statesChains(patterns.design)) return { port, stitching: undefined };
  const { shift } = responses;
  if (!shift?.trace.isStitched) {
    // A launch on shift counts on the cells' own order.
    const reorders = port.compactor !== undefined && patterns.design.launch?.kind !== 'shift';
    const order = reorders ? orderForFilter(responses.model, port.chainLengths) : undefined;
    return { port, stitching: order && { order } };
  }
  const exact = Array.isArray(asked.chains);
  const { chainLengths, stitching } = arrangeChains(shift.chains, responses.model.cells, port.chainLengths, exact);
  return { port: { ...port, chainLengths }, stitching };
}

function wiringNote({ circuit }: ShiftTrace, passed: NetlistChain[][], { stitching }: ScanRoute): string {
  const pinsOf = ({ scanIn, scanOut }: NetlistChain): string =>
    `${circuit.inputs[scanIn].name} to ${circuit.outputs[scanOut].name}`;
  const routes = passed.flatMap((chains, portChain) =>
    chains.length > 0 ? `chain ${portChain} of the port runs through ${chains.map(pinsOf).join(', then ')}` : [],
  );
  const order = stitching ? "are shifted in the order of the netlist's chains" : "follow the netlist's chains";
  return `the cubes' cells ${order}, as the manifest lists them: ${listNames(routes, 8)}`;
}

function checkOwnClocks(trace: ShiftTrace, passed: NetlistChain[][]): void {
  const shared = findSharedClock(trace, passed);
  if (!shared) return;
  throw shiftError(
    trace,
    `a port of serializers shifts each chain at its own time, and input ${trace.circuit.inputs[shared.input].name} ` +
      `clocks its chains ${shared.groups.join(' and ')}\n  set port.kind to slices, or give each chain a clock input of its own`,
  );
}

/** Fails unless shifting along `route` loads every cell of the netlist with its bit. Gives notes for the user. */
export function checkRoute(route: ScanRoute, design: ScanDesign, responses: ResponseSource): string[] {
  if (responses.source !== 'netlist' || !responses.shift) return heldPinNotes(design);
  const { model, shift } = responses;
  const { trace, chains } = shift;
  checkTwoWayPort(route.port, shift);
  const notes = [...shiftNotes(trace, chains, model), ...heldPinNotes(design)];
  if (!trace.isStitched) return notes;
  const { port, stitching } = route;
  const { inverting } = scanOutShape({ geometry: port, design, stitching });
  const passed = checkArrangement(trace, chains, model.cells, {
    chainLengths: port.chainLengths,
    stitching,
    inverting,
  });
  if (port.kind === 'serializers') checkOwnClocks(trace, passed);
  return statesChains(design) ? notes : [wiringNote(trace, passed, route), ...notes];
}
