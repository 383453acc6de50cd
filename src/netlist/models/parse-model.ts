/** Parses a cell's module. Unlike a netlist it may have switches, strengths, parameters and timing checks. */
import { ScanpackError } from '../../base/errors.js';
import type { Tokens } from '../../text/tokens.js';
import { type Connection, type PortDirection, type VerilogExpression, widthOf } from '../design.js';
import { wireReference } from '../edit.js';
import { parseExpression, parsePrimary, parseRange, takeName } from '../verilog/expressions.js';
import { ModelTokens, VerilogLexer } from '../verilog/lexer.js';
import { type Model, type ModelAssignment, STRONG, Strength, type Strengths } from './model.js';
import { parseAlways, parseStatement, refuseUnread } from './parse-always.js';
import { parseSpecify, skipDelay, skipUpTo } from './timing.js';

const DIRECTION = /^(input|output|inout)$/;
/** A `trireg` is read as a wire: the charge that it keeps is unknown. */
const NET_KIND = /^(u?wire|tri[01]?|trireg|supply[01]|reg|logic)$/;
const DRIVE_STRENGTH = /^(supply|strong|pull|weak|highz)([01])$/;

/** After its opening parenthesis. */
function parseStrengths(tokens: Tokens): Strengths {
  const strengths: [number, number] = [...STRONG];
  tokens.list(() => {
    const [, name, level] = DRIVE_STRENGTH.exec(tokens.text) ?? [];
    if (name) strengths[Number(level)] = Strength[name as keyof typeof Strength];
    else if (!/^(small|medium|large)$/.test(tokens.text)) throw tokens.unexpected('a strength');
    tokens.take();
  });
  tokens.expect(')');
  return strengths;
}

/** Up to the comma or the bracket that ends it. */
function parseValueIfPossible(tokens: Tokens, stops = ',;'): ModelAssignment['value'] {
  const { offset, source } = tokens;
  skipUpTo(tokens, stops);
  try {
    const own = new ModelTokens(source, VerilogLexer, offset, tokens.offset);
    const value = parseExpression(own);
    return own.text === '' ? value : own.unexpected('`;`');
  } catch (error) {
    if (error instanceof ScanpackError) return error;
    throw error;
  }
}

/** Reads the keywords and the range, and gives the function that reads each name that they apply to. */
function parseDeclarationHead(tokens: Tokens, { wires, items }: Model): () => string {
  const direction = DIRECTION.test(tokens.text) ? (tokens.take() as PortDirection) : undefined;
  const kind = NET_KIND.test(tokens.text) ? tokens.take() : 'wire';
  const strengths = tokens.accept('(') ? parseStrengths(tokens) : STRONG;
  if (!tokens.accept('scalared')) tokens.accept('vectored');
  refuseUnread(tokens);
  const range = parseRange(tokens);
  skipDelay(tokens);
  return () => {
    const { offset } = tokens;
    const name = takeName(tokens);
    if (tokens.text === '[') throw tokens.error('a memory is not read in a model', 'unsupported');
    const wire = { ...wires.get(name) };
    wires.set(name, wire);
    wire.range ??= range;
    wire.direction ??= direction;
    wire.isRegister ||= kind === 'reg';
    const drive = (value: ModelAssignment['value'], by: Strengths): unknown =>
      items.push({ kind: 'assign', target: wireReference(name), value, strengths: by, offset });
    const level = kind.at(-1);
    if (level === '0' || level === '1') {
      const strength = kind.startsWith('supply') ? Strength.supply : Strength.pull;
      const bits = new Array(widthOf(wire.range)).fill(level);
      drive({ kind: 'constant', bits, padding: '0', sized: true }, [strength, strength]);
    }
    if (!tokens.accept('=')) return name;
    if (kind === 'reg' || kind === 'logic') wire.initial = parseExpression(tokens);
    else drive(parseValueIfPossible(tokens), strengths);
    return name;
  };
}

/** A parameter is a net that its value drives. Most are delays, which nothing but a delay reads. */
function parseParameter(tokens: Tokens, { wires, items }: Model, stops: string): void {
  while (/^(parameter|localparam|real|realtime|time|integer|signed)$/.test(tokens.text)) tokens.take();
  const declared = parseRange(tokens);
  const { offset } = tokens;
  const name = takeName(tokens);
  tokens.expect('=');
  const value = parseValueIfPossible(tokens, stops);
  const width = 'kind' in value && value.kind === 'constant' ? value.bits.length : undefined;
  wires.set(name, { range: declared ?? { left: (width ?? 1) - 1, right: 0 } });
  const unread = (): Error => tokens.source.error(offset, `parameter ${name} is no plain number`, 'unsupported');
  const isSized = declared !== undefined || width !== undefined;
  items.push({
    kind: 'assign',
    target: wireReference(name),
    value: isSized ? value : unread(),
    strengths: STRONG,
    offset,
  });
}

