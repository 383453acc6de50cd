/** Boolean functions in Liberty's notation, where NOT binds tightest, then XOR, then AND, then OR. */
import { Gate, type GateType } from '../simulation/circuit.js';
import type { Source } from './source.js';
import { Tokens } from './tokens.js';

/** A pin's or a state's name, or a gate. */
export type Logic = string | { type: GateType; inputs: Logic[] };

const LEXICON = { gap: /[\s\\]+/y, token: /[\w$.[\]]+/y };

export function inverse(logic: Logic): Logic {
  if (typeof logic === 'string') return { type: Gate.nand, inputs: [logic] };
  return { type: (logic.type ^ 1) as GateType, inputs: logic.inputs };
}

export function combine(type: GateType, inputs: Logic[]): Logic {
  return inputs.length === 1 ? inputs[0] : { type, inputs };
}

/** Each name as often as it occurs. */
export function namesIn(logic: Logic | undefined): string[] {
  if (logic === undefined) return [];
  return typeof logic === 'string' ? [logic] : logic.inputs.flatMap(namesIn);
}

export function parseLogic(source: Source, start = 0, end = source.text.length): Logic {
  const tokens = new Tokens(source, LEXICON, start, end);
  const startsOperand = (): boolean => /^[\w$(!]/.test(tokens.text);

  const chain = (type: GateType, operand: () => Logic, continues: () => boolean) => (): Logic => {
    const inputs = [operand()];
    while (continues()) inputs.push(operand());
    return combine(type, inputs);
  };
  const primary = (): Logic => {
    if (!startsOperand()) throw tokens.unexpected('a pin');
    const text = tokens.take();
    if (text === '!') return inverse(tokens.nested(primary));
    if (text === '0' || text === '1') return { type: text === '1' ? Gate.one : Gate.zero, inputs: [] };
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
  const parity = chain(Gate.xor, factor, () => tokens.accept('^'));
  const product = chain(Gate.and, parity, () => tokens.accept('&') || tokens.accept('*') || startsOperand());
  const sum: () => Logic = chain(Gate.or, product, () => tokens.accept('|') || tokens.accept('+'));

  const logic = sum();
  if (tokens.text !== '') throw tokens.unexpected('an operator');
  return logic;
}
