/** Finds the library's cell for a wanted behaviour, whatever it and its pins are called. */
import { ScanpackError } from '../../base/errors.js';
import { recogniseScanPins } from '../../netlist/behaviour/scan-pins.js';
import type { Cell, CellLibrary, CellStorage } from '../../netlist/cell.js';
import { constant, type Logic, not, rewrite, supportOf } from '../../netlist/logic.js';
import { alwaysEqual, literalOf } from './cell-kinds.js';

const MAX_INPUTS = 6;
const STATE = 'the state';

export interface CellMatch {
  type: string;
  cell: Cell;
  /** The cell's pin for each pin of the wanted one. */
  pins: Map<string, string>;
  /** Of a scan cell. `level` is the one that shifts. */
  scan?: { enable: string; level: boolean; input: string };
}

const inputsOf = ({ pins, outputs }: Cell): string[] =>
  pins.filter((pin) => !outputs.some((output) => output.pin === pin));

/** The first is the list as it is. */
function* permutations(items: string[]): Generator<string[]> {
  if (items.length <= 1) yield items;
  else
    for (const [at, item] of items.entries())
      for (const rest of permutations(items.toSpliced(at, 1))) yield [item, ...rest];
}

/** A cell's functions with its pins renamed, and its one state under a fixed name. */
function viewOf(cell: Cell, names: Map<string, Logic>): { storage: Logic[]; outputs: Logic[][] } {
  const [flop] = cell.flipFlops;
  const [latch] = cell.latches ?? [];
  const stored: CellStorage | undefined = flop ?? latch;
  const renamed = (logic: Logic = constant(false)): Logic =>
    rewrite(logic, (name) =>
      name === stored?.state ? STATE : name === stored?.inverse ? not(STATE) : names.get(name),
    );
  const storage = flop ? [flop.clock, flop.next] : latch ? [latch.enable, latch.data] : [];
  return {
    storage: [...storage, stored?.clear, stored?.preset].map((logic) => renamed(logic)),
    outputs: cell.outputs.map(({ logic, threeState }) => [renamed(logic), renamed(threeState)]),
  };
}

/** The scan pins of a cell that shifts whatever its other synchronous inputs are. */
function scanPinsOf(cell: Cell): CellMatch['scan'] {
  const [flop] = cell.flipFlops;
  const { scanEnable, scanIn } = flop.scanEnable && flop.scanIn ? flop : recogniseScanPins(flop, inputsOf(cell));
  const [enable, input] = [literalOf(scanEnable), literalOf(scanIn)];
  if (!enable || !input?.level) return undefined;
  const shifted = rewrite(flop.next, (name) => (name === enable.name ? constant(enable.level) : undefined));
  return alwaysEqual(shifted, input.name) ? { enable: enable.name, level: enable.level, input: input.name } : undefined;
}

/** With set and clear both on, the cell must give what the wanted one promises. */
function agreesWhenBoth({ flipFlops: [wanted] }: Cell, { flipFlops: [offered] }: Cell): boolean {
  if (!wanted?.clear || !wanted.preset) return true;
  return (wanted.whenBoth ?? []).every((level, at) => !/^[LH]$/.test(level ?? '') || level === offered.whenBoth?.[at]);
}

function matchPins(wanted: Cell, cell: Cell, scan: CellMatch['scan']): Map<string, string> | undefined {
  const inputs = inputsOf(wanted);
  const offered = inputsOf(cell).filter((pin) => pin !== scan?.enable && pin !== scan?.input);
  if (offered.length !== inputs.length || inputs.length > MAX_INPUTS) return undefined;
  const goal = viewOf(wanted, new Map());
  const same = (one: Logic[], other: Logic[]): boolean => one.every((logic, at) => alwaysEqual(logic, other[at]));
  for (const order of permutations(offered.toSorted((a, b) => inputs.indexOf(a) - inputs.indexOf(b)))) {
    const names = new Map<string, Logic>(order.map((pin, at) => [pin, inputs[at]]));
    if (scan) names.set(scan.enable, constant(!scan.level));
    const view = viewOf(cell, names);
    if (!same(goal.storage, view.storage)) continue;
    const outputs = goal.outputs.map((output) => view.outputs.findIndex((other) => same(output, other)));
    if (outputs.includes(-1) || new Set(outputs).size < outputs.length) continue;
    return new Map([
      ...inputs.map((pin, at) => [pin, order[at]] as const),
      ...wanted.outputs.map(({ pin }, at) => [pin, cell.outputs[outputs[at]].pin] as const),
    ]);
  }
  return undefined;
}

/** Drive strength, as libraries end their cells' names: `_2`, `X2`, `D2BWP`. */
const strengthOf = (type: string): string | undefined => /\d+\D*$/.exec(type)?.[0];

export class CellFinder {
  /** The smallest first. */
  private readonly cells: [string, Cell][] = [];

  /** `isUsable` says whether the netlist can take a cell. */
  constructor(library: CellLibrary, isUsable: (type: string, cell: Cell) => boolean) {
    for (const [type, compile] of library) {
      try {
        const cell = compile();
        const isPlain = cell.outputs.every(
          ({ logic, strengths, mayFloat, unknownWhen }) =>
            logic !== undefined && !strengths && !mayFloat && supportOf(unknownWhen).length === 0,
        );
        if (isPlain && !cell.isReserved && !cell.buses?.size && !cell.pulls?.length && isUsable(type, cell))
          this.cells.push([type, cell]);
      } catch (error) {
        // A cell that cannot be read matters only to a netlist that uses it.
        if (!(error instanceof ScanpackError)) throw error;
      }
    }
    const size = ({ area, pins }: Cell): number => area || 1e9 + pins.length;
    this.cells.sort(([, one], [, other]) => size(one) - size(other));
  }

  /** The smallest cell that does what `wanted` does. */
  find(wanted: Cell): CellMatch | undefined {
    for (const match of this.matches(wanted, false)) return match;
    return undefined;
  }

  /** A scan cell that does so while it does not shift: the smallest with the drive strength of `type`, if there is one. */
  findScanCell(wanted: Cell, type = ''): CellMatch | undefined {
    const matches = wanted.flipFlops.length === 1 ? [...this.matches(wanted, true)] : [];
    const fewest = matches.filter(({ cell }) => cell.outputs.length === matches[0].cell.outputs.length);
    return fewest.find((match) => strengthOf(match.type) === strengthOf(type)) ?? matches[0];
  }

  private *matches(wanted: Cell, isScanCell: boolean): Generator<CellMatch> {
    for (const [type, cell] of this.cells) {
      if (
        cell.flipFlops.length !== wanted.flipFlops.length ||
        (cell.latches?.length ?? 0) !== (wanted.latches?.length ?? 0)
      )
        continue;
      const scan = isScanCell ? scanPinsOf(cell) : undefined;
      const pins = isScanCell && !scan ? undefined : matchPins(wanted, cell, scan);
      if (pins && agreesWhenBoth(wanted, cell)) yield { type, cell, pins, scan };
    }
  }
}
