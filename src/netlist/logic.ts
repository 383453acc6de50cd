/** Boolean functions in Liberty's notation, where NOT binds tightest, then XOR, then AND, then OR. */
import { byteSet, code, Lexer } from '../text/lexer.js';
import type { SourceText } from '../text/source.js';
import { Tokens } from '../text/tokens.js';

export type LogicOperator = 'and' | 'nand' | 'or' | 'nor' | 'xor' | 'xnor';

/** A pin's or a state's name, or a gate. An AND of nothing is 1, and an OR of nothing is 0. */
export type Logic = string | { type: LogicOperator; inputs: Logic[] };

/** Stands for a value that is never known. No pin can have this name. */
export const UNKNOWN = 'unknown value';

export const X = 2;
export type Trit = 0 | 1 | typeof X;

const INVERSES = { and: 'nand', nand: 'and', or: 'nor', nor: 'or', xor: 'xnor', xnor: 'xor' } as const;
const MAX_ENUMERATED_NAMES = 10;
const IS_NAME = byteSet(/[\w$.[\]]/);

class LogicLexer extends Lexer {
  override token(): string {
    return this.runOrCharacter(IS_NAME);
  }

  /** A backslash continues a line, or escapes a quote. */
  protected override skipComment(first: number): boolean {
    if (first !== code('\\')) return false;
    this.at++;
    return true;
  }
}

export function inverse(logic: Logic): Logic {
  if (typeof logic === 'string') return { type: 'nand', inputs: [logic] };
  return { type: INVERSES[logic.type], inputs: logic.inputs };
}

export function combine(type: LogicOperator, inputs: Logic[]): Logic {
  return inputs.length === 1 ? inputs[0] : { type, inputs };
}

/** Each name as often as it occurs. */
export function namesIn(logic: Logic | undefined): string[] {
  if (logic === undefined) return [];
  return typeof logic === 'string' ? [logic] : logic.inputs.flatMap(namesIn);
}

