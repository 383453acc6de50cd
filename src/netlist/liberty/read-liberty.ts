/** Cell functions from a Liberty file. */
import type { SourceText } from '../../text/source.js';
import { type Cell, type CellLibrary, sameCell } from '../cell.js';
import { namesIn } from '../logic.js';
import { compileClockGate } from './clock-gates.js';
import { compileFlipFlop, compileLatch } from './flip-flops.js';
import { type Group, groupsOf, logicOf, parseLibraries } from './groups.js';
import {
  busesOf,
  compileOutput,
  compilePulls,
  directionOf,
  isResistor,
  pinsOf,
  poweredDown,
  supplyLevels,
} from './pins.js';

/** Conditions on a cell's pins, outside which its functions may not hold. */
const PIN_CONSTRAINTS = ['pin_equal', 'pin_opposite', 'complementary_pin'];

function compileCell(cell: Group): Cell {
  const [name] = cell.names;
  const pins = pinsOf(cell);
  const parts = [cell, ...cell.groups, ...pins];
  const [included] = parts.flatMap(({ attributes }) => attributes.get('include_file') ?? []);
  if (included) {
    throw cell.source.error(included.offset, `include_file is not read\n  put its text into ${name}`, 'unsupported');
  }
  const supplies = supplyLevels(cell, pins);
  const switched = groupsOf(cell, 'ff', 'latch').find((group) => poweredDown(group, pins, supplies));
  if (switched) {
    throw cell.source.error(switched.offset, 'storage that a signal pin powers down is not supported', 'unsupported');
  }
  const signals = pins.filter((pin) => directionOf(pin) !== 'internal');
  const buses = busesOf(cell);
  const contention = logicOf(cell, 'contention_condition');
  const outputs = [...signals, ...buses]
    .filter((pin) => !isResistor(pin, [...signals, ...buses]))
    .flatMap((pin) => compileOutput(pin, [contention, poweredDown(pin, pins, supplies)]));
  const needed = new Set(parts.flatMap((part) => namesIn(logicOf(part, 'power_down_function'))));
  return {
    pins: signals.map((pin) => pin.name),
    ignored: groupsOf(cell, 'pg_pin', 'bus').flatMap((pin) => pin.names),
    outputs,
    flipFlops: groupsOf(cell, 'ff').flatMap((group) => compileFlipFlop(cell, pins, group)),
    latches: groupsOf(cell, 'latch').flatMap(compileLatch),
    pulls: signals.flatMap(compilePulls),
    supplies: [...supplies].filter(([pin]) => needed.has(pin)).map(([pin, level]) => ({ pin, level })),
    notes: PIN_CONSTRAINTS.filter((attribute) => parts.some(({ attributes }) => attributes.has(attribute))).map(
      (attribute) => `cells whose ${attribute} is taken to hold, and not checked`,
    ),
    ...compileClockGate(cell, pins, outputs),
  };
}

function compileDefinitions([first, ...others]: Group[]): Cell {
  const cell = compileCell(first);
  const rival = others.find((other) => !sameCell(cell, compileCell(other)));
  if (!rival) return cell;
  const { line } = first.source.locate(first.offset);
  throw rival.source.error(rival.offset, `cell ${rival.names[0]} is already defined, differently, on line ${line}`);
}

/** A cell's functions are parsed when it is first used, so an odd cell that the netlist lacks does no harm. */
export function readLiberty(source: SourceText): CellLibrary {
  const definitions = new Map<string, Group[]>();
  for (const library of parseLibraries(source)) {
    const [stray] = library.groups.filter(({ kind }) => kind !== 'cell' && kind !== 'library');
    if (stray) throw source.error(stray.offset, `this ${stray.kind} group is in no cell`);
    for (const group of groupsOf(library, 'cell')) {
      const groups = definitions.get(group.names[0]) ?? [];
      groups.push(group);
      definitions.set(group.names[0], groups);
    }
  }
  const library: CellLibrary = new Map();
  for (const [name, groups] of definitions) {
    let cell: Cell | undefined;
    library.set(name, () => {
      cell ??= compileDefinitions(groups);
      return cell;
    });
  }
  return library;
}
