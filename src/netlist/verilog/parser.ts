/** Parses the modules of a structural Verilog file. */
import { ScanpackError } from '../../base/errors.js';
import { IntList } from '../../base/int-list.js';
import { NameTable } from '../../base/name-table.js';
import type { SourceText } from '../../text/source.js';
import type { Tokens } from '../../text/tokens.js';
import {
  type Connection,
  emptyModule,
  type Module,
  PRIMITIVE_TYPES,
  type Primitive,
  type PrimitiveType,
  type VerilogExpression,
  type WireAssignment,
} from '../design.js';
import type { ItemTable } from '../item-table.js';
import { startTables } from '../module-tables.js';
import { type DeclaredPorts, parseDeclarationHead, parsePortNames, startsDeclaration } from './declarations.js';
import {
  notStructural,
  parseExpression,
  parsePrimary,
  refuseBehavioural,
  refuseStrength,
  skipDelay,
  takeName,
  unreadDirective,
} from './expressions.js';
import { NetlistTokens, VerilogLexer } from './lexer.js';
import { parseAlways, parseStatement } from './procedures.js';

const PRIMITIVES = new Set<string>(PRIMITIVE_TYPES);
const ALWAYS = new Set(['always', 'always_ff', 'always_latch']);

export interface KnownNames {
  blackBoxes?: ReadonlySet<string>;
  /** Like a gate, a user-defined primitive may have a delay and lack a name. */
  udps?: ReadonlySet<string>;
}

function parseOptionalValue(tokens: Tokens): VerilogExpression | undefined {
  return tokens.text === ',' || tokens.text === ')' ? undefined : parseExpression(tokens);
}

function parseConnection(tokens: Tokens): Connection {
  const { offset } = tokens;
  if (!tokens.accept('.')) return { pin: undefined, value: parseOptionalValue(tokens), offset };
  const pin = takeName(tokens);
  tokens.expect('(');
  const value = parseOptionalValue(tokens);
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
  if (type.startsWith('pull')) {
    if (connections.length !== 1) throw source.error(offset, `${type} takes one net`);
  } else if (isTriState ? connections.length !== 3 : connections.length < 2) {
    throw source.error(offset, `${type} takes an output and ${isTriState ? 'two inputs' : 'its inputs'}`);
  }
  return connections.map(({ pin, value, offset: at }) => {
    if (pin !== undefined || !value) throw source.error(at, `${type} takes a net at each place, without pin names`);
    return value;
  });
}

function parseInstances(tokens: NetlistTokens, { udps }: KnownNames): void {
  const { offset } = tokens;
  const isPrimitive = PRIMITIVES.has(tokens.text);
  const type = takeName(tokens);
  const isUdp = udps?.has(type);
  if (isPrimitive || isUdp) skipDelay(tokens);
  if (tokens.text === '#') throw notStructural(tokens, 'a parameter');
  tokens.list(() => {
    const name = (isPrimitive || isUdp) && tokens.text === '(' ? undefined : takeName(tokens);
    if (tokens.text === '[') throw notStructural(tokens, 'an array of instances');
    tokens.expect('(');
    if (isPrimitive) refuseStrength(tokens);
    const connections = tokens.text === ')' ? [] : tokens.list(() => parseConnection(tokens));
    tokens.expect(')');
    const odd = connections.find(({ pin }) => (pin === undefined) !== (connections[0].pin === undefined));
    if (odd) throw tokens.source.error(odd.offset, 'connect all pins by name, or all by position');
    if (isPrimitive) {
      const terminals = terminalsOf(tokens.source, type, connections, offset);
      tokens.tables.items.push({ kind: 'primitive', type: type as PrimitiveType, name, terminals, offset });
    } else {
      tokens.tables.items.push({
        kind: 'instance',
        type,
        name: name ?? `${type}$${tokens.tables.items.length}`,
        connections,
        offset,
      });
    }
  });
}

