/** Boolean functions in Liberty's notation, where NOT binds tightest, then XOR, then AND, then OR. */
import { byteSet, code, Lexer } from '../text/lexer.js';
import type { SourceText } from '../text/source.js';
import { Tokens } from '../text/tokens.js';

export type LogicOperator = 'and' | 'nand' | 'or' | 'nor' | 'xor' | 'xnor';

/** A pin's or a state's name, or a gate. An AND of nothing is 1, and an OR of nothing is 0. */
export type Logic = string | { type: LogicOperator; inputs: Logic[] };

const INVERSES = { and: 'nand', nand: 'and', or: 'nor', nor: 'or', xor: 'xnor', xnor: 'xor' } as const;
const MAX_ENUMERATED_NAMES = 8;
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

/** While the names in `high` are 1 and all others 0. */
export function isTrue(logic: Logic, high: ReadonlySet<string>): boolean {
  if (typeof logic === 'string') return high.has(logic);
  const { type, inputs } = logic;
  const ones = inputs.filter((input) => isTrue(input, high)).length;
  const plain = type.endsWith('and') ? ones === inputs.length : type.startsWith('x') ? ones % 2 === 1 : ones > 0;
  return plain !== (type === 'nand' || type === 'nor' || type === 'xnor');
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

/** The function that is 1 for just these assignments. In this form it is known whenever the known inputs decide it. */
export function sumOfPrimes(names: string[], ones: Set<string>[]): Logic {
  const cubes = new Set(ones.map((high) => names.map((name) => (high.has(name) ? '1' : '0')).join('')));
  const withSymbol = (cube: string, at: number, symbol: string): string =>
    cube.slice(0, at) + symbol + cube.slice(at + 1);
  const primes: Logic[] = [];
  // The loop reaches the cubes that it adds, and all of one size are there before the first of them is reached.
  for (const cube of cubes) {
    const cared = [...names.keys()].filter((at) => cube[at] !== '-');
    const needless = cared.filter((at) => cubes.has(withSymbol(cube, at, cube[at] === '1' ? '0' : '1')));
    for (const at of needless) cubes.add(withSymbol(cube, at, '-'));
    const literals = cared.map((at) => (cube[at] === '1' ? names[at] : inverse(names[at])));
    if (needless.length === 0) primes.push(combine('and', literals));
  }
  return combine('or', primes);
}
