/**
 * Applies `define, `ifdef and `include. A macro that is not defined stays in the text, as does any other directive, so
 * that it troubles only the parser of the module in which it stands.
 */
import type { ScanpackError, SourceLocation } from '../../base/errors.js';
import { counted } from '../../base/numbers.js';
import { checkCount } from '../../text/limits.js';
import { readSource, type SourceText } from '../../text/source.js';
import { ExpandedText, type Origin, type Piece } from './expanded-text.js';
import { findIncluded } from './includes.js';
import { harmlessDirectiveAt } from './lexer.js';
import { bodyWith, type Cursor, type Macro, takeArguments, takeDefinition, takeMatch } from './macros.js';

/** For each file that the user names. docs/netlists.md lists them. */
const LIMITS = {
  includeDepth: { most: 16, of: 'levels of `include' },
  includes: { most: 2 ** 14, of: '`include directives' },
  macroDepth: { most: 64, of: 'levels of macros within macros' },
  macrosInOne: { most: 2 ** 16, of: 'macros within one use of a macro' },
  macros: { most: 2 ** 20, of: 'uses of macros' },
  bytes: { most: 2 ** 28, of: 'bytes of text, with included files and macros' },
} as const;

const BACKTICK = 0x60;
/** A directive, or the start of something in which a backtick means nothing. */
const MARK = /`[A-Za-z_][\w$]*|\/\/[^\n]*|\/\*|"|\\\S+/g;
const STRING_PART = /[^"\n\\]*(?:\\[\s\S])?/y;
const MACRO_NAME = /[ \t]*([A-Za-z_][\w$]*)/y;
const FILE_NAME = /\s*"([^"\n\0]+)"/y;
const CONDITIONALS = new Set(['ifdef', 'ifndef', 'elsif', 'else', 'endif']);

/** A file, or the body of a macro, that is being read. */
interface Frame extends Cursor, Origin {
  /** The text before this has been written or dropped. */
  done: number;
  includeDepth: number;
  macroDepth: number;
}

interface Conditional {
  origin: Origin;
  active: boolean;
  /** No later branch can be taken. */
  decided: boolean;
  hasElse?: boolean;
}

function needsExpansion({ bytes }: SourceText): boolean {
  let at = bytes.indexOf(BACKTICK);
  while (at >= 0 && harmlessDirectiveAt(bytes, at)) at = bytes.indexOf(BACKTICK, at + 1);
  return at >= 0;
}

/** Moves past the next directive, and gives it. */
function nextDirective(frame: Frame): string | undefined {
  const { text } = frame;
  for (;;) {
    MARK.lastIndex = frame.at;
    const mark = MARK.exec(text)?.[0];
    frame.at = mark === undefined ? text.length : MARK.lastIndex;
    if (mark === undefined || mark[0] === '`') return mark;
    if (mark === '/*') {
      const close = text.indexOf('*/', frame.at);
      frame.at = close < 0 ? text.length : close + 2;
    } else if (mark === '"') {
      while (takeMatch(frame, STRING_PART)?.[0]);
      if (text[frame.at] === '"') frame.at++;
    }
  }
}

const originAt = ({ source, offset, fixed }: Frame, at: number): Origin => ({
  source,
  offset: fixed ? offset : offset + at,
  fixed,
});

class Expansion {
  private readonly frames: Frame[] = [];
  private readonly conditionals: Conditional[] = [];
  private readonly texts: string[] = [];
  private readonly pieces: Piece[] = [];
  private readonly counts = { includes: 0, macrosInOne: 0, macros: 0, bytes: 0 };
  private length = 0;
  /** Of the directive in hand. */
  private origin: Origin;

  constructor(
    private readonly source: SourceText,
    private readonly macros: Map<string, Macro>,
    private readonly files: Map<string, SourceText>,
  ) {
    this.origin = { source, offset: source.base };
    this.pieces.push({ ...this.origin, start: 0 });
    this.enterFile(source, 0);
  }

  async run(): Promise<SourceText> {
    for (let frame = this.frames.at(-1); frame; frame = this.frames.at(-1)) {
      const directive = nextDirective(frame);
      const name = directive?.slice(1) ?? '';
      const acts = /^(define|undef|include)$/.test(name) || this.macros.has(name);
      if (directive && !CONDITIONALS.has(name) && !(acts && this.isActive)) continue;
      const start = frame.at - (directive?.length ?? 0);
      if (this.isActive) this.write(frame, start);
      this.origin = originAt(frame, start);
      if (!directive) this.frames.pop();
      else if (CONDITIONALS.has(name)) this.branch(frame, name);
      else if (name === 'define') this.define(frame);
      else if (name === 'undef') this.macros.delete(this.takeName(frame));
      else if (name === 'include') await this.include(frame);
      else this.useMacro(frame, name);
      frame.done = frame.at;
    }
    const open = this.conditionals.at(-1)?.origin;
    if (open) throw open.source.error(open.offset, 'this condition has no `endif');
    return new ExpandedText(this.source, Buffer.from(this.texts.join(''), 'latin1'), this.pieces);
  }

