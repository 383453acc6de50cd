/** The statements of patterns, procedures and macros. Names and data stay as text until the statement is run. */
import type { SourceLocation } from '../../base/errors.js';
import { code } from '../../text/lexer.js';
import { quoted } from '../../text/quoting.js';
import { type Block, badStil, nameOf, readBlock, readUntilBrace, type Tally } from './blocks.js';
import { type StilLexer, unquote, type VectorData } from './stil-lexer.js';

export interface Assignment extends VectorData {
  target: string;
  location: SourceLocation;
}

type Action =
  | { kind: 'vector' | 'condition' | 'fixed'; assignments: Assignment[] }
  | { kind: 'procedure' | 'macro'; name: string; assignments: Assignment[] }
  | { kind: 'table' | 'include'; name: string }
  | { kind: 'loop'; times: number; body: Statement[] }
  | { kind: 'shift'; body: Statement[] }
  | { kind: 'equivalent'; members: { reference: string; mapped: boolean }[] }
  | { kind: 'noted'; note: string }
  | { kind: 'label' | 'stop' | 'nothing' }
  /** A refusal waits until the statement is run, since files define procedures that they never call. */
  | { kind: 'refused'; cause: string }
  | { kind: 'unknown'; name: string };

export type Statement = Action & { location: SourceLocation };

interface StatementContext {
  tally: Tally;
  /** The statement outlives the step, so its data must be copied. */
  retain: boolean;
}

const REFUSALS = new Map([
  ['MatchLoop', 'the port cannot wait for an output to match'],
  ['Goto', 'the firmware applies its vectors once, from first to last'],
  ['If', 'the firmware applies the same vectors every time'],
  ['Else', 'the firmware applies the same vectors every time'],
  ['While', 'the firmware applies the same vectors every time'],
  ['LoopData', 'write the loop with a count, or as a Shift'],
  ['IddqTestPoint', 'the port cannot measure supply current'],
  ['IDDQTestPoint', 'the port cannot measure supply current'],
]);

/** These only restate or label what the data says. */
const WITHOUT_EFFECT = new Set(['STIL', 'Ann', 'ScanChain', 'TimeUnit', 'X']);

const ASSIGNING = new Map<string, 'vector' | 'condition' | 'fixed'>([
  ['V', 'vector'],
  ['Vector', 'vector'],
  ['C', 'condition'],
  ['Condition', 'condition'],
  ['F', 'fixed'],
  ['Fixed', 'fixed'],
]);

function refusal(construct: string, reason: string): Action {
  return { kind: 'refused', cause: `${construct} is not supported: ${reason}` };
}

/** Reads from after the opening brace. */
function readAssignments(lexer: StilLexer, context: StatementContext, depth: number): Assignment[] | Action {
  const assignments: Assignment[] = [];
  let refused: Action | undefined;
  while (!lexer.take('}')) {
    if (lexer.take(';')) continue;
    const location = lexer.locate();
    context.tally.count(depth, location);
    const timed = lexer.peek() === code('@');
    const target = timed ? '' : lexer.reference('a signal or "}"');
    if (lexer.take('=')) {
      const { text, plain } = lexer.vectorData();
      assignments.push({ target, text: context.retain ? text.slice() : text, plain, location });
      continue;
    }
    const next = lexer.peek();
    if (timed) refused = refusal('an event at a time of its own (@)', 'the port works in whole cycles');
    else if (next === code('{')) refused = refusal('multi-bit data', 'the port drives one value a cycle');
    else if (next === code(':')) refused = refusal('a variable (:=)', 'write the patterns with their values');
    else throw lexer.unexpected('"="');
    readBlock(lexer, [], location, context.tally, depth);
  }
  return refused ?? assignments;
}

