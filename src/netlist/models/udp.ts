/** User-defined primitives: their tables, and what these give (IEEE 1364-2005, clause 8). */
import { counted } from '../../base/numbers.js';
import { quoted } from '../../text/quoting.js';
import type { Tokens } from '../../text/tokens.js';
import { type Trit, X } from '../logic.js';
import { takeName } from '../verilog/expressions.js';

/** Bit n is set if the value n is among them. */
type Levels = number;

interface Row {
  /** For the input with an edge, the levels that the edge leads to. */
  inputs: Levels[];
  /** Bit 3 × from + to is set for each change that fits. */
  edge?: { input: number; changes: number };
  state: Levels;
  /** Absent for no change. */
  next?: Trit;
}

export interface Udp {
  /** The output, and then the inputs. */
  ports: string[];
  isSequential: boolean;
  /** Those without an edge come first, since they override the others. */
  rows: Row[];
}

const ANY = 0b111;
const LEVELS: Record<string, Levels> = { 0: 0b001, 1: 0b010, x: 0b100, b: 0b011, '?': ANY };
const SHORTHANDS: Record<string, string[]> = {
  r: ['01'],
  f: ['10'],
  p: ['01', '0x', 'x1'],
  n: ['10', '1x', 'x0'],
  '*': ['??'],
};
const ROW = /^((?:[01xb?rfpn*]|\([01xb?]{2}\))+):(?:([01xb?]):)?([01x-])$/;
const MAX_ROWS = 4096;

const has = (set: number, member: number): boolean => ((set >> member) & 1) === 1;

function changesOf(symbol: string): number {
  let changes = 0;
  for (const [from, to] of SHORTHANDS[symbol] ?? [symbol.slice(1, 3)]) {
    for (const before of [0, 1, X]) changes |= has(LEVELS[from], before) ? LEVELS[to] << (3 * before) : 0;
  }
  return changes;
}

function parseRow(tokens: Tokens, inputCount: number, isSequential: boolean): Row {
  const { offset, source } = tokens;
  let text = '';
  while (!/^(;|endtable|)$/.test(tokens.text)) text += tokens.take().toLowerCase();
  tokens.expect(';');
  const [, inputs, state, next] = ROW.exec(text) ?? [];
  if (!inputs) throw source.error(offset, `${quoted(text)} is not a row of a table`);
  const symbols = inputs.match(/\(..\)|./g) ?? [];
  if (symbols.length !== inputCount) {
    throw source.error(offset, `this row has ${counted(symbols.length, 'input')}, and the primitive has ${inputCount}`);
  }
  const edges = [...symbols.keys()].filter((input) => !(symbols[input] in LEVELS));
  if (edges.length > 1) throw source.error(offset, 'a row can have one edge only');
  if (isSequential && !state) throw source.error(offset, 'this row needs the present state, since the output is a reg');
  if (!isSequential && (state || next === '-' || edges.length > 0)) {
    throw source.error(offset, 'this row has a state or an edge, but the output is not a reg');
  }
  return {
    inputs: symbols.map((symbol) => LEVELS[symbol] ?? ANY),
    edge: edges.length > 0 ? { input: edges[0], changes: changesOf(symbols[edges[0]]) } : undefined,
    state: LEVELS[state ?? '?'],
    next: next === '-' ? undefined : ('01x'.indexOf(next) as Trit),
  };
}

export function parseUdp(tokens: Tokens): Udp {
  const { offset } = tokens;
  tokens.expect('primitive');
  takeName(tokens);
  tokens.expect('(');
  let isSequential = false;
  const ports = tokens.list(() => {
    if (!tokens.accept('output')) tokens.accept('input');
    if (tokens.accept('reg')) isSequential = true;
    const name = takeName(tokens);
    if (tokens.accept('=')) tokens.take();
    return name;
  });
  tokens.expect(')');
  if (ports.length < 2 || new Set(ports).size < ports.length) {
    throw tokens.source.error(offset, 'a primitive needs an output and inputs, each with a name of its own');
  }
  // The order of the ports says all that their declarations do, and a chip has no initial value.
  while (tokens.text !== '' && tokens.text !== 'table') isSequential = tokens.take() === 'reg' || isSequential;
  tokens.expect('table');
  const rows: Row[] = [];
  while (!tokens.accept('endtable')) {
    if (rows.length === MAX_ROWS) throw tokens.error(`a table has more than ${MAX_ROWS} rows`, 'limit-exceeded');
    rows.push(parseRow(tokens, ports.length - 1, isSequential));
  }
  tokens.expect('endprimitive');
  return { ports, isSequential, rows: rows.sort((one, other) => Number(!!one.edge) - Number(!!other.edge)) };
}

/** The output once input `changed` has gone from `from` to its value in `values`. What no row covers is unknown. */
export function udpOutput({ rows }: Udp, values: Trit[], state: Trit = X, changed = -1, from: Trit = X): Trit {
  const row = rows.find(
    ({ inputs, edge, state: states }) =>
      has(states, state) &&
      (!edge || (edge.input === changed && has(edge.changes, 3 * from + values[changed]))) &&
      inputs.every((levels, input) => has(levels, values[input])),
  );
  return row ? (row.next ?? state) : X;
}

/** A notifier is an input that does nothing but make the output unknown when it changes. */
export function isNotifier({ rows }: Udp, input: number): boolean {
  const own = rows.filter(({ edge }) => edge?.input === input);
  return own.length > 0 && own.every(({ next }) => next === X) && rows.every(({ inputs }) => inputs[input] === ANY);
}
