/** As much of Tcl's syntax as SDC files use: words, braces, quotes, variables and commands in brackets. */
import type { SourceText } from '../../text/source.js';

export type Part = string | { variable: string } | Command;

export interface Word {
  offset: number;
  parts: Part[];
}

export interface Command {
  offset: number;
  /** Where it ends. */
  end: number;
  words: Word[];
}

const MAX_NESTING = 100;
const SPACE = /(?:[ \t\r]|\\\r?\n)+/y;
const COMMENT = /#(?:[^\n\\]|\\\r\n|\\[\s\S])*/y;
const VARIABLE = /\$(?:\{([^}\n]*)\}|([\w:]+(?:\([^)\n]*\))?))/y;
/** Tools write `q[3]` and `q[*]` without escapes, and read them as names. */
const BIT_SELECT = /\[[\d*?:]+\]/y;

class TclParser {
  private at = 0;
  /** A character for each byte, so that a place in it is an offset. */
  private readonly text: string;

  constructor(private readonly source: SourceText) {
    this.text = source.bytes.toString('latin1');
  }

  script(): Command[] {
    const commands: Command[] = [];
    while (this.at < this.text.length) {
      this.take(SPACE);
      if (!this.take(COMMENT)) commands.push(this.command(0));
      this.at++;
    }
    return commands.filter(({ words }) => words.length > 0);
  }

  private take(pattern: RegExp): RegExpExecArray | null {
    pattern.lastIndex = this.at;
    const found = pattern.exec(this.text);
    if (found) this.at = pattern.lastIndex;
    return found;
  }

  /** Stops at the character that ends it. */
  private command(depth: number): Command {
    const offset = this.at;
    if (depth > MAX_NESTING) throw this.source.error(offset, `nested more than ${MAX_NESTING} deep`, 'limit-exceeded');
    const ends = depth > 0 ? ']' : '\n;';
    const words: Word[] = [];
    for (this.take(SPACE); this.at < this.text.length && !ends.includes(this.text[this.at]); this.take(SPACE)) {
      if (this.text[this.at] === '\n') this.at++;
      else words.push(this.text[this.at] === '{' ? this.braced() : this.word(depth, ` \t\r\n${ends}`));
    }
    if (depth > 0 && this.at >= this.text.length) throw this.source.error(offset - 1, 'this `[` is never closed');
    return { offset, end: this.at, words };
  }

  private braced(): Word {
    const { text, at: offset } = this;
    for (let open = 0; this.at < text.length; this.at++) {
      if (text[this.at] === '\\') this.at++;
      else if (text[this.at] === '{') open++;
      else if (text[this.at] === '}' && --open === 0) {
        return { offset, parts: [this.source.textBetween(offset + 1, this.at++).replace(/\\\r?\n/g, ' ')] };
      }
    }
    throw this.source.error(offset, 'this `{` is never closed');
  }

  private word(depth: number, ends: string): Word {
    const { text, at: offset } = this;
    const isQuoted = text[offset] === '"';
    const parts: Part[] = [];
    let literal = '';
    const add = (...more: Part[]): void => {
      if (literal) parts.push(Buffer.from(literal, 'latin1').toString());
      parts.push(...more);
      literal = '';
    };
    if (isQuoted) this.at++;
    while (this.at < text.length && !(isQuoted ? '"' : ends).includes(text[this.at])) {
      const [variable, select] = [
        text[this.at] === '$' && this.take(VARIABLE),
        text[this.at] === '[' && this.take(BIT_SELECT),
      ];
      if (variable) add({ variable: variable[1] ?? variable[2] });
      if (select) literal += select[0];
      if (variable || select) continue;
      if (!isQuoted && text[this.at] === '\\' && this.take(SPACE)) break;
      const character = text[this.at++];
      if (character === '[') add(this.command(depth + 1));
      else literal += character === '\\' ? (text[this.at] ?? '') : character;
      if (character === '[' || character === '\\') this.at++;
    }
    if (isQuoted && this.at++ >= text.length) throw this.source.error(offset, 'this `"` is never closed');
    add();
    return { offset, parts };
  }
}

export const parseTcl = (source: SourceText): Command[] => new TclParser(source).script();
