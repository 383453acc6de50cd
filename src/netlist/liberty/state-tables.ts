/** Liberty's `statetable`. Each node that a function reads becomes a flip-flop or a latch, or else stays unknown. */
import { quoted } from '../../text/quoting.js';
import { type Machine, recogniseStorage } from '../behaviour/storage.js';
import { MAX_STATES, MAX_TABLE_INPUTS } from '../behaviour/tables.js';
import { type Cell, type CellFlipFlop, type CellLatch, mapFunctions } from '../cell.js';
import { constant, type Logic, not, substitute, type Trit, UNKNOWN, X } from '../logic.js';
import { type Group, soleValue, textOf } from './groups.js';
import { nodeOf, type Pin } from './pins.js';

interface StateTable {
  inputs: string[];
  nodes: string[];
  /** The symbols for the inputs and the nodes' present states, and those for the next states. */
  rows: { given: string[]; next: string[] }[];
}

const GIVEN = /^([LH-]|~?[RF])$/;
const NEXT = /^[LHXN-]$/;

/** A row with `L/H` stands for two. */
function parseTable(group: Group): StateTable {
  const [inputs = [], nodes = []] = group.names.map((names): string[] => names.match(/[^\s\\]+/g) ?? []);
  const table = soleValue(group, 'table');
  const rows = (table?.text.replace(/\/\*[\s\S]*?\*\//g, ' ') ?? '').split(',').flatMap((row) => {
    const symbols = row.match(/[^\s:\\]+/g) ?? [];
    return (symbols.length > 0 ? [0, 1] : []).map((half) => {
      const given = symbols.map((symbol) => (/^(L\/H|H\/L)$/.test(symbol) ? symbol[2 * half] : symbol));
      const next = given.splice(inputs.length + nodes.length);
      if (
        next.length === nodes.length &&
        given.every((one) => GIVEN.test(one)) &&
        next.every((one) => NEXT.test(one))
      ) {
        return { given, next };
      }
      throw group.source.error(table?.offset, `${quoted(symbols.join(' '))} is not a row of this table`);
    });
  });
  return { inputs, nodes, rows };
}

/** `columns` has the name that each input and each node reads. The first row that fits and says something counts. */
function machineOf({ inputs, rows: all }: StateTable, node: number, columns: string[], state: string): Machine {
  const rows = all.filter(({ next }) => next[node] !== '-');
  const own = inputs.length + node;
  const names = [...new Set(columns.filter((_, at) => at !== own && rows.some(({ given }) => given[at] !== '-')))];
  const places = columns.map((name, at) => (at === own ? names.length : names.indexOf(name)));
  const known = new Map<string, Trit>();
  const nextOf = (values: Trit[], changed: number): Trit => {
    const fits = (symbol: string, column: number): boolean => {
      const [value, hasChanged] = [values[places[column]], places[column] === changed];
      if (symbol === '-' || symbol === 'L' || symbol === 'H') return symbol === '-' || symbol === 'LH'[value];
      return (hasChanged && symbol.at(-1) === 'FR'[value]) !== (symbol[0] === '~');
    };
    const next = rows.find(({ given }) => given.every(fits))?.next[node] ?? 'X';
    return next === 'N' ? values[names.length] : ('LHX'.indexOf(next) as Trit);
  };
  // The table has no symbol for an unknown, so that gives what both its levels agree on.
  const merged = (values: Trit[], changed: number): Trit => {
    const key = `${values.join('')} ${changed}`;
    let next = known.get(key);
    if (next !== undefined) return next;
    const open = values.indexOf(X);
    const [low, high] = open < 0 ? [] : [merged(values.with(open, 0), changed), merged(values.with(open, 1), changed)];
    next = low === undefined ? nextOf(values, changed) : low === high ? low : X;
    known.set(key, next);
    return next;
  };
  return {
    state,
    inputs: names,
    inputNames: names,
    step: (values, changed, held) => merged([...values, held], changed),
  };
}

export function withStateTable(cell: Cell, group: Group, pins: Pin[]): Cell {
  let parsed: StateTable | undefined;
  const flipFlops: CellFlipFlop[] = [];
  const latches: CellLatch[] = [];
  const states = new Set<string>();

  /** A pin's `input_map` gives it a copy of the table that reads other names. */
  const stateOf = (table: StateTable, node: number, map: string[]): string => {
    const columns = [...table.inputs, ...table.nodes].map((name, at) => (map[at] && map[at] !== '-' ? map[at] : name));
    const state = `${node} of ${columns.toSpliced(table.inputs.length + node, 1).join(' ')}`;
    if (states.has(state) || states.size === MAX_STATES) return state;
    states.add(state);
    const machine = machineOf(table, node, columns, state);
    if (machine.inputs.length > MAX_TABLE_INPUTS) return state;
    const found = recogniseStorage({ ...machine, inputs: machine.inputNames.map((name) => read(name, map)) });
    if ('flipFlop' in found) flipFlops.push(found.flipFlop);
    else if ('latch' in found) latches.push(found.latch);
    else if ('logic' in found && found.logic !== UNKNOWN)
      latches.push({ state, enable: constant(true), data: found.logic });
    return state;
  };
  const read = (name: string, map: string[] = []): Logic => {
    const pin = pins.find((found) => found.name === name || nodeOf(found.name) === name);
    const node = pin && textOf(pin, 'internal_node');
    if (pin && !node && name === pin.name && textOf(pin, 'direction') === 'input') return name;
    parsed ??= parseTable(group);
    const place = parsed.nodes.indexOf(node ?? pin?.name ?? name);
    if (place < 0) return name;
    const own = pin && node ? pin.attributes.get('input_map')?.[0]?.text.match(/[^\s\\]+/g) : map;
    const state = stateOf(
      parsed,
      place,
      (own ?? []).map((mapped) => pin?.peers?.get(mapped) ?? mapped),
    );
    return pin && textOf(pin, 'inverted_output') === 'true' ? not(state) : state;
  };

  const reading = mapFunctions(cell, (logic) => substitute(logic, read));
  return {
    ...reading,
    flipFlops: [...reading.flipFlops, ...flipFlops],
    latches: [...(reading.latches ?? []), ...latches],
  };
}
