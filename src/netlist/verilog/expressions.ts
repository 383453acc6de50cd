/** Verilog's names, numbers and expressions. */
import { grouped } from '../../base/numbers.js';
import { byteSet, code } from '../../text/lexer.js';
import type { Tokens } from '../../text/tokens.js';
import { type BitRange, MAX_WIDTH, type VerilogBit, type VerilogExpression, widthOf } from '../design.js';
import { ModelTokens, NetlistTokens } from './lexer.js';

/** From the loosest to the tightest. */
const PRECEDENCE = [['||'], ['&&'], ['|'], ['^', '~^', '^~'], ['&'], ['==', '!=', '===', '!==']];
const LEVELS = new Map(PRECEDENCE.flatMap((operators, level) => operators.map((operator) => [operator, level])));
const ASSOCIATIVE = new Set(['||', '&&', '|', '^', '&']);
const UNARY = new Set(['~', '!', '&', '|', '^', '~&', '~|', '~^', '^~']);
const BEHAVIOURAL = new Set(['+', '-', '*', '/', '%', '<<', '>>', '<', '>', '<=', '>=', '===', '!==']);
const BEHAVIOURAL_KEYWORDS = new Set(
  (
    'parameter localparam defparam generate genvar function task integer real primitive always_comb case casez ' +
    'casex for while repeat forever'
  ).split(' '),
);
const SWITCH_LEVEL_KEYWORDS = new Set(
  'wand wor triand trior trireg nmos pmos cmos rnmos rpmos rcmos tran tranif0 tranif1 rtran rtranif0 rtranif1'.split(
    ' ',
  ),
);
const STRENGTH = /^(supply|strong|pull|weak|highz)[01]$|^(small|medium|large)$/;
const STARTS_PLAIN_NAME = byteSet(/[A-Za-z_]/);
const DIGIT_BITS: Record<string, number> = { b: 1, o: 3, h: 4 };

export function notStructural(tokens: Tokens, what = `\`${tokens.text}\``): Error {
  return tokens.error(`${what} is not part of a gate-level netlist\n  synthesize the design first`, 'unsupported');
}

export function unreadDirective(tokens: Tokens): Error {
  return tokens.error(`the directive ${tokens.text} is not read, and no macro has that name`, 'unsupported');
}

export function refuseBehavioural(tokens: Tokens): void {
  if (BEHAVIOURAL_KEYWORDS.has(tokens.text)) throw notStructural(tokens);
  if (SWITCH_LEVEL_KEYWORDS.has(tokens.text)) {
    throw tokens.error(`\`${tokens.text}\` is not supported\n  use gates, tri-state drivers and pulls`, 'unsupported');
  }
}

/** For the token after an opening parenthesis. */
export function refuseStrength(tokens: Tokens): void {
  if (!STRENGTH.test(tokens.text)) return;
  throw tokens.error('drive strengths are not supported\n  use gates, tri-state drivers and pulls', 'unsupported');
}

export function skipDelay(tokens: Tokens): void {
  if (!tokens.accept('#')) return;
  if (tokens.take() === '(') tokens.skipPast(')');
}

function startsPlainName({ text }: Tokens): boolean {
  return STARTS_PLAIN_NAME[code(text)] === 1;
}

/** An escaped name loses its backslash. */
export function takeName(tokens: Tokens): string {
  if (startsPlainName(tokens)) return tokens.take();
  if (tokens.text[0] === '`') throw unreadDirective(tokens);
  if (!/^\\./.test(tokens.text)) throw tokens.unexpected('a name');
  return tokens.take().slice(1);
}

function checkWidth(tokens: Tokens, width: number): void {
  if (width > MAX_WIDTH)
    throw tokens.error(`wider than ${grouped(MAX_WIDTH)} bits, which is the limit`, 'limit-exceeded');
}

function takeInteger(tokens: Tokens): number {
  const sign = tokens.accept('-') ? -1 : 1;
  if (!/^\d{1,9}$/.test(tokens.text)) throw tokens.unexpected('a number');
  return sign * Number(tokens.take());
}

export function parseRange(tokens: Tokens): BitRange | undefined {
  if (!tokens.accept('[')) return undefined;
  const left = takeInteger(tokens);
  const range = { left, right: tokens.accept(':') ? takeInteger(tokens) : left };
  checkWidth(tokens, widthOf(range));
  tokens.expect(']');
  return range;
}

/** Most significant first, or undefined for a digit that the base lacks. */
function digitsToBits(base: string, digits: string): string | undefined {
  if (base === 'd')
    return /^[xz]$/.test(digits) ? digits : /^\d+$/.test(digits) ? BigInt(digits).toString(2) : undefined;
  const size = DIGIT_BITS[base];
  const bitsOf = (digit: string): string =>
    'xz'.includes(digit)
      ? digit.repeat(size)
      : Number.parseInt(digit, 2 ** size)
          .toString(2)
          .padStart(size, '0');
  const bits = [...digits].map(bitsOf).join('');
  return /^[01xz]+$/.test(bits) ? bits : undefined;
}

