/** Finds the wires that an expression or a statement reads. */
import type { ProceduralStatement, VerilogExpression, WireReference } from './design.js';

export function wiresRead(part: VerilogExpression | ProceduralStatement | undefined): WireReference[] {
  switch (part?.kind) {
    case 'wire':
      return [part];
    case 'concatenation':
      return part.parts.flatMap(wiresRead);
    case 'unary':
      return wiresRead(part.operand);
    case 'chain':
      return part.operands.flatMap(wiresRead);
    case 'choice':
    case 'if':
      return [part.condition, part.whenTrue, part.whenFalse].flatMap(wiresRead);
    case 'assign':
      return wiresRead(part.value);
    case 'block':
      return part.statements.flatMap(wiresRead);
    default:
      return [];
  }
}
