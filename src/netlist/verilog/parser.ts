/** Parses the modules of a structural Verilog file. */
import type { SourceText } from '../../text/source.js';
import { Tokens } from '../../text/tokens.js';
import {
  type Connection,
  type Constant,
  emptyModule,
  type Module,
  type ModulePort,
  type PortDirection,
  PRIMITIVE_TYPES,
  type Primitive,
  type PrimitiveType,
  SINGLE_WIRE,
  type VerilogBit,
  type VerilogExpression,
  type WireAssignment,
  widthOf,
} from '../design.js';
import { wireReference } from '../edit.js';
import {
  notStructural,
  parseExpression,
  parsePrimary,
  parseRange,
  refuseBehavioural,
  skipDelay,
  takeName,
} from './expressions.js';
import { VerilogLexer } from './lexer.js';
import { parseAlways, parseStatement } from './procedures.js';

const words = (text: string): Set<string> => new Set(text.split(' '));

const DIRECTIONS = words('input output inout');
const NET_KINDS = words('wire reg tri logic supply0 supply1');
const PRIMITIVES = new Set<string>(PRIMITIVE_TYPES);
const ALWAYS = words('always always_ff always_latch');

/** The names that have been declared with a direction. */
type DeclaredPorts = Map<string, ModulePort>;

function supply(bit: VerilogBit, width: number, offset: number): Constant {
  return { kind: 'constant', bits: new Array(width).fill(bit), padding: '0', sized: true, offset };
}

/** Reads the keywords and the range, and gives the function that reads each name that they apply to. */
function parseDeclarationHead(tokens: Tokens, module: Module, declared: DeclaredPorts): () => string {
  const direction = DIRECTIONS.has(tokens.text) ? (tokens.take() as PortDirection) : undefined;
  const netKind = NET_KINDS.has(tokens.text) ? tokens.take() : 'wire';
  refuseBehavioural(tokens);
  const range = parseRange(tokens);
  skipDelay(tokens);
  return () => {
    const { offset } = tokens;
    const name = takeName(tokens);
    const earlier = module.wires.get(name)?.range;
    if (earlier && range && (earlier.left !== range.left || earlier.right !== range.right)) {
      throw tokens.source.error(offset, `${name} is declared again with another range`);
    }
    if (!earlier) module.wires.set(name, range ? { range } : SINGLE_WIRE);
    if (direction) declared.set(name, { name, direction, offset });
    if (tokens.text === '[') throw notStructural(tokens, 'a memory');
    let value: VerilogExpression | undefined = tokens.accept('=') ? parseExpression(tokens) : undefined;
    if (netKind.startsWith('supply'))
      value = supply(netKind === 'supply1' ? '1' : '0', widthOf(range ?? earlier), offset);
    if (!value) return name;
    const assignment: WireAssignment = { kind: 'assign', target: wireReference(name), value, offset };
    if (netKind === 'reg' || netKind === 'logic') module.initial.push({ ...assignment, blocking: true });
    else module.items.push(assignment);
    return name;
  };
}

function parsePortNames(tokens: Tokens, module: Module, declared: DeclaredPorts): string[] {
  if (!tokens.accept('(') || tokens.accept(')')) return [];
  let takePort = (): string => takeName(tokens);
  const names = tokens.list(() => {
    if (DIRECTIONS.has(tokens.text)) takePort = parseDeclarationHead(tokens, module, declared);
    return takePort();
  });
  tokens.expect(')');
  return names;
}

function parseConnection(tokens: Tokens): Connection {
  const { offset } = tokens;
  const optionalValue = (): VerilogExpression | undefined =>
    /^[,)]$/.test(tokens.text) ? undefined : parseExpression(tokens);
  if (!tokens.accept('.')) return { pin: undefined, value: optionalValue(), offset };
  const pin = takeName(tokens);
  tokens.expect('(');
  const value = optionalValue();
  tokens.expect(')');
  return { pin, value, offset };
}

