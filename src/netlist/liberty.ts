/** Cell functions from a Liberty file. Timing and power are read past. */
import { byteSet, code, Lexer } from '../text/lexer.js';
import type { SourceText } from '../text/source.js';
import { Tokens } from '../text/tokens.js';
import type { Cell, CellFlipFlop, CellLibrary, CellOutput } from './cell.js';
import { combine, inverse, type Logic, namesIn, parseLogic } from './logic.js';

const IS_WORD = byteSet(/[^\0- (){}:;,"]/);

class LibertyLexer extends Lexer {
  override token(): string {
    return this.peek() === code('"') ? super.token() : this.runOrCharacter(IS_WORD);
  }

  /** A backslash at its end continues a line. */
  protected override skipComment(first: number): boolean {
    if (first !== code('\\')) return super.skipComment(first);
    const next = this.byteAt(this.at + 1);
    if (next !== code('\n') && next !== code('\r')) return false;
    this.at++;
    return true;
  }
}

const KEPT_GROUPS = new Set(['library', 'cell', 'pin', 'pg_pin', 'bus', 'bundle', 'ff', 'test_cell']);

/** Text without its quotes, and where it is. */
interface Value {
  text: string;
  offset: number;
  end: number;
}

interface Group {
  kind: string;
  names: string[];
  offset: number;
  attributes: Map<string, Value>;
  groups: Group[];
}

function takeValue(tokens: Tokens): Value {
  if (/^[(){}:;,"]?$/.test(tokens.text)) throw tokens.unexpected('a name or a value');
  const { offset, end } = tokens;
  const text = tokens.take();
  return text[0] === '"' ? { text: text.slice(1, -1), offset: offset + 1, end: end - 1 } : { text, offset, end };
}

/** A value without quotes may be an expression, which runs to the semicolon or the end of the line. */
function takeAttributeValue(tokens: Tokens): Value {
  if (tokens.text[0] === '"' || /^[;}]?$/.test(tokens.text)) return takeValue(tokens);
  const { offset, source } = tokens;
  const lineEnd = source.bytes.indexOf(code('\n'), offset);
  let end = offset;
  while (!/^[;}]?$/.test(tokens.text) && (lineEnd < 0 || tokens.offset < lineEnd)) {
    end = tokens.end;
    tokens.take();
  }
  return { text: source.textBetween(offset, end), offset, end };
}

function parseStatement(tokens: Tokens, parent: Group | undefined): void {
  const { text: kind, offset } = takeValue(tokens);
  if (tokens.accept(':')) {
    const value = takeAttributeValue(tokens);
    parent?.attributes.set(kind, value);
  } else {
    tokens.expect('(');
    const names: string[] = [];
    while (!tokens.accept(')')) {
      if (!tokens.accept(',') && !tokens.accept(':')) names.push(takeValue(tokens).text);
    }
    if (tokens.accept('{')) {
      const kept = parent && KEPT_GROUPS.has(kind);
      const group = kept ? { kind, names, offset, attributes: new Map(), groups: [] } : undefined;
      if (group) parent?.groups.push(group);
      while (!tokens.accept('}')) tokens.nested(() => parseStatement(tokens, group));
    }
  }
  while (tokens.accept(';'));
}

const groupsOf = (parent: Group, ...kinds: string[]): Group[] =>
  parent.groups.filter(({ kind }) => kinds.includes(kind));
const textOf = (group: Group, attribute: string): string | undefined => group.attributes.get(attribute)?.text;

function logicOf(source: SourceText, group: Group, attribute: string): Logic | undefined {
  const value = group.attributes.get(attribute);
  return value && parseLogic(source, value.offset, value.end);
}

function pinsWith(cell: Group, attribute: string, value: string): string[] {
  const pins = [cell, ...groupsOf(cell, 'test_cell')].flatMap((group) => groupsOf(group, 'pin'));
  return pins.filter((pin) => textOf(pin, attribute) === value).flatMap((pin) => pin.names);
}

/** By the library's attributes, or failing those by the pins' usual names. */
function findScanPins(cell: Group, next: Logic): Pick<CellFlipFlop, 'scanEnable' | 'scanIn'> {
  const read = namesIn(next);
  const marked = (signalType: string, usual?: RegExp): string | undefined =>
    pinsWith(cell, 'signal_type', signalType).find((pin) => read.includes(pin)) ?? read.find((pin) => usual?.test(pin));
  const activeLow = marked('test_scan_enable_inverted');
  return {
    scanEnable: activeLow ? inverse(activeLow) : marked('test_scan_enable', /^(SE|SCE|TE)$/),
    scanIn: marked('test_scan_in', /^(SI|SCD|TI)$/),
  };
}

function compileFlipFlop(source: SourceText, cell: Group, group: Group): CellFlipFlop[] {
  const [next, clock] = [logicOf(source, group, 'next_state'), logicOf(source, group, 'clocked_on')];
  if (next === undefined || clock === undefined) {
    throw source.error(group.offset, `the ff group of ${cell.names[0]} needs next_state and clocked_on`);
  }
  // A master and a slave on clocks of their own are two latches, and stay unknown as latches do.
  if (group.attributes.has('clocked_on_also')) return [];
  return [
    {
      state: group.names[0],
      inverse: group.names[1],
      next,
      clock,
      clear: logicOf(source, group, 'clear'),
      preset: logicOf(source, group, 'preset'),
      whenBoth: [textOf(group, 'clear_preset_var1'), textOf(group, 'clear_preset_var2')],
      ...findScanPins(cell, next),
    },
  ];
}

/** The usual clock gate: an AND of the clock and a latched enable. */
function compileClockGate(cell: Group): Pick<Cell, 'outputs' | 'gateLatch'> | undefined {
  if (!/^latch_posedge(_precontrol)?$/.test(textOf(cell, 'clock_gating_integrated_cell') ?? '')) return undefined;
  const [clock, enable, test, out] = ['clock', 'enable', 'test', 'out'].map((role) =>
    pinsWith(cell, `clock_gate_${role}_pin`, 'true'),
  );
  if (clock.length !== 1 || enable.length !== 1 || out.length !== 1) return undefined;
  const state = 'latched enable';
  return {
    outputs: [{ pin: out[0], logic: combine('and', [clock[0], state]) }],
    gateLatch: { state, clock: clock[0], enable: combine('or', [...enable, ...test]) },
  };
}

function compileOutputs(source: SourceText, group: Group): CellOutput[] {
  const direction = textOf(group, 'direction');
  const logic = group.kind === 'pin' ? logicOf(source, group, 'function') : undefined;
  if (direction !== 'output' && !(direction === 'inout' && logic !== undefined)) return [];
  const threeState = group.kind === 'pin' ? logicOf(source, group, 'three_state') : undefined;
  return group.names.map((pin) => ({ pin, logic, threeState }));
}

function compileCell(source: SourceText, cell: Group): Cell {
  const signals = groupsOf(cell, 'pin').filter((pin) => textOf(pin, 'direction') !== 'internal');
  const buses = groupsOf(cell, 'bus');
  const bundled = groupsOf(cell, 'bundle').flatMap((bundle) =>
    groupsOf(bundle, 'pin').map((pin) => ({ ...pin, attributes: new Map([...bundle.attributes, ...pin.attributes]) })),
  );
  return {
    pins: [...signals, ...bundled].flatMap((pin) => pin.names),
    ignored: groupsOf(cell, 'pg_pin', 'bus').flatMap((pin) => pin.names),
    outputs: [...signals, ...bundled, ...buses].flatMap((pin) => compileOutputs(source, pin)),
    flipFlops: groupsOf(cell, 'ff').flatMap((group) => compileFlipFlop(source, cell, group)),
    ...compileClockGate(cell),
  };
}

/** A cell's functions are parsed when it is first used, so an odd cell that the netlist lacks does no harm. */
export function readLiberty(source: SourceText): CellLibrary {
  const tokens = new Tokens(source, LibertyLexer);
  if (tokens.text !== 'library') throw tokens.unexpected('a Liberty `library` group');
  const file: Group = { kind: 'file', names: [], offset: 0, attributes: new Map(), groups: [] };
  while (tokens.offset < source.bytes.length) parseStatement(tokens, file);
  const library: CellLibrary = new Map();
  for (const group of groupsOf(file, 'library').flatMap((found) => groupsOf(found, 'cell'))) {
    let cell: Cell | undefined;
    library.set(group.names[0], () => {
      cell ??= compileCell(source, group);
      return cell;
    });
  }
  return library;
}
