/** Boolean functions in Liberty's notation, where NOT binds tightest, then XOR, then AND, then OR. */
import { byteSet, code, Lexer } from '../text/lexer.js';
import type { SourceText } from '../text/source.js';
import { Tokens } from '../text/tokens.js';

export type LogicOperator = 'and' | 'nand' | 'or' | 'nor' | 'xor' | 'xnor';

/** A pin's or a state's name, or a gate. An AND of nothing is 1, and an OR of nothing is 0. */
export type Logic = string | { type: LogicOperator; inputs: Logic[] };

const INVERSES = { and: 'nand', nand: 'and', or: 'nor', nor: 'or', xor: 'xnor', xnor: 'xor' } as const;
const IS_NAME = byteSet(/[\w$.[\]]/);

class LogicLexer extends Lexer {
  override token(): string {
    return this.runOrCharacter(IS_NAME);
  }

  /** A backslash continues a line. */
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
  const startsOperand = (): boolean => /^[\w$(!]/.test(tokens.text);

  const chain = (type: LogicOperator, operand: () => Logic, continues: () => boolean) => (): Logic => {
    const inputs = [operand()];
    while (continues()) inputs.push(operand());
    return combine(type, inputs);
  };
  const primary = (): Logic => {
    if (!startsOperand()) throw tokens.unexpected('a pin');
    const text = tokens.take();
    if (text === '!') return inverse(tokens.nested(primary));
    if (text === '0' || text === '1') return { type: text === '1' ? 'and' : 'or', inputs: [] };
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
