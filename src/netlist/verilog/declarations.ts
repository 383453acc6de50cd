/** Declarations of ports, nets and registers. */
import type { Tokens } from '../../text/tokens.js';
import {
  type Constant,
  type Module,
  type ModulePort,
  type PortDirection,
  SINGLE_WIRE,
  type VerilogBit,
  type VerilogExpression,
  type Wire,
  type WireAssignment,
  widthOf,
} from '../design.js';
import { wireReference } from '../edit.js';
import {
  notStructural,
  parseExpression,
  parseRange,
  refuseBehavioural,
  refuseStrength,
  skipDelay,
  takeName,
} from './expressions.js';
import type { NetlistTokens } from './lexer.js';

const DIRECTIONS = new Set(['input', 'output', 'inout']);
const NET_KINDS = new Set(['wire', 'uwire', 'reg', 'tri', 'tri0', 'tri1', 'logic', 'supply0', 'supply1']);
const PULLS = new Map<string, Wire['pull']>([
  ['tri0', '0'],
  ['tri1', '1'],
]);

/** The names that have been declared with a direction. */
export type DeclaredPorts = Map<string, ModulePort>;

export function startsDeclaration({ text }: Tokens): boolean {
  return DIRECTIONS.has(text) || NET_KINDS.has(text);
}

function supply(bit: VerilogBit, width: number, offset: number): Constant {
  return { kind: 'constant', bits: new Array(width).fill(bit), padding: '0', sized: true, offset };
}

/** A port is often declared twice, and has what either declaration gives it. */
function declareWire(tokens: NetlistTokens, name: string, wire: Wire, offset: number): Wire {
  const number = tokens.tables.wires.numberOf(name);
  const earlier = tokens.tables.wires.wire(number);
  const { range = earlier.range, signed = earlier.signed, pull = earlier.pull } = wire;
  if (earlier.range && (earlier.range.left !== range?.left || earlier.range.right !== range.right)) {
    throw tokens.source.error(offset, `${name} is declared again with another range`);
  }
  if (earlier.pull && earlier.pull !== pull) throw tokens.source.error(offset, `${name} is both a tri0 and a tri1`);
  const merged = signed || pull ? { range, signed, pull } : range ? { range } : SINGLE_WIRE;
  tokens.tables.wires.declare(number, merged);
  return merged;
}

/** Reads the keywords and the range, and gives the function that reads each name that they apply to. */
export function parseDeclarationHead(tokens: NetlistTokens, module: Module, declared: DeclaredPorts): () => string {
  const direction = DIRECTIONS.has(tokens.text) ? (tokens.take() as PortDirection) : undefined;
  const netKind = NET_KINDS.has(tokens.text) ? tokens.take() : 'wire';
  refuseBehavioural(tokens);
  if (tokens.accept('(')) {
    refuseStrength(tokens);
    throw tokens.unexpected('a drive strength');
  }
  const signed = tokens.accept('signed') || undefined;
  const wire: Wire = { range: parseRange(tokens), signed, pull: PULLS.get(netKind) };
  skipDelay(tokens);
  return () => {
    const { offset } = tokens;
    const name = takeName(tokens);
    const { range } = declareWire(tokens, name, wire, offset);
    if (direction) {
      const earlier = declared.get(name)?.direction ?? direction;
      if (earlier !== direction) throw tokens.source.error(offset, `${name} is already declared as an ${earlier}`);
      declared.set(name, { name, direction, offset });
    }
    if (tokens.text === '[') throw notStructural(tokens, 'a memory');
    let value: VerilogExpression | undefined = tokens.accept('=') ? parseExpression(tokens) : undefined;
    if (netKind.startsWith('supply')) value = supply(netKind === 'supply1' ? '1' : '0', widthOf(range), offset);
    if (!value) return name;
    const assignment: WireAssignment = { kind: 'assign', target: wireReference(name), value, offset };
    if (netKind === 'reg' || netKind === 'logic') module.initial.push({ ...assignment, blocking: true });
    else tokens.tables.items.push(assignment);
    return name;
  };
}

export function parsePortNames(tokens: NetlistTokens, module: Module, declared: DeclaredPorts): Set<string> {
  const names = new Set<string>();
  if (!tokens.accept('(') || tokens.accept(')')) return names;
  let takePort = (): string => takeName(tokens);
  tokens.list(() => {
    if (DIRECTIONS.has(tokens.text)) takePort = parseDeclarationHead(tokens, module, declared);
    const { offset } = tokens;
    const name = takePort();
    if (names.has(name)) throw tokens.source.error(offset, `port ${name} is listed twice`);
    names.add(name);
  });
  tokens.expect(')');
  return names;
}
