/** Parts the cell models that netlist files carry from the netlist itself. */
import type { SourceText } from '../../text/source.js';
import { Tokens } from '../../text/tokens.js';
import { ExpandedText } from '../verilog/expanded-text.js';
import { VerilogLexer } from '../verilog/lexer.js';
import { type Definition, findDefinitions } from './definitions.js';
import { DELAYED_COPY } from './timing.js';

/** What only a model can have: switches and strengths. */
const MODEL_TOKEN = /^(r?[npc]mos|(strong|pull|weak|highz)[01])$/;
/** Parts of the words that matter. Finding none of those is much quicker than reading a large netlist's tokens. */
const HINTS = ['primitive', 'mos', 'strong', 'pull', 'weak', 'highz', 'specify', '`celldefine'];
const HINTED_WORD = /\b(primitive|r?[npc]mos|(strong|pull|weak|highz)[01]|specify|celldefine)\b/;
const SPACE = 0x20;

function mayHoldModels({ bytes }: SourceText): boolean {
  return HINTS.some((hint) => {
    for (let at = bytes.indexOf(hint); at >= 0; at = bytes.indexOf(hint, at + 1)) {
      if (HINTED_WORD.test(bytes.toString('latin1', Math.max(0, at - 3), at + hint.length + 2))) return true;
    }
    return false;
  });
}

function findModels(texts: SourceText[], udps: ReadonlySet<string>, top: string | undefined): Definition[] {
  const needing = new Set<Definition>();
  const timed = new Set<Definition>();
  let usesUdp = false;
  let before = '';
  /** Which argument of a timing check the token is in, while it is in one. */
  let argument: number | undefined;
  const visit = (token: string, definition: Definition): void => {
    if (token === '$setuphold' || token === '$recrem') argument = 0;
    else if (token === ';') argument = undefined;
    else if (token === ',' && argument !== undefined && ++argument === DELAYED_COPY) needing.add(definition);
    else if (token === 'specify') timed.add(definition);
    else if (before !== '.' && MODEL_TOKEN.test(token)) needing.add(definition);
    else usesUdp ||= udps.has(token[0] === '\\' ? token.slice(1) : token);
    before = token;
  };
  const hinted = texts.filter(mayHoldModels);
  const all = hinted.flatMap((text) => findDefinitions(text, visit));
  if (!usesUdp && needing.size === 0 && all.every(({ kind }) => kind === 'module')) return [];
  const isModel = (found: Definition): boolean => found.isMarked || needing.has(found) || timed.has(found);
  const models = all.filter((found) => found.kind === 'primitive' || (isModel(found) && found.name !== top));
  // Something must be left to be the design.
  const takesAll = hinted.length === texts.length && models.length === all.length;
  return takesAll ? models.filter(({ kind }) => kind === 'primitive') : models;
}

function without(models: Definition[], source: SourceText): SourceText {
  const own = models.filter((model) => model.source === source);
  if (own.length === 0) return source;
  const bytes = Buffer.from(source.bytes);
  for (const { offset, end } of own) bytes.fill(SPACE, offset - source.base, end - source.base);
  return new ExpandedText(source, bytes, [{ source, offset: source.base, start: 0 }]);
}

/**
 * UDPs are models, as is each module with something that only a model can have. If there is any such, or a UDP is used,
 * so are the modules that are marked with `celldefine or have a `specify` block. All other modules are hierarchy.
 */
export function partModels(
  texts: SourceText[],
  udps: ReadonlySet<string>,
  top?: string,
): { netlists: SourceText[]; carried: Definition[] } {
  const carried = findModels(texts, udps, top);
  const rest = texts.map((text) => without(carried, text));
  const netlists = rest.filter((text) => new Tokens(text, VerilogLexer).text !== '');
  return { netlists: netlists.length > 0 ? netlists : rest, carried };
}