function parseContinuousAssignment(tokens: Tokens): WireAssignment {
  const target = parsePrimary(tokens);
  tokens.expect('=');
  return { kind: 'assign', target, value: parseExpression(tokens), offset: target.offset };
}

function parseItem(tokens: NetlistTokens, module: Module, declared: DeclaredPorts, known: KnownNames): void {
  refuseBehavioural(tokens);
  if (tokens.text === '' || tokens.text === 'module') throw tokens.unexpected('`endmodule`');
  if (ALWAYS.has(tokens.text)) {
    tokens.tables.items.push(parseAlways(tokens));
  } else if (tokens.accept('initial')) {
    module.initial.push(parseStatement(tokens, false));
  } else if (tokens.accept('specify')) {
    tokens.skipPast('endspecify');
  } else {
    if (startsDeclaration(tokens)) {
      tokens.list(parseDeclarationHead(tokens, module, declared));
    } else if (tokens.accept('assign')) {
      skipDelay(tokens);
      tokens.list(() => tokens.tables.items.push(parseContinuousAssignment(tokens)));
    } else {
      parseInstances(tokens, known);
    }
    tokens.expect(';');
  }
}

/** Patterns name a flip-flop by its instance, so no two may have one name. */
function checkInstanceNames(source: SourceText, items: ItemTable): void {
  const names = new NameTable(items.length);
  const firstUses = new IntList();
  items.forEachInstance((_, name, index) => {
    const number = names.numberOf(name);
    if (number < firstUses.length) {
      const { line } = source.locate(items.at(firstUses.items[number]).offset);
      throw source.error(items.at(index).offset, `there is already an instance ${name} on line ${line}`);
    }
    firstUses.push(index);
  });
}

/** A macro's model is often behavioural. What cannot be read of a black box is skipped, and leaves it undeclared. */
function parseModule(tokens: NetlistTokens, known: KnownNames): Module | undefined {
  refuseBehavioural(tokens);
  if (tokens.text[0] === '`') throw unreadDirective(tokens);
  tokens.expect('module');
  const { offset } = tokens;
  const module = emptyModule(takeName(tokens), offset);
  tokens.tables = startTables(module);
  const declared: DeclaredPorts = new Map();
  let portNames: Set<string>;
  try {
    if (tokens.text === '#') throw notStructural(tokens, 'a parameter');
    portNames = parsePortNames(tokens, module, declared);
    tokens.expect(';');
    while (!tokens.accept('endmodule')) parseItem(tokens, module, declared, known);
  } catch (error) {
    if (!(error instanceof ScanpackError) || !known.blackBoxes?.has(module.name)) throw error;
    tokens.skipPast('endmodule');
    return undefined;
  }
  checkInstanceNames(tokens.source, tokens.tables.items);
  for (const { name, direction, offset: at } of declared.values()) {
    if (!portNames.has(name))
      throw tokens.source.error(at, `${direction} ${name} is not among the ports of ${module.name}`);
  }
  module.ports = [...portNames].map((name) => {
    const port = declared.get(name);
    if (port) return port;
    throw tokens.source.error(offset, `port ${name} of ${module.name} is not declared as an input or an output`);
  });
  return module;
}

export interface ParsedModule {
  module: Module;
  items: ItemTable;
}

export function parseVerilog(source: SourceText, known: KnownNames): Map<string, ParsedModule> {
  const tokens = new NetlistTokens(source, VerilogLexer);
  const modules = new Map<string, ParsedModule>();
  do {
    const module = parseModule(tokens, known);
    if (!module) continue;
    const earlier = modules.get(module.name)?.module;
    if (earlier) {
      throw source.error(
        module.offset,
        `module ${module.name} is already defined on line ${source.locate(earlier.offset).line}`,
      );
    }
    modules.set(module.name, { module, items: tokens.tables.items });
  } while (tokens.text !== '');
  return modules;
}
