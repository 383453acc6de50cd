/** Holds the order and the inversions with which the port shifts the cubes' cells against a netlist's chains. */

import type { ScanpackError } from '../base/errors.js';
import type { NetlistChain } from '../simulation/shift/netlist-chains.js';
import { shiftError } from '../simulation/shift/netlist-chains.js';
import type { ShiftTrace } from '../simulation/shift/trace-shift.js';
import type { ScanCell } from '../simulation/test-pins.js';
import type { CellWiring } from '../simulation/wiring.js';
import { columnName } from '../simulation/wiring.js';
import type { Stitching } from './stitching.js';

export interface PortChains {
  chainLengths: readonly number[];
  stitching: Stitching | undefined;
  /** By chain: whether the signature takes it to invert from end to end. */
  inverting: readonly boolean[];
}

/** Gives, for each of the port's chains, the netlist's chains that it runs through, from the port's scan_in on. */
export function checkArrangement(
  trace: ShiftTrace,
  chains: NetlistChain[],
  cells: CellWiring[],
  { chainLengths, stitching, inverting }: PortChains,
): NetlistChain[][] {
  const byFirstCell = new Map(chains.map((chain) => [chain.cells[0].flop, chain]));
  const invertedColumns = new Set(stitching?.inverted);
  const nameOf = (column: number): string => columnName(trace.circuit, cells[column]);
  let end = 0;
  return chainLengths.map((length, portChain) => {
    const parting = (where: string, cause: string): ScanpackError =>
      shiftError(trace, `the netlist and the port's chain ${portChain} part at ${where}\n  ${cause}`);
    const start = end;
    end += length;
    const passed: NetlistChain[] = [];
    /** The cells of the netlist's chain that are still to come, the next one last. */
    let due: ScanCell[] = [];
    let arrivesInverted = false;
    for (let place = end - 1; place >= start; place--) {
      const column = stitching?.order?.[place] ?? place;
      const cell = cells[column];
      if (due.length === 0 && cell.role === 'scan') {
        const chain = byFirstCell.get(cell.flop);
        if (!chain) throw parting(nameOf(column), 'the image loads it as the first cell of a chain, and it is not');
        passed.push(chain);
        due = chain.cells.toReversed();
      }
      const wanted = due.pop();
      if (wanted && (cell.role !== 'scan' || cell.flop !== wanted.flop)) {
        throw parting(wanted.flop.name, `the image has ${nameOf(column)} in its place`);
      }
      const takenAsInverted = invertedColumns.has(column) !== (cell.role === 'scan' && cell.inverted);
      if (takenAsInverted !== (arrivesInverted !== (wanted?.inverted ?? false))) {
        throw parting(nameOf(column), 'the cell would get the inverse of its bits');
      }
      if (wanted && due.length === 0) arrivesInverted = arrivesInverted !== passed[passed.length - 1].inverting;
    }
    const cutOff = due.pop();
    if (cutOff) throw parting(cutOff.flop.name, "the port's chain ends before that cell, and the netlist's goes on");
    if (arrivesInverted !== (inverting[portChain] ?? false))
      throw parting('its end', 'one inverts, and the other does not');
    return passed;
  });
}