function parseConstant(tokens: Tokens): VerilogExpression {
  const { offset } = tokens;
  const text = tokens.text.toLowerCase().replace(/[\s_]/g, '').replaceAll('?', 'z');
  const [, size = '', signed, base = 'd', digits = ''] = /^(?:(\d*)'(s?)(.))?(.*)$/.exec(text) ?? [];
  checkWidth(tokens, Math.max(Number(size), digits.length));
  const written = digitsToBits(base, digits);
  if (written === undefined || (size !== '' && Number(size) === 0))
    throw tokens.error(`${tokens.text} is not a number`);
  const fill = (written[0] === '1' ? '0' : written[0]) as VerilogBit;
  const isSigned = signed !== '';
  // A decimal number without a size is never negative, however large.
  const width = size === '' ? Math.max(32, written.length + Number(isSigned && base === 'd')) : Number(size);
  const bits = [...written.padStart(width, fill).slice(-width)].reverse() as VerilogBit[];
  if (isSigned && size === '' && bits[width - 1] === '1')
    throw notStructural(tokens, 'a negative number without a size');
  tokens.take();
  return { kind: 'constant', bits, padding: size === '' ? fill : '0', sized: size !== '', signed: isSigned, offset };
}

function parseConcatenation(tokens: Tokens): Extract<VerilogExpression, { kind: 'concatenation' }> {
  const { offset } = tokens;
  tokens.expect('{');
  let parts = tokens.list(() => parseExpression(tokens));
  let copies = 1;
  if (tokens.text === '{' && parts.length === 1 && parts[0].kind === 'constant') {
    const { bits, signed } = parts[0];
    copies = signed && bits.at(-1) === '1' ? 0 : Number(`0b${bits.toReversed().join('')}`);
    if (!(copies > 0)) throw tokens.error('the count of copies must be 1 or more');
    const copied = tokens.nested(() => parseConcatenation(tokens));
    parts = copied.copies === 1 ? copied.parts : [copied];
  }
  tokens.expect('}');
  return { kind: 'concatenation', parts, copies, offset };
}

function parseWire(tokens: Tokens): VerilogExpression {
  const { offset } = tokens;
  const name = takeName(tokens);
  const select = parseRange(tokens);
  if (!(tokens instanceof NetlistTokens)) return { kind: 'wire', name, select, offset };
  const number = tokens.tables.wires.numberOf(name);
  // The table's string, so that a name is held once however many pins have it.
  return { kind: 'wire', name: tokens.tables.wires.names[number], select, offset, number };
}

/** An operand without operators, which is also all that can be assigned to. */
export function parsePrimary(tokens: Tokens): VerilogExpression {
  const { text } = tokens;
  if (text === '{') return parseConcatenation(tokens);
  if (/^[\d']/.test(text)) return parseConstant(tokens);
  if (text[0] === '$' || BEHAVIOURAL.has(text)) throw notStructural(tokens);
  if (!tokens.accept('(')) return parseWire(tokens);
  refuseStrength(tokens);
  const inner = parseExpression(tokens);
  tokens.expect(')');
  return inner;
}

function parseUnary(tokens: Tokens): VerilogExpression {
  if (!UNARY.has(tokens.text)) return parsePrimary(tokens);
  const { offset } = tokens;
  return { kind: 'unary', operator: tokens.take(), operand: tokens.nested(() => parseUnary(tokens)), offset };
}

/** Precedence climbing. A run of one associative operator becomes one node, however long it is. */
function parseOperators(tokens: Tokens, left: VerilogExpression, lowest: number): VerilogExpression {
  const operator = tokens.text;
  const level = LEVELS.get(operator) ?? -1;
  if (BEHAVIOURAL.has(operator) && !(level >= 0 && tokens instanceof ModelTokens)) throw notStructural(tokens);
  if (level < lowest) return left;
  const operands = [left];
  while ((operands.length < 2 || ASSOCIATIVE.has(operator)) && tokens.accept(operator)) {
    operands.push(parseOperators(tokens, parseUnary(tokens), level + 1));
  }
  return tokens.nested(() =>
    parseOperators(tokens, { kind: 'chain', operator, operands, offset: left.offset }, lowest),
  );
}

export function parseExpression(tokens: Tokens): VerilogExpression {
  const wire = startsPlainName(tokens) ? parseWire(tokens) : undefined;
  // Nearly every expression of a netlist is one wire on a pin.
  if (wire && (tokens.text === ')' || tokens.text === ',')) return wire;
  return tokens.nested(() => {
    const condition = parseOperators(tokens, wire ?? parseUnary(tokens), 0);
    if (!tokens.accept('?')) return condition;
    const whenTrue = parseExpression(tokens);
    tokens.expect(':');
    return { kind: 'choice', condition, whenTrue, whenFalse: parseExpression(tokens), offset: condition.offset };
  });
}
