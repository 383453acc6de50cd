/** The `always` and `initial` blocks of a model. A `case` becomes a run of `if`s, and system tasks are dropped. */
import type { Tokens } from '../../text/tokens.js';
import type { ProceduralStatement, VerilogExpression } from '../design.js';
import { parseExpression, parsePrimary, takeName, unreadDirective } from '../verilog/expressions.js';
import type { ModelAlways } from './model.js';
import { skipDelay, skipUpTo } from './timing.js';

const NOTHING: ProceduralStatement = { kind: 'block', statements: [] };
const UNREAD_KEYWORDS = new Set(
  (
    'assign deassign force release casex casez for while repeat forever fork wait disable function task generate ' +
    'genvar defparam signed wand wor triand trior tran tranif0 tranif1 rtran rtranif0 rtranif1 @'
  ).split(' '),
);

export function refuseUnread(tokens: Tokens): void {
  if (tokens.text[0] === '`') throw unreadDirective(tokens);
  if (UNREAD_KEYWORDS.has(tokens.text)) throw tokens.error(`\`${tokens.text}\` is not read in a model`, 'unsupported');
}

function parseCaseItems(
  tokens: Tokens,
  subject: VerilogExpression,
  fallback?: ProceduralStatement,
): ProceduralStatement {
  if (tokens.accept('endcase')) return fallback ?? NOTHING;
  const rest = (otherwise = fallback): ProceduralStatement =>
    tokens.nested(() => parseCaseItems(tokens, subject, otherwise));
  if (tokens.accept('default')) {
    tokens.accept(':');
    return rest(parseStatement(tokens));
  }
  const operands = tokens.list(
    (): VerilogExpression => ({ kind: 'chain', operator: '===', operands: [subject, parseExpression(tokens)] }),
  );
  tokens.expect(':');
  const whenTrue = parseStatement(tokens);
  return { kind: 'if', condition: { kind: 'chain', operator: '||', operands }, whenTrue, whenFalse: rest() };
}

export function parseStatement(tokens: Tokens): ProceduralStatement {
  return tokens.nested((): ProceduralStatement => {
    refuseUnread(tokens);
    if (tokens.text[0] === '$') skipUpTo(tokens, ';');
    if (tokens.accept(';')) return NOTHING;
    if (skipDelay(tokens)) return parseStatement(tokens);
    if (tokens.accept('case')) return parseCaseItems(tokens, parsePrimary(tokens));
    if (tokens.accept('begin')) {
      if (tokens.accept(':')) takeName(tokens);
      const statements: ProceduralStatement[] = [];
      while (!tokens.accept('end')) statements.push(parseStatement(tokens));
      return { kind: 'block', statements };
    }
    if (tokens.accept('if')) {
      const condition = parsePrimary(tokens);
      const whenTrue = parseStatement(tokens);
      return { kind: 'if', condition, whenTrue, whenFalse: tokens.accept('else') ? parseStatement(tokens) : undefined };
    }
    const target = parsePrimary(tokens);
    const blocking = tokens.accept('=');
    if (!blocking) tokens.expect('<=');
    skipDelay(tokens);
    const value = parseExpression(tokens);
    tokens.expect(';');
    return { kind: 'assign', target, value, blocking, offset: target.offset };
  });
}

export function parseAlways(tokens: Tokens): ModelAlways {
  const { offset } = tokens;
  const edges: ModelAlways['edges'] = [];
  const levels: VerilogExpression[] = [];
  if (!/^always_(comb|latch)$/.test(tokens.take())) {
    tokens.expect('@');
    const isList = tokens.accept('(');
    for (let more = !tokens.accept('*'); more; more = isList && (tokens.accept('or') || tokens.accept(','))) {
      if (!/^(pos|neg)edge$/.test(tokens.text)) levels.push(parseExpression(tokens));
      else edges.push({ rising: tokens.take() === 'posedge', signal: parseExpression(tokens) });
    }
    if (isList) tokens.expect(')');
  }
  if (edges.length > 0 && levels.length > 0) {
    throw tokens.source.error(offset, 'this block waits for both edges and levels', 'unsupported');
  }
  return {
    kind: 'always',
    edges,
    levels: levels.length > 0 ? levels : undefined,
    body: parseStatement(tokens),
    offset,
  };
}
