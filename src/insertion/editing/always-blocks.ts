/** The parts of the `always` blocks that stand for flip-flops and latches. */
import type { Always, Module, ProceduralStatement, VerilogExpression, WireReference } from '../../netlist/design.js';
import { bitName, bitsOf, bitsRead, sameBit } from './bits.js';

export type Branch = Extract<ProceduralStatement, { kind: 'if' }>;

function unwrap(statement: ProceduralStatement | undefined): ProceduralStatement | undefined {
  return statement?.kind === 'block' && statement.statements.length === 1 ? unwrap(statement.statements[0]) : statement;
}

/** It and all within it. */
export function statementsIn(statement: ProceduralStatement | undefined): ProceduralStatement[] {
  if (!statement) return [];
  if (statement.kind === 'assign') return [statement];
  const inner = statement.kind === 'block' ? statement.statements : [statement.whenTrue, statement.whenFalse];
  return [statement, ...inner.flatMap(statementsIn)];
}

/** `if`, `else if` and so on, from the start of the block. */
export function leadingBranches({ body }: Always): Branch[] {
  const branches: Branch[] = [];
  for (let at = unwrap(body); at?.kind === 'if'; at = unwrap(at.whenFalse)) branches.push(at);
  return branches;
}

/** The asynchronous sets and clears: a leading branch for each edge but the clock. */
export function asynchronousBranches(block: Always): Branch[] {
  return leadingBranches(block).slice(0, Math.max(0, block.edges.length - 1));
}

/** The place among the block's edges of the one that a branch tests, or -1. */
export function edgeTestedBy(module: Module, block: Always, { condition }: Branch): number {
  const read = bitsRead(module, condition);
  if (read.length !== 1) return -1;
  return block.edges.findIndex(({ signal }) => sameBit(bitsOf(module, signal)[0], read[0]));
}

export function distinctBits(bits: WireReference[]): WireReference[] {
  return [...new Map(bits.map((bit) => [bitName(bit), bit])).values()];
}

export function assignedBits(module: Module, statement: ProceduralStatement): WireReference[] {
  return distinctBits(
    statementsIn(statement).flatMap((part) => (part.kind === 'assign' ? bitsRead(module, part.target) : [])),
  );
}

/** The last branch of a latch, if the block assigns all its bits whenever that branch's condition holds. */
export function openingBranch(module: Module, block: Always): Branch | undefined {
  const branches = leadingBranches(block);
  const count = assignedBits(module, block.body).length;
  const assignsAll = ({ whenTrue }: Branch): boolean =>
    statementsIn(whenTrue).every(({ kind }) => kind !== 'if') && assignedBits(module, whenTrue).length === count;
  return branches.every(assignsAll) && !branches.at(-1)?.whenFalse ? branches.at(-1) : undefined;
}

/** The branches whose conditions are pins of their own, and no part of what the block reads as data. */
export function controlBranches(module: Module, block: Always): Branch[] {
  if (block.edges.length > 0) return asynchronousBranches(block);
  const opening = openingBranch(module, block);
  return opening ? [opening] : [];
}

/** Replaces, in place, each expression that the block reads as data. */
export function replaceData(
  module: Module,
  block: Always,
  replace: (value: VerilogExpression) => VerilogExpression,
): void {
  const controls = controlBranches(module, block);
  for (const part of statementsIn(block.body)) {
    if (part.kind === 'assign') part.value = replace(part.value);
    else if (part.kind === 'if' && !controls.includes(part)) part.condition = replace(part.condition);
  }
}

export function dataRead(module: Module, block: Always): VerilogExpression[] {
  const controls = controlBranches(module, block);
  return statementsIn(block.body).flatMap((part) => {
    if (part.kind === 'assign') return part.value;
    return part.kind === 'if' && !controls.includes(part) ? part.condition : [];
  });
}
