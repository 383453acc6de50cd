/** Changes to a module that keep its ports, wires and items consistent. */
import { ScanpackError } from '../base/errors.js';
import { quoted } from '../text/quoting.js';
import type {
  BitRange,
  Module,
  ModuleItem,
  PortDirection,
  ProceduralStatement,
  VerilogExpression,
  WireReference,
} from './design.js';

/** The whole wire, or one bit of a bus. */
export function wireReference(name: string, bit?: number): WireReference {
  return { kind: 'wire', name, select: bit === undefined ? undefined : { left: bit, right: bit } };
}

/** Wires and instances share one name space. Gives out names that the module lacks, each of them once. */
export function freshNames(module: Module): (wanted: string) => string {
  const taken = new Set<string>();
  for (const item of module.items) if ('name' in item && item.name) taken.add(item.name);
  return (wanted) => {
    let name = wanted;
    for (let number = 1; module.wires.has(name) || taken.has(name); number++) name = `${wanted}_${number}`;
    taken.add(name);
    return name;
  };
}

export function addWire(module: Module, name: string, range?: BitRange): WireReference {
  if (module.wires.has(name)) throw new ScanpackError('bad-input', `${module.name} already has a net ${quoted(name)}`);
  module.wires.set(name, { range });
  return wireReference(name);
}

export function addPort(module: Module, direction: PortDirection, name: string, range?: BitRange): WireReference {
  const wire = addWire(module, name, range);
  module.ports.push({ name, direction });
  return wire;
}

export function addInstance(module: Module, type: string, name: string, pins: Record<string, VerilogExpression>): void {
  const connections = Object.entries(pins).map(([pin, value]) => ({ pin, value }));
  module.items.push({ kind: 'instance', type, name, connections });
}

type Replace = (reference: WireReference) => WireReference;

function replaceInExpression(expression: VerilogExpression, replace: Replace): VerilogExpression {
  const inner = (operand: VerilogExpression): VerilogExpression => replaceInExpression(operand, replace);
  switch (expression.kind) {
    case 'wire':
      return replace(expression);
    case 'constant':
      return expression;
    case 'concatenation':
      return { ...expression, parts: expression.parts.map(inner) };
    case 'unary':
      return { ...expression, operand: inner(expression.operand) };
    case 'chain':
      return { ...expression, operands: expression.operands.map(inner) };
    case 'choice': {
      const [condition, whenTrue, whenFalse] = [expression.condition, expression.whenTrue, expression.whenFalse].map(
        inner,
      );
      return { ...expression, condition, whenTrue, whenFalse };
    }
  }
}

function replaceIn(part: ModuleItem | ProceduralStatement, replace: Replace): void {
  switch (part.kind) {
    case 'assign':
      part.target = replaceInExpression(part.target, replace);
      part.value = replaceInExpression(part.value, replace);
      return;
    case 'instance':
      for (const connection of part.connections) connection.value &&= replaceInExpression(connection.value, replace);
      return;
    case 'primitive':
      part.terminals = part.terminals.map((terminal) => replaceInExpression(terminal, replace));
      return;
    case 'flip-flop':
      part.output = replace(part.output);
      part.input = replaceInExpression(part.input, replace);
      return;
    case 'always':
      for (const edge of part.edges) edge.signal = replaceInExpression(edge.signal, replace);
      replaceIn(part.body, replace);
      return;
    case 'block':
      for (const statement of part.statements) replaceIn(statement, replace);
      return;
    case 'if':
      part.condition = replaceInExpression(part.condition, replace);
      replaceIn(part.whenTrue, replace);
      if (part.whenFalse) replaceIn(part.whenFalse, replace);
  }
}

/** Puts what `replace` gives in every place where the module reads or drives a wire. */
export function replaceReferences(module: Module, replace: Replace): void {
  for (const item of module.items) replaceIn(item, replace);
  for (const statement of module.initial) replaceIn(statement, replace);
}
