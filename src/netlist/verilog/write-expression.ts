/** Expressions as Verilog text. Every inner operation gets parentheses, so precedence never matters. */
import type { BitRange, Constant, VerilogExpression } from '../design.js';
import { identifier } from './names.js';

const UNSIZED_BITS = 32;

export function rangeText({ left, right }: BitRange): string {
  return `[${left}:${right}]`;
}

function selectText(select: BitRange | undefined): string {
  if (!select) return '';
  return select.left === select.right ? `[${select.left}]` : rangeText(select);
}

function constantText({ bits, sized, signed }: Constant): string {
  const digits = bits.toReversed().join('');
  const base = signed ? "'sb" : "'b";
  if (sized) return `${bits.length}${base}${digits}`;
  if (signed) return /[xz]/.test(digits) ? base + digits : String(BigInt(`0b${digits}`));
  // A leading x or z fills any width, so a zero before one must stay.
  return `'b${bits.length > UNSIZED_BITS ? digits : digits.replace(/^0+(?=[01])|^x+(?=x)|^z+(?=z)/, '')}`;
}

export function operandText(expression: VerilogExpression): string {
  const isOperation = expression.kind === 'unary' || expression.kind === 'chain' || expression.kind === 'choice';
  return isOperation ? `(${expressionText(expression)})` : expressionText(expression);
}

export function expressionText(expression: VerilogExpression): string {
  switch (expression.kind) {
    case 'wire':
      return identifier(expression.name) + selectText(expression.select);
    case 'constant':
      return constantText(expression);
    case 'concatenation': {
      const once = `{${expression.parts.map(expressionText).join(', ')}}`;
      return expression.copies === 1 ? once : `{${expression.copies}${once}}`;
    }
    case 'unary':
      return expression.operator + operandText(expression.operand);
    case 'chain':
      return expression.operands.map(operandText).join(` ${expression.operator} `);
    case 'choice': {
      const { condition, whenTrue, whenFalse } = expression;
      return `${operandText(condition)} ? ${operandText(whenTrue)} : ${operandText(whenFalse)}`;
    }
  }
}
