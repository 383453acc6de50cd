/** Finds where each module and primitive of a file lies. Only those that a design uses are then parsed. */
import { END } from '../../text/lexer.js';
import type { SourceText } from '../../text/source.js';
import { Tokens } from '../../text/tokens.js';
import { takeName, unreadDirective } from '../verilog/expressions.js';
import { ModelTokens, VerilogLexer } from '../verilog/lexer.js';

export interface Definition {
  kind: 'module' | 'primitive';
  name: string;
  source: SourceText;
  offset: number;
  end: number;
  /** It stands after `celldefine. */
  isMarked: boolean;
}

const CELL_MARK = /^`(end)?celldefine\b/;
const BACKTICK = 0x60;

class MarkLexer extends VerilogLexer {
  protected override skipComment(first: number): boolean {
    if (first === END) return false;
    const isMark = first === BACKTICK && CELL_MARK.test(this.bytes.toString('latin1', this.at, this.at + 16));
    return !isMark && super.skipComment(first);
  }
}

/** `visit` sees each token of a definition's body. */
export function findDefinitions(source: SourceText, visit?: (token: string, of: Definition) => void): Definition[] {
  const tokens = new Tokens(source, MarkLexer);
  const definitions: Definition[] = [];
  let isMarked = false;
  const takeMark = (): boolean => {
    if (tokens.text[0] !== '`' || !CELL_MARK.test(tokens.text)) return false;
    isMarked = tokens.take() === '`celldefine';
    return true;
  };
  while (tokens.text !== '') {
    if (takeMark() || tokens.accept(';')) continue;
    if (tokens.text.startsWith('`protected') || tokens.text === '`pragma') {
      throw tokens.error('encrypted models cannot be read\n  use the Liberty file of this library', 'unsupported');
    }
    if (tokens.text[0] === '`') throw unreadDirective(tokens);
    if (!/^(module|macromodule|primitive)$/.test(tokens.text)) throw tokens.unexpected('`module` or `primitive`');
    const { offset } = tokens;
    const kind = tokens.take() === 'primitive' ? 'primitive' : 'module';
    const definition: Definition = { kind, name: takeName(tokens), source, offset, end: offset, isMarked };
    const last = `end${kind}`;
    while (tokens.text !== last) {
      const token: string = tokens.text;
      if (token === '' || token === 'module' || token === 'primitive') throw tokens.unexpected(`\`${last}\``);
      if (takeMark()) continue;
      visit?.(token, definition);
      tokens.take();
    }
    definition.end = tokens.end;
    tokens.take();
    if (tokens.accept(':')) takeName(tokens);
    definitions.push(definition);
  }
  return definitions;
}

/** From its first keyword to its last. */
export function tokensOf({ source, offset, end }: Definition): Tokens {
  return new ModelTokens(source, VerilogLexer, offset, end);
}

export function writtenAlike(one: Definition, other: Definition): boolean {
  const [ours, theirs] = [tokensOf(one), tokensOf(other)];
  while (ours.text !== '' && theirs.accept(ours.text)) ours.take();
  return ours.text === theirs.text;
}
