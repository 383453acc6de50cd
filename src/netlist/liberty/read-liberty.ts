/** Cell functions from a Liberty file. */
import type { SourceText } from '../../text/source.js';
import { tidyStorage } from '../behaviour/tidy-storage.js';
import { type Cell, type CellLibrary, sameCell } from '../cell.js';
import { namesIn } from '../logic.js';
import { bundlesOf } from './bundles.js';
import { withClockGateRoles } from './clock-gates.js';
import { type Group, groupsOf, logicOf, parseLibraries } from './groups.js';
import {
  compileOutput,
  compilePulls,
  directionOf,
  isResistor,
  opaqueBusesOf,
  type Pin,
  pinsOf,
  poweredDown,
  supplyLevels,
} from './pins.js';
import { withStateTable } from './state-tables.js';
import { compileFlipFlops, compileLatches } from './storage-groups.js';
import { findScanPins, testPinsOf, withTestCellStorage } from './test-cells.js';

/** Conditions on a cell's pins, outside which its functions may not hold. */
const PIN_CONSTRAINTS = ['pin_equal', 'pin_opposite', 'complementary_pin'];

const RESERVATIONS = ['dont_use', 'pad_cell', 'is_isolation_cell', 'is_level_shifter', 'always_on'];

const STORAGE_GROUPS = ['ff', 'ff_bank', 'latch', 'latch_bank'];

/** Adds what the state table, a clock gate's kind or the test cell says, where the storage groups leave off. */
function withOtherStorage(plain: Cell, group: Group, pins: Pin[]): Cell {
  const [table] = groupsOf(group, 'statetable');
  const hasGroups = groupsOf(group, ...STORAGE_GROUPS).length > 0;
  const cell = withClockGateRoles(table ? withStateTable(plain, table, pins) : plain, group, pins);
  if (hasGroups) return cell;
  if (cell.flipFlops.length > 0 || cell.latches?.length) return tidyStorage(cell);
  return table ? cell : withTestCellStorage(cell, group);
}

function compileCell(cell: Group, types: Group[]): Cell {
  const [name] = cell.names;
  const bundles = bundlesOf(cell, types);
  const pins = pinsOf(cell, bundles);
  const parts = [cell, ...cell.groups, ...pins];
  const [included] = parts.flatMap(({ attributes }) => attributes.get('include_file') ?? []);
  if (included) {
    throw cell.source.error(included.offset, `include_file is not read\n  put its text into ${name}`, 'unsupported');
  }
  const supplies = supplyLevels(cell, pins);
  const switched = groupsOf(cell, ...STORAGE_GROUPS, 'statetable').find((group) => poweredDown(group, pins, supplies));
  if (switched) {
    throw cell.source.error(switched.offset, 'storage that a signal pin powers down is not supported', 'unsupported');
  }
  const signals = pins.filter((pin) => directionOf(pin) !== 'internal');
  const buses = opaqueBusesOf(cell, bundles);
  const contention = logicOf(cell, 'contention_condition');
  const outputs = [...signals, ...buses]
    .filter((pin) => !isResistor(pin, [...signals, ...buses]))
    .flatMap((pin) => compileOutput(pin, [contention, poweredDown(pin, pins, supplies)]));
  const needed = new Set(parts.flatMap((part) => namesIn(logicOf(part, 'power_down_function'))));
  const plain: Cell = {
    pins: signals.map((pin) => pin.name),
    ignored: [...groupsOf(cell, 'pg_pin').flatMap((pin) => pin.names), ...buses.map((bus) => bus.name)],
    buses: new Map(
      bundles.flatMap(({ group, members }) => (group.kind === 'bus' ? [[group.names[0], members.toReversed()]] : [])),
    ),
    outputs,
    flipFlops: compileFlipFlops(cell, bundles),
    latches: compileLatches(cell, bundles),
    pulls: signals.flatMap(compilePulls),
    supplies: [...supplies].filter(([pin]) => needed.has(pin)).map(([pin, level]) => ({ pin, level })),
    area: Number(cell.attributes.get('area')?.[0]?.text) || undefined,
    isReserved: RESERVATIONS.some((attribute) => cell.attributes.get(attribute)?.[0]?.text === 'true') || undefined,
    notes: PIN_CONSTRAINTS.filter((attribute) => parts.some(({ attributes }) => attributes.has(attribute))).map(
      (attribute) => `cells whose ${attribute} is taken to hold, and not checked`,
    ),
  };
  const whole = withOtherStorage(plain, cell, pins);
  const marked = [...pins, ...testPinsOf(cell, types)];
  return { ...whole, flipFlops: whole.flipFlops.map((flop) => ({ ...flop, ...findScanPins(flop, marked) })) };
}

function compileDefinitions([first, ...others]: Group[], types: Group[]): Cell {
  const cell = compileCell(first, types);
  const rival = others.find((other) => !sameCell(cell, compileCell(other, types)));
  if (!rival) return cell;
  const { line } = first.source.locate(first.offset);
  throw rival.source.error(rival.offset, `cell ${rival.names[0]} is already defined, differently, on line ${line}`);
}

/** A cell's functions are parsed when it is first used, so an odd cell that the netlist lacks does no harm. */
export function readLiberty(source: SourceText): CellLibrary {
  const definitions = new Map<string, Group[]>();
  const libraries = parseLibraries(source);
  const types = libraries.flatMap((library) => groupsOf(library, 'type'));
  for (const library of libraries) {
    const [stray] = library.groups.filter(({ kind }) => !['cell', 'library', 'type'].includes(kind));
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
      cell ??= compileDefinitions(groups, types);
      return cell;
    });
  }
  return library;
}