  private get isActive(): boolean {
    return this.conditionals.at(-1)?.active ?? true;
  }

  private readonly locate = (): SourceLocation => this.origin.source.locate(this.origin.offset);

  private error(message: string): ScanpackError {
    return this.origin.source.error(this.origin.offset, message);
  }

  private count(what: keyof Expansion['counts'], amount = 1): void {
    this.counts[what] += amount;
    checkCount(LIMITS[what], this.counts[what], this.locate);
  }

  private write(frame: Frame, end: number): void {
    if (end === frame.done) return;
    const { source, offset, fixed } = originAt(frame, frame.done);
    const last = this.pieces[this.pieces.length - 1];
    const continues = fixed && last.fixed && last.source === source && last.offset === offset;
    if (!continues) this.pieces.push({ source, offset, fixed, start: this.length });
    this.texts.push(frame.text.slice(frame.done, end));
    this.length += end - frame.done;
  }

  private enterFile(source: SourceText, includeDepth: number): void {
    this.count('bytes', source.bytes.length);
    // The line feed ends a last comment, which would else run on into the including file.
    const text = source.bytes.toString('latin1') + (includeDepth > 0 ? '\n' : '');
    this.frames.push({ source, offset: source.base, fixed: false, text, at: 0, done: 0, includeDepth, macroDepth: 0 });
  }

  private takeName(frame: Frame): string {
    const name = takeMatch(frame, MACRO_NAME)?.[1];
    if (name === undefined) throw this.error("this directive needs a macro's name");
    return name;
  }

  private branch(frame: Frame, directive: string): void {
    if (directive.startsWith('if'))
      this.conditionals.push({ origin: this.origin, active: false, decided: !this.isActive });
    const conditional = this.conditionals.at(-1);
    if (!conditional) throw this.error(`this \`${directive} has no \`ifdef`);
    if (directive === 'endif') {
      this.conditionals.pop();
      return;
    }
    if (conditional.hasElse) throw this.error(`this \`${directive} comes after the \`else`);
    conditional.hasElse = directive === 'else';
    const holds = conditional.hasElse || this.macros.has(this.takeName(frame)) !== (directive === 'ifndef');
    conditional.active = holds && !conditional.decided;
    conditional.decided ||= holds;
  }

  private define(frame: Frame): void {
    const name = this.takeName(frame);
    const macro = takeDefinition(frame);
    if (!macro) throw this.error(`the parameters of \`${name} are never closed`);
    this.macros.set(name, macro);
  }

  private async include(frame: Frame): Promise<void> {
    const macro = takeMatch(frame, /\s*`([\w$]+)/y)?.[1];
    const name = takeMatch(macro ? { text: this.macros.get(macro)?.body ?? '', at: 0 } : frame, FILE_NAME)?.[1];
    if (name === undefined) throw this.error("`include needs a file's name in quotes");
    checkCount(LIMITS.includeDepth, frame.includeDepth + 1, this.locate);
    this.count('includes');
    const path = findIncluded(Buffer.from(name, 'latin1').toString(), frame.source.file, this.locate);
    const source = this.files.get(path) ?? (await readSource(path));
    this.files.set(path, source);
    this.enterFile(source, frame.includeDepth + 1);
  }

  private useMacro(frame: Frame, name: string): void {
    const macro = this.macros.get(name) as Macro;
    const { parameters } = macro;
    const given = parameters ? takeArguments(frame) : [];
    const lacks = parameters?.slice(given?.length).some(({ fallback }) => fallback === undefined);
    if (!given || lacks || given.length > (parameters?.length ?? 0)) {
      throw this.error(`\`${name} takes ${counted(parameters?.length ?? 0, 'argument')} in parentheses`);
    }
    const macroDepth = frame.macroDepth + 1;
    checkCount(LIMITS.macroDepth, macroDepth, this.locate);
    if (macroDepth === 1) this.counts.macrosInOne = 0;
    else this.count('macrosInOne');
    this.count('macros');
    const parts = parameters ? bodyWith(macro, given) : [macro.body];
    this.count(
      'bytes',
      Math.max(
        macro.body.length,
        parts.reduce((sum, part) => sum + part.length, 0),
      ),
    );
    const { includeDepth } = frame;
    const { source, offset } = this.origin;
    this.frames.push({ source, offset, fixed: true, text: parts.join(''), at: 0, done: 0, includeDepth, macroDepth });
  }
}

/** Macros hold from one file to the next, as they do in a simulator. */
export class Preprocessor {
  private readonly macros: Map<string, Macro>;
  private readonly files = new Map<string, SourceText>();

  constructor(predefined: string[] = []) {
    this.macros = new Map(predefined.map((name) => [name, { body: '' }]));
  }

  async expand(source: SourceText): Promise<SourceText> {
    return needsExpansion(source) ? new Expansion(source, this.macros, this.files).run() : source;
  }
}