function terminalsOf(
  source: SourceText,
  type: string,
  connections: Connection[],
  offset: number,
): Primitive['terminals'] {
  const isTriState = type.includes('if');
  if (isTriState ? connections.length !== 3 : connections.length < 2) {
    throw source.error(offset, `${type} takes an output and ${isTriState ? 'two inputs' : 'its inputs'}`);
  }
  return connections.map(({ pin, value, offset: at }) => {
    if (pin !== undefined || !value) throw source.error(at, `${type} takes a net at each place, without pin names`);
    return value;
  });
}

function parseInstances(tokens: Tokens, module: Module): void {
  const { offset } = tokens;
  const isPrimitive = PRIMITIVES.has(tokens.text);
  const type = takeName(tokens);
  if (isPrimitive) skipDelay(tokens);
  if (tokens.text === '#') throw notStructural(tokens, 'a parameter');
  tokens.list(() => {
    const name = isPrimitive && tokens.text === '(' ? undefined : takeName(tokens);
    if (tokens.text === '[') throw notStructural(tokens, 'an array of instances');
    tokens.expect('(');
    const connections = tokens.text === ')' ? [] : tokens.list(() => parseConnection(tokens));
    tokens.expect(')');
    if (isPrimitive) {
      const terminals = terminalsOf(tokens.source, type, connections, offset);
      module.items.push({ kind: 'primitive', type: type as PrimitiveType, name, terminals, offset });
    } else {
      module.items.push({ kind: 'instance', type, name: name as string, connections, offset });
    }
  });
}

function parseContinuousAssignment(tokens: Tokens): WireAssignment {
  const target = parsePrimary(tokens);
  tokens.expect('=');
  return { kind: 'assign', target, value: parseExpression(tokens), offset: target.offset };
}

function parseItem(tokens: Tokens, module: Module, declared: DeclaredPorts): void {
  refuseBehavioural(tokens);
  if (tokens.text === '' || tokens.text === 'module') throw tokens.unexpected('`endmodule`');
  if (ALWAYS.has(tokens.text)) {
    module.items.push(parseAlways(tokens));
  } else if (tokens.accept('initial')) {
    module.initial.push(parseStatement(tokens, false));
  } else if (tokens.accept('specify')) {
    tokens.skipPast('endspecify');
  } else {
    if (DIRECTIONS.has(tokens.text) || NET_KINDS.has(tokens.text)) {
      tokens.list(parseDeclarationHead(tokens, module, declared));
    } else if (tokens.accept('assign')) {
      skipDelay(tokens);
      tokens.list(() => module.items.push(parseContinuousAssignment(tokens)));
    } else {
      parseInstances(tokens, module);
    }
    tokens.expect(';');
  }
}

function parseModule(tokens: Tokens): Module {
  refuseBehavioural(tokens);
  if (tokens.text[0] === '`') throw notStructural(tokens, `the directive ${tokens.text}`);
  tokens.expect('module');
  const { offset } = tokens;
  const module = emptyModule(takeName(tokens), offset);
  if (tokens.text === '#') throw notStructural(tokens, 'a parameter');
  const declared: DeclaredPorts = new Map();
  const portNames = parsePortNames(tokens, module, declared);
  tokens.expect(';');
  while (!tokens.accept('endmodule')) parseItem(tokens, module, declared);
  module.ports = portNames.map((name) => {
    const port = declared.get(name);
    if (port) return port;
    throw tokens.source.error(offset, `port ${name} of ${module.name} is not declared as an input or an output`);
  });
  return module;
}

export function parseVerilog(source: SourceText): Map<string, Module> {
  const tokens = new Tokens(source, VerilogLexer);
  const modules = new Map<string, Module>();
  do {
    const module = parseModule(tokens);
    const earlier = modules.get(module.name);
    if (earlier) {
      throw source.error(
        module.offset,
        `module ${module.name} is already defined on line ${source.locate(earlier.offset).line}`,
      );
    }
    modules.set(module.name, module);
  } while (tokens.text !== '');
  return modules;
}