export function parseLogic(source: SourceText, start = 0, end = source.bytes.length): Logic {
  const tokens = new Tokens(source, LogicLexer, start, end);
  const startsOperand = (): boolean => /^[\w$(!"]/.test(tokens.text);

  const chain = (type: LogicOperator, operand: () => Logic, continues: () => boolean) => (): Logic => {
    const inputs = [operand()];
    while (continues()) inputs.push(operand());
    return combine(type, inputs);
  };
  /** A name that starts with a digit stands in escaped quotes. */
  const quotedName = (): string => {
    if (!/^[\w$]/.test(tokens.text)) throw tokens.unexpected('a pin');
    const name = tokens.take();
    tokens.expect('"');
    return name;
  };
  const primary = (): Logic => {
    if (!startsOperand()) throw tokens.unexpected('a pin');
    const text = tokens.take();
    if (text === '!') return inverse(tokens.nested(primary));
    if (text === '0' || text === '1') return constant(text === '1');
    if (text === '"') return quotedName();
    if (text !== '(') return text;
    const inner = tokens.nested(sum);
    tokens.expect(')');
    return inner;
  };
  const factor = (): Logic => {
    let logic = primary();
    while (tokens.accept("'")) logic = inverse(logic);
    return logic;
  };
  const parity = chain('xor', factor, () => tokens.accept('^'));
  const product = chain('and', parity, () => tokens.accept('&') || tokens.accept('*') || startsOperand());
  const sum: () => Logic = chain('or', product, () => tokens.accept('|') || tokens.accept('+'));

  const logic = sum();
  if (tokens.text !== '') throw tokens.unexpected('an operator');
  return logic;
}

export function constant(value: boolean): Logic {
  return { type: value ? 'and' : 'or', inputs: [] };
}

export function substitute(logic: Logic, replace: (name: string) => Logic): Logic {
  if (typeof logic === 'string') return replace(logic);
  return { type: logic.type, inputs: logic.inputs.map((input) => substitute(input, replace)) };
}

/** The gate, less its constant inputs and its buffers. It is unknown exactly when the plain gate would be. */
export function gate(type: LogicOperator, inputs: Logic[]): Logic {
  const plain = type === 'nand' || type === 'nor' || type === 'xnor' ? INVERSES[type] : type;
  const levels = inputs.map(levelOf);
  let inverts = plain !== type;
  if (plain === 'xor') inverts = inverts !== (levels.filter((level) => level).length % 2 === 1);
  else if (levels.includes(plain === 'or')) return constant((plain === 'or') !== inverts);
  const varying = inputs.filter((_, place) => levels[place] === undefined);
  const logic = varying.length === 0 ? constant(plain === 'and') : combine(plain, varying);
  return inverts ? not(logic) : logic;
}

export function not(logic: Logic): Logic {
  const level = levelOf(logic);
  if (level !== undefined) return constant(!level);
  const isInverter = typeof logic !== 'string' && logic.type === 'nand' && logic.inputs.length === 1;
  return isInverter ? logic.inputs[0] : inverse(logic);
}

export const and = (...inputs: Logic[]): Logic => gate('and', inputs);
export const or = (...inputs: Logic[]): Logic => gate('or', inputs);

export function choose(select: Logic, whenOne: Logic, whenZero: Logic): Logic {
  return whenOne === whenZero ? whenOne : or(and(select, whenOne), and(not(select), whenZero));
}

/** The value of a constant. */
export function levelOf(logic: Logic): boolean | undefined {
  if (typeof logic === 'string' || logic.inputs.length > 0) return undefined;
  return logic.type === 'and' || logic.type === 'nor' || logic.type === 'xnor';
}

/** Like `substitute`, but without what the replacements make needless. */
export function rewrite(logic: Logic, replace: (name: string) => Logic | undefined): Logic {
  if (typeof logic === 'string') return replace(logic) ?? logic;
  return gate(
    logic.type,
    logic.inputs.map((input) => rewrite(input, replace)),
  );
}

/** What the gates give, one after the other. */
export function evaluate(logic: Logic, tritOf: (name: string) => Trit): Trit {
  if (typeof logic === 'string') return logic === UNKNOWN ? X : tritOf(logic);
  const { type, inputs } = logic;
  const inverts = Number(type === 'nand' || type === 'nor' || type === 'xnor');
  const controlling = type === 'and' || type === 'nand' ? 0 : type === 'or' || type === 'nor' ? 1 : undefined;
  let [parity, isKnown] = [0, true];
  for (const input of inputs) {
    const value = evaluate(input, tritOf);
    if (value === controlling) return (value ^ inverts) as Trit;
    if (value === X) isKnown = false;
    else parity ^= value;
  }
  return isKnown ? (((controlling === undefined ? parity : 1 - controlling) ^ inverts) as Trit) : X;
}

/** While the names in `high` are 1 and all others 0. */
export function isTrue(logic: Logic, high: ReadonlySet<string>): boolean {
  return evaluate(logic, (name) => (high.has(name) ? 1 : 0)) === 1;
}

/** The names that these read, each once. */
export function supportOf(...functions: (Logic | undefined)[]): string[] {
  return [...new Set(functions.flatMap(namesIn))].filter((name) => name !== UNKNOWN);
}

/** Every choice of names that are 1, or undefined if there are too many to try. */
export function assignmentsOf(names: string[]): Set<string>[] | undefined {
  const distinct = [...new Set(names)];
  if (distinct.length > MAX_ENUMERATED_NAMES) return undefined;
  return Array.from(
    { length: 2 ** distinct.length },
    (_, bits) => new Set(distinct.filter((_, at) => (bits >> at) & 1)),
  );
}

/** Whether two functions agree on all known inputs. One that is absent is 0, and large ones must be written alike. */
export function equivalent(one: Logic = constant(false), other: Logic = constant(false)): boolean {
  const agree = (high: Set<string>): boolean => {
    const tritOf = (name: string): Trit => (high.has(name) ? 1 : 0);
    return evaluate(one, tritOf) === evaluate(other, tritOf);
  };
  return assignmentsOf(supportOf(one, other))?.every(agree) ?? JSON.stringify(one) === JSON.stringify(other);
}