/** Reads from before the opening brace. */
export function readBody(lexer: StilLexer, context: StatementContext, depth: number): Statement[] {
  const opening = lexer.locate();
  lexer.expect('{');
  const body: Statement[] = [];
  readUntilBrace(lexer, opening, (inner) => {
    const statement = readStatement(inner, context, depth + 1);
    if (statement.kind === 'include') return statement.name;
    body.push(statement);
    return undefined;
  });
  return body;
}

function readCall(kind: 'procedure' | 'macro', lexer: StilLexer, context: StatementContext, depth: number): Action {
  const name = unquote(lexer.reference(`the name of a ${kind}`));
  if (lexer.take(';')) return { kind, name, assignments: [] };
  lexer.expect('{');
  const assignments = readAssignments(lexer, context, depth);
  return Array.isArray(assignments) ? { kind, name, assignments } : assignments;
}

function readLoop(lexer: StilLexer, context: StatementContext, depth: number): Action {
  const count = unquote(lexer.reference('the number of times to loop')).trim();
  const body = readBody(lexer, context, depth);
  if (/^\d+$/.test(count)) return { kind: 'loop', times: Number(count), body };
  return refusal(`Loop ${quoted(count)}`, 'the count must be a whole number');
}

function readEquivalent({ words, location }: Block): Action {
  const members: { reference: string; mapped: boolean }[] = [];
  for (let at = 1; at < words.length; at++) {
    const mapped = words[at] === '\\' && words[at + 1] === 'm';
    if (mapped) at += 2;
    if (!/^[\w"']/.test(words[at] ?? ''))
      throw badStil(`${words[0]} takes signals, each with or without \\m`, location);
    members.push({ reference: words[at], mapped });
  }
  return { kind: 'equivalent', members };
}

function readAction(lexer: StilLexer, context: StatementContext, depth: number, location: SourceLocation): Action {
  const keyword = lexer.reference('a statement');
  if (lexer.take(':')) return { kind: 'label' };
  const kind = ASSIGNING.get(keyword);
  if (kind) {
    lexer.expect('{');
    const assignments = readAssignments(lexer, context, depth);
    return Array.isArray(assignments) ? { kind, assignments } : assignments;
  }
  if (keyword === 'Call') return readCall('procedure', lexer, context, depth);
  if (keyword === 'Macro') return readCall('macro', lexer, context, depth);
  if (keyword === 'Loop') return readLoop(lexer, context, depth);
  if (keyword === 'Shift') return { kind: 'shift', body: readBody(lexer, context, depth) };
  if (keyword === 'BreakPoint') {
    return lexer.take(';') ? { kind: 'nothing' } : { kind: 'loop', times: 1, body: readBody(lexer, context, depth) };
  }
  if (!/^\w+$/.test(keyword)) throw badStil(`expected a statement, found ${quoted(unquote(keyword))}`, location);
  const block = readBlock(lexer, [keyword], location, context.tally, depth);
  if (keyword === 'W' || keyword === 'WaveformTable') {
    if (block.words.length !== 2) throw badStil(`${keyword} takes one name and a semicolon`, location);
    return { kind: 'table', name: nameOf(block) };
  }
  if (keyword === 'Include') return { kind: 'include', name: nameOf(block) };
  if (keyword === 'E' || keyword === 'Equivalent') return readEquivalent(block);
  if (keyword === 'ActiveScanChains')
    return { kind: 'noted', note: `left out: ${keyword}, since the port shifts all chains` };
  if (keyword === 'Stop') return { kind: 'stop' };
  const reason = REFUSALS.get(keyword);
  if (reason) return refusal(keyword, reason);
  return WITHOUT_EFFECT.has(keyword) ? { kind: 'nothing' } : { kind: 'unknown', name: keyword };
}

export function readStatement(lexer: StilLexer, context: StatementContext, depth = 1): Statement {
  const location = lexer.locate();
  context.tally.count(depth, location);
  const statement = readAction(lexer, context, depth, location) as Statement;
  statement.location = location;
  return statement;
}
