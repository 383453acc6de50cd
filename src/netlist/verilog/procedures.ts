/** `always` blocks and their statements, as far as netlists use them for registers. */
import type { Tokens } from '../../text/tokens.js';
import type { Always, ProceduralStatement } from '../design.js';
import { notStructural, parseExpression, parsePrimary, refuseBehavioural, skipDelay } from './expressions.js';

export function parseStatement(tokens: Tokens, clocked: boolean): ProceduralStatement {
  refuseBehavioural(tokens);
  const parseInner = (): ProceduralStatement => tokens.nested(() => parseStatement(tokens, clocked));
  if (tokens.accept('begin')) {
    const statements: ProceduralStatement[] = [];
    while (!tokens.accept('end')) statements.push(parseInner());
    return { kind: 'block', statements };
  }
  if (tokens.accept('if')) {
    const condition = parsePrimary(tokens);
    const whenTrue = parseInner();
    return { kind: 'if', condition, whenTrue, whenFalse: tokens.accept('else') ? parseInner() : undefined };
  }
  const target = parsePrimary(tokens);
  if (clocked && tokens.text === '=') throw notStructural(tokens, 'a blocking assignment to a flip-flop');
  const blocking = tokens.accept('=');
  if (!blocking) tokens.expect('<=');
  skipDelay(tokens);
  const value = parseExpression(tokens);
  tokens.expect(';');
  return { kind: 'assign', target, value, blocking, offset: target.offset };
}

export function parseAlways(tokens: Tokens): Always {
  const { offset } = tokens;
  const edges: Always['edges'] = [];
  if (tokens.take() !== 'always_latch') {
    tokens.expect('@');
    if (!tokens.accept('*')) {
      tokens.expect('(');
      while (tokens.text === 'posedge' || tokens.text === 'negedge') {
        edges.push({ rising: tokens.take() === 'posedge', signal: parsePrimary(tokens) });
        if (!tokens.accept('or')) tokens.accept(',');
      }
      if (edges.length > 0) tokens.expect(')');
      else tokens.skipPast(')');
    }
  }
  return { kind: 'always', edges, body: parseStatement(tokens, edges.length > 0), offset };
}
