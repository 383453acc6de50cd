/**
 * The user's own Verilog models, for Icarus: those that the design uses, with macros applied as scanpack read them.
 *
 * Their timing is replaced. Many have delays on gates, or none on flip-flops, and then data races with a clock that
 * passes one more gate. So every delay and `specify` block goes, and each sequential UDP gets a delay of one unit.
 */
import { type Definition, findDefinitions, tokensOf } from '../../netlist/models/definitions.js';
import type { SourceText } from '../../text/source.js';

interface Token {
  text: string;
  offset: number;
  end: number;
}

/** Icarus leaves the delayed nets of these checks undriven. */
const DRIVING_CHECKS = /^\$(setuphold|recrem)$/;

function tokenList(definition: Definition): Token[] {
  const list: Token[] = [];
  for (const tokens = tokensOf(definition); tokens.text !== ''; tokens.take()) {
    list.push({ text: tokens.text, offset: tokens.offset, end: tokens.end });
  }
  return list;
}

/** The place after the parenthesis that closes the one at `open`. */
function afterGroup(tokens: Token[], open: number): number {
  let [at, depth] = [open, 0];
  do {
    depth += tokens[at].text === '(' ? 1 : tokens[at].text === ')' ? -1 : 0;
  } while (++at < tokens.length && depth > 0);
  return at;
}

export class OwnModels {
  private readonly definitions = new Map<string, Definition>();

  /** Where several texts define a module, the first counts. */
  constructor(texts: SourceText[]) {
    for (const definition of texts.flatMap((text) => findDefinitions(text))) {
      if (!this.definitions.has(definition.name)) this.definitions.set(definition.name, definition);
    }
  }

  /** The definitions that a cell needs, by name. `undefined` if it has no model with these pins that Icarus can run. */
  partsOf(type: string, pins: Iterable<string>): Map<string, string> | undefined {
    const top = this.definitions.get(type);
    if (!top) return undefined;
    const words = tokenList(top).map(({ text }) => text.replace(/^\\/, ''));
    const header = new Set(words.slice(0, words.indexOf(';')));
    if (![...pins].every((pin) => header.has(pin))) return undefined;
    const parts = new Map([[type, '']]);
    for (const name of parts.keys()) {
      const definition = this.definitions.get(name) as Definition;
      const tokens = tokenList(definition);
      if (tokens.some((_, at) => this.drivesDelayedNet(tokens, at))) return undefined;
      parts.set(name, this.retimed(definition));
      for (const { text } of tokens) {
        const used = text.replace(/^\\/, '');
        if (this.definitions.has(used) && !parts.has(used)) parts.set(used, '');
      }
    }
    return parts;
  }

  private drivesDelayedNet(tokens: Token[], at: number): boolean {
    if (!DRIVING_CHECKS.test(tokens[at].text)) return false;
    // The delayed nets are the eighth and ninth arguments.
    return tokens.slice(at, afterGroup(tokens, at + 1)).filter(({ text }) => text === ',').length >= 7;
  }

  private isSequential(name: string): boolean {
    const definition = this.definitions.get(name);
    return definition?.kind === 'primitive' && tokenList(definition).some(({ text }) => text === 'reg');
  }

  private retimed({ kind, source, offset, end }: Definition): string {
    const text = source.textBetween(offset, end).replace(/\/\/.*|\/\*[\s\S]*?\*\/|("(?:\\.|[^"\\\n])*"|\\\S+)/g, '$1');
    if (kind === 'primitive') return `${text}\n`;
    const group = String.raw`\((?:[^()]|\((?:[^()]|\([^()]*\))*\))*\)`;
    const delay = new RegExp(String.raw`(^module\s+\S+?\s*#|\\\S+)|#\s*(?:${group}|[\d.]+(?:e-?\d+)?|\`?\w+)`, 'g');
    const untimed = text
      .replace(/\bspecify\b[\s\S]*?\bendspecify\b/g, '')
      .replace(/^\s*`(celldefine|endcelldefine|timescale|default_nettype)\b.*$/gm, '')
      .replace(delay, '$1')
      .replace(/`\w+/g, '');
    const delayed = untimed.replace(/(?<![\w$.\\])[A-Za-z_][\w$]*/g, (word) =>
      this.isSequential(word) ? `${word} #1` : word,
    );
    return `${delayed.replace(/\n\s*\n/g, '\n')}\n`;
  }
}
