/** Delays and `specify` blocks. Of these, only the delayed nets that timing checks drive touch logic. */
import type { Tokens } from '../../text/tokens.js';
import type { VerilogExpression } from '../design.js';
import { parsePrimary } from '../verilog/expressions.js';
import { type ModelAssignment, STRONG } from './model.js';

/** In `$setuphold` and `$recrem`, the delayed copies of the first two arguments stand this many places later. */
export const DELAYED_COPY = 7;

/** Up to the first of `stops` that is outside all brackets. */
export function skipUpTo(tokens: Tokens, stops: string): void {
  for (let depth = 0; depth > 0 || tokens.text.length !== 1 || !stops.includes(tokens.text); tokens.take()) {
    if (tokens.text === '' || tokens.text === ';') throw tokens.unexpected(`\`${stops.at(-1)}\``);
    depth += Number('([{'.includes(tokens.text)) - Number(')]}'.includes(tokens.text));
  }
}

/** A macro that is not defined is taken for a delay, as libraries leave that to the simulator's command line. */
export function skipDelay(tokens: Tokens): boolean {
  if (tokens.text[0] === '`') return Boolean(tokens.take());
  if (!tokens.accept('#')) return false;
  const { end } = tokens;
  if (tokens.take() === '(') {
    skipUpTo(tokens, ')');
    tokens.take();
  } else if (tokens.offset === end && /^([munpf]?s|e\d*)$/i.test(tokens.text)) {
    if (/^e$/i.test(tokens.take()) && (tokens.accept('-') || tokens.accept('+'))) tokens.take();
  }
  return true;
}

function parseCheck(tokens: Tokens): ModelAssignment[] {
  tokens.expect('(');
  let place = 0;
  const signals = tokens.list((): VerilogExpression | undefined => {
    const isEvent = place < 2;
    const isSignal = isEvent || place >= DELAYED_COPY;
    place++;
    if (tokens.accept('edge')) tokens.skipPast(']');
    else if (!tokens.accept('posedge')) tokens.accept('negedge');
    const signal = isSignal && /^[A-Za-z_\\]/.test(tokens.text) ? parsePrimary(tokens) : undefined;
    skipUpTo(tokens, ',)');
    return signal;
  });
  tokens.expect(')');
  return [0, 1].flatMap((event): ModelAssignment[] => {
    const [value, target] = [signals[event], signals[event + DELAYED_COPY]];
    return value && target ? [{ kind: 'assign', target, value, strengths: STRONG, offset: target.offset }] : [];
  });
}

/** After its keyword. Gives each delayed net as a copy of its signal. */
export function parseSpecify(tokens: Tokens): ModelAssignment[] {
  const copies = new Map<string, ModelAssignment>();
  while (!tokens.accept('endspecify')) {
    if (tokens.text === '') throw tokens.unexpected('`endspecify`');
    if (!/^\$(setuphold|recrem)$/.test(tokens.take())) continue;
    for (const copy of parseCheck(tokens)) {
      copies.set(
        JSON.stringify(copy, (key, value) => (key === 'offset' ? undefined : value)),
        copy,
      );
    }
  }
  return [...copies.values()];
}
