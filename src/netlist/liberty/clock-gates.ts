/** Integrated clock gates. The cell's own latch or state table says what enables it; the pins' roles come last. */
import type { Cell, CellOutput } from '../cell.js';
import { assignmentsOf, combine, inverse, isTrue, type Logic, namesIn, substitute, sumOfPrimes } from '../logic.js';
import { type Group, groupsOf, logicOf, textOf } from './groups.js';
import type { Pin } from './pins.js';

type GateLatch = NonNullable<Cell['gateLatch']>;

/** The latch, and what each name that reads it stands for. */
interface DescribedLatch {
  latch: GateLatch;
  readers: Map<string, Logic>;
}

const STATE = 'latched enable';

function fromLatchGroup(group: Group): DescribedLatch | undefined {
  const [enable, open] = [logicOf(group, 'data_in'), logicOf(group, 'enable')];
  if (!enable || !open || ['clear', 'preset', 'enable_also'].some((name) => group.attributes.has(name)))
    return undefined;
  const readers = new Map<string, Logic>([
    [group.names[0], STATE],
    [group.names[1], inverse(STATE)],
  ]);
  const shut = inverse(open);
  const isBuffer = typeof shut !== 'string' && shut.type === 'and' && shut.inputs.length === 1;
  return { latch: { state: STATE, clock: isBuffer ? shut.inputs[0] : shut, enable }, readers };
}

/** Each row as its symbols: the inputs, the present state and the next. A row with `L/H` stands for two. */
function tableRows(table: Group): string[][] {
  const rows = (textOf(table, 'table') ?? '').split(',').map((row) => row.match(/[^\s:\\]+/g) ?? []);
  return rows
    .filter((row) => row.length > 0)
    .flatMap((row) => [0, 1].map((half) => row.map((symbol) => symbol.split('/').at(-half) ?? symbol)));
}

/** A table of one node, which holds while the clock is high and follows the other inputs while it is low. */
function fromStateTable(table: Group, pins: Pin[], clock: string): DescribedLatch | undefined {
  const [inputs = [], nodes = []] = table.names.map((names) => names.match(/\S+/g) ?? []);
  const rows = tableRows(table);
  const cases = assignmentsOf(inputs);
  const isPlain = (row: string[]): boolean => row.length === inputs.length + 2 && /^[LH-]+[LHN]$/.test(row.join(''));
  if (!cases || nodes.length !== 1 || !rows.every(isPlain) || pins.some((pin) => pin.attributes.has('input_map'))) {
    return undefined;
  }
  const next = (high: Set<string>, state: string): string | undefined => {
    const levels = [...inputs.map((input) => (high.has(input) ? 'H' : 'L')), state];
    const found = rows.find((row) => levels.every((level, place) => row[place] === level || row[place] === '-'));
    return found?.at(-1) === 'N' ? state : found?.at(-1);
  };
  const isLatch = cases.every((high) =>
    (high.has(clock) ? /^LH$/ : /^(LL|HH)$/).test(`${next(high, 'L')}${next(high, 'H')}`),
  );
  if (!isLatch) return undefined;
  const enabling = cases.filter((high) => !high.has(clock) && next(high, 'L') === 'H');
  const enable = sumOfPrimes(
    inputs.filter((input) => input !== clock),
    enabling,
  );
  const named = pins.filter((pin) => textOf(pin, 'internal_node') === nodes[0]).map((pin) => pin.name);
  return {
    latch: { state: STATE, clock, enable },
    readers: new Map([nodes[0], ...named].map((name) => [name, STATE])),
  };
}

/** The simulation relies on this: while the latch is open, it cannot move an output. */
function hidesOpenLatch({ logic }: CellOutput, { clock }: GateLatch): boolean {
  if (!logic) return true;
  const cases = assignmentsOf([...namesIn(logic), ...namesIn(clock)].filter((name) => name !== STATE));
  const isSteady = (high: Set<string>): boolean => isTrue(logic, high) === isTrue(logic, new Set([...high, STATE]));
  return cases?.every((high) => isTrue(clock, high) || isSteady(high)) ?? false;
}

/** Undefined for any other cell, whose latch then stays unknown. */
export function compileClockGate(
  cell: Group,
  pins: Pin[],
  given: CellOutput[],
): Pick<Cell, 'outputs' | 'latches' | 'gateLatch'> | undefined {
  if (!/^latch_posedge(_precontrol)?$/.test(textOf(cell, 'clock_gating_integrated_cell') ?? '')) return undefined;
  const [clock, enable, test, out] = ['clock', 'enable', 'test', 'out'].map((role) =>
    pins.filter((pin) => textOf(pin, `clock_gate_${role}_pin`) === 'true').map((pin) => pin.name),
  );
  const [storage, ...more] = groupsOf(cell, 'latch', 'statetable', 'ff');
  if (clock.length !== 1 || enable.length !== 1 || out.length !== 1 || more.length > 0) return undefined;
  let described: DescribedLatch | undefined;
  if (!storage) {
    const read = namesIn(given.find(({ pin }) => pin === out[0])?.logic);
    const undeclared = read.filter(
      (name) => !pins.some((pin) => pin.name === name && textOf(pin, 'direction') !== 'internal'),
    );
    described = {
      latch: { state: STATE, clock: clock[0], enable: combine('or', [...enable, ...test]) },
      readers: new Map(undeclared.slice(0, 1).map((name) => [name, STATE])),
    };
  } else if (storage.kind !== 'ff') {
    described = storage.kind === 'latch' ? fromLatchGroup(storage) : fromStateTable(storage, pins, clock[0]);
  }
  if (!described) return undefined;
  const { latch, readers } = described;
  const outputs = given.map((output) => {
    const logic = output.logic ?? (output.pin === out[0] ? combine('and', [clock[0], STATE]) : undefined);
    return { ...output, logic: logic && substitute(logic, (name) => readers.get(name) ?? name) };
  });
  const latches = [{ state: STATE, enable: inverse(latch.clock), data: latch.enable }];
  return outputs.every((output) => hidesOpenLatch(output, latch)) ? { outputs, latches, gateLatch: latch } : undefined;
}