function parseConnection(tokens: Tokens): Connection {
  const { offset } = tokens;
  const pin = tokens.accept('.') ? takeName(tokens) : undefined;
  if (pin !== undefined) tokens.expect('(');
  const value: VerilogExpression | undefined = /^[,)]$/.test(tokens.text) ? undefined : parseExpression(tokens);
  if (pin !== undefined) tokens.expect(')');
  return { pin, value, offset };
}

function parseInstances(tokens: Tokens, { items }: Model): void {
  const { offset } = tokens;
  const type = takeName(tokens);
  let isOpen = tokens.accept('(');
  const strengths = isOpen && DRIVE_STRENGTH.test(tokens.text) ? parseStrengths(tokens) : undefined;
  if (strengths) isOpen = false;
  const hasParameters = !isOpen && skipDelay(tokens);
  tokens.list(() => {
    const name = isOpen || tokens.text === '(' ? undefined : takeName(tokens);
    if (!isOpen) tokens.expect('(');
    isOpen = false;
    const connections = tokens.text === ')' ? [] : tokens.list(() => parseConnection(tokens));
    tokens.expect(')');
    items.push({ kind: 'instance', type, name, connections, strengths, hasParameters, offset });
  });
}

function parseAssignments(tokens: Tokens, { items }: Model): void {
  const strengths = tokens.accept('(') ? parseStrengths(tokens) : STRONG;
  skipDelay(tokens);
  tokens.list(() => {
    const target = parsePrimary(tokens);
    tokens.expect('=');
    items.push({ kind: 'assign', target, value: parseValueIfPossible(tokens), strengths, offset: target.offset });
  });
}

function parseItem(tokens: Tokens, model: Model): void {
  if (/^always(_ff|_comb|_latch)?$/.test(tokens.text)) {
    model.items.push(parseAlways(tokens));
  } else if (tokens.accept('initial')) {
    parseStatement(tokens);
  } else if (tokens.accept('specify')) {
    for (const copy of parseSpecify(tokens)) model.items.push(copy);
  } else if (!tokens.accept(';')) {
    if (tokens.accept('assign')) parseAssignments(tokens, model);
    else if (/^(specparam|real|realtime|time|event)$/.test(tokens.text)) skipUpTo(tokens, ';');
    else if (/^(parameter|localparam)$/.test(tokens.text)) tokens.list(() => parseParameter(tokens, model, ',;'));
    else if (DIRECTION.test(tokens.text) || NET_KIND.test(tokens.text))
      tokens.list(parseDeclarationHead(tokens, model));
    else if (tokens.text === 'integer') throw tokens.error('`integer` is not read in a model', 'unsupported');
    else {
      refuseUnread(tokens);
      parseInstances(tokens, model);
    }
    tokens.expect(';');
  }
}

export function parseModel(tokens: Tokens): Model {
  const { source, offset } = tokens;
  tokens.take();
  const model: Model = { name: takeName(tokens), source, offset, ports: [], wires: new Map(), items: [] };
  if (tokens.accept('#')) {
    tokens.expect('(');
    tokens.list(() => parseParameter(tokens, model, ',)'));
    tokens.expect(')');
  }
  if (tokens.accept('(') && !tokens.accept(')')) {
    let takePort = (): string => takeName(tokens);
    model.ports = tokens.list(() => {
      if (DIRECTION.test(tokens.text)) takePort = parseDeclarationHead(tokens, model);
      return takePort();
    });
    tokens.expect(')');
  }
  tokens.expect(';');
  while (!tokens.accept('endmodule')) parseItem(tokens, model);
  const listed = new Set<string>();
  for (const port of model.ports) {
    if (listed.has(port)) throw source.error(offset, `port ${port} is listed twice`);
    if (!model.wires.get(port)?.direction) {
      throw source.error(offset, `port ${port} of ${model.name} is not declared as an input or an output`);
    }
    listed.add(port);
  }
  return model;
}
