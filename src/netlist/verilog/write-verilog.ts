/** A design as Verilog-2005, with its hierarchy, names and order. Library cells stay instances. */
import {
  type Always,
  type Connection,
  type Design,
  type Module,
  type ModuleItem,
  type ProceduralStatement,
  SINGLE_WIRE,
  type VerilogExpression,
} from '../design.js';
import { addPort, freshNames, wireReference } from '../edit.js';
import { identifier } from './names.js';
import { expressionText, operandText, rangeText } from './write-expression.js';

type VerilogItem = Exclude<ModuleItem, { kind: 'flip-flop' }>;
type VerilogModule = Omit<Module, 'items'> & { items: VerilogItem[] };

const INDENT = '  ';
const indented = (line: string): string => INDENT + line;

/**
 * The module without the two things that only `.bench` can say. In a copy, flip-flops without a clock get a last input,
 * `clock`, and a wire that is a port twice drives a second output.
 */
export function inVerilogTerms(original: Module): VerilogModule {
  const isPlain = new Set(original.ports.map(({ name }) => name)).size === original.ports.length;
  if (isPlain && original.items.every(({ kind }) => kind !== 'flip-flop')) return original as VerilogModule;
  const module: VerilogModule = { ...original, ports: [], wires: new Map(original.wires), items: [] };
  const freshName = freshNames(original);
  const taken = new Set(original.ports.filter((port) => port.direction !== 'output').map((port) => port.name));
  for (const port of original.ports) {
    if (port.direction === 'output' && taken.has(port.name)) {
      const { range } = original.wires.get(port.name) ?? SINGLE_WIRE;
      const target = addPort(module, 'output', freshName(`${port.name}_out`), range);
      module.items.push({ kind: 'assign', target, value: wireReference(port.name) });
    } else {
      module.ports.push(port);
      taken.add(port.name);
    }
  }
  let clock: VerilogExpression | undefined;
  for (const item of original.items) {
    if (item.kind === 'flip-flop') {
      clock ??= addPort(module, 'input', freshName('clock'));
      const body: ProceduralStatement = { kind: 'assign', target: item.output, value: item.input, blocking: false };
      module.items.push({ kind: 'always', edges: [{ rising: true, signal: clock }], body });
    } else {
      module.items.push(item);
    }
  }
  return module;
}

/** The wires that must be declared `reg`. */
function findRegisters({ items, initial }: VerilogModule): Set<string> {
  const registers = new Set<string>();
  const visit = (part: ProceduralStatement | VerilogExpression | undefined): void => {
    if (part?.kind === 'wire') registers.add(part.name);
    else if (part?.kind === 'concatenation') part.parts.forEach(visit);
    else if (part?.kind === 'assign') visit(part.target);
    else if (part?.kind === 'block') part.statements.forEach(visit);
    else if (part?.kind === 'if') [part.whenTrue, part.whenFalse].forEach(visit);
  };
  for (const item of items) {
    if (item.kind === 'always') visit(item.body);
  }
  initial.forEach(visit);
  return registers;
}

/** `head` is what governs the statement, such as `else`. */
function governedLines(head: string, statement: ProceduralStatement): string[] {
  if (statement.kind !== 'block') return [head, ...statementLines(statement).map(indented)];
  return [`${head} begin`, ...statement.statements.flatMap(statementLines).map(indented), 'end'];
}

function statementLines(statement: ProceduralStatement): string[] {
  if (statement.kind === 'block')
    return ['begin', ...statement.statements.flatMap(statementLines).map(indented), 'end'];
  if (statement.kind === 'assign') {
    const operator = statement.blocking ? '=' : '<=';
    return [`${expressionText(statement.target)} ${operator} ${expressionText(statement.value)};`];
  }
  const { condition, whenTrue, whenFalse } = statement;
  const head = `if (${expressionText(condition)})`;
  if (!whenFalse) return governedLines(head, whenTrue);
  // An inner `if` would take the `else` for its own.
  const closed: ProceduralStatement = whenTrue.kind === 'if' ? { kind: 'block', statements: [whenTrue] } : whenTrue;
  return [...governedLines(head, closed), ...governedLines('else', whenFalse)];
}

function eventText(edges: Always['edges']): string {
  if (edges.length === 0) return '@*';
  const events = edges.map(({ rising, signal }) => `${rising ? 'posedge' : 'negedge'} ${operandText(signal)}`);
  return `@(${events.join(' or ')})`;
}

function connectionText({ pin, value }: Connection): string {
  const text = value ? expressionText(value) : '';
  return pin === undefined ? text : `.${identifier(pin)}(${text})`;
}

function itemLines(item: VerilogItem): string[] {
  switch (item.kind) {
    case 'assign':
      return [`assign ${expressionText(item.target)} = ${expressionText(item.value)};`];
    case 'instance':
      return [
        `${identifier(item.type)} ${identifier(item.name)} (${item.connections.map(connectionText).join(', ')});`,
      ];
    case 'primitive': {
      const name = item.name === undefined ? '' : `${identifier(item.name)} `;
      return [`${item.type} ${name}(${item.terminals.map(expressionText).join(', ')});`];
    }
    case 'always':
      return governedLines(`always ${eventText(item.edges)}`, item.body);
  }
}

function* bodyLines(module: VerilogModule): Generator<string> {
  const declaration = (keyword: string, name: string): string => {
    const { range, signed } = module.wires.get(name) ?? SINGLE_WIRE;
    return `${keyword} ${signed ? 'signed ' : ''}${range ? `${rangeText(range)} ` : ''}${identifier(name)};`;
  };
  const registers = findRegisters(module);
  for (const { direction, name } of module.ports) yield declaration(direction, name);
  for (const [name, { pull }] of module.wires) {
    yield declaration(registers.has(name) ? 'reg' : pull ? `tri${pull}` : 'wire', name);
  }
  for (const statement of module.initial) yield* governedLines('initial', statement);
  for (const item of module.items) yield* itemLines(item);
}

function moduleText(module: VerilogModule): string {
  const ports = module.ports.map(({ name }) => `\n${INDENT}${identifier(name)}`);
  const body = Array.from(bodyLines(module), (line) => `${INDENT}${line}\n`);
  return `module ${identifier(module.name)} (${ports.join(',')}\n);\n${body.join('')}endmodule\n`;
}

export function writeVerilog(design: Design): string {
  const modules = [...design.modules.values()].map((module) => moduleText(inVerilogTerms(module)));
  const models = (design.modelTexts ?? []).map((text) => `\`celldefine\n${text}\n\`endcelldefine\n`);
  return [...modules, ...models].join('\n');
}
