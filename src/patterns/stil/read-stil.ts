/** Reads STIL (IEEE 1450-1999, with the parts of 1450.1 that ATPG tools use): the file's top level, and Include. */
import type { SourceLocation } from '../../base/errors.js';
import { code, END, Interruption } from '../../text/lexer.js';
import { quoted } from '../../text/quoting.js';
import { textChunks } from '../../text/text-chunks.js';
import { TextWindow } from '../../text/text-window.js';
import { checkLimit } from '../limits.js';
import type { PatternSet } from '../pattern-set.js';
import { type OrderHints, readAnnotation } from './annotations.js';
import { badStil, nameOf, readBlock, readUntilBrace, Tally } from './blocks.js';
import { Definitions } from './definitions.js';
import { findInclude, type IncludedFile, realPathOf } from './includes.js';
import { Playlist } from './playlist.js';
import { readBody, readStatement, type Statement } from './statements.js';
import { type LexerHost, StilLexer, unquote } from './stil-lexer.js';

const PATTERN_KEYWORDS = new Set(['V', 'Vector', 'C', 'Condition', 'Call', 'Macro', 'Loop', 'Shift']);
/** What looking for a file costs of the expansion budget. */
const INCLUDE_COST = 2 ** 12;

/** Blocks of the standard and its extensions that say nothing about the vectors. */
const WITHOUT_EFFECT = new Set(
  'STIL Header UserFunctions Variables Environment Pragma PatternFailReport DCLevels DCSets DCSequence'.split(' '),
);
const NOT_READ = new Set(['CoreType', 'CoreInstance', 'BistStructures']);
/** The user keyword under which DFTMAX describes its decompressor and compactor. */
const DECOMPRESSOR = 'CompressorStructures';

type Wanted = 'patterns' | 'protocol';

class StilReader implements LexerHost {
  private readonly definitions = new Definitions();
  private readonly playlist = new Playlist(this.definitions);
  private readonly keywordsSeen = new Set<string>();
  private readonly wholeFiles = new Map<string, TextWindow>();
  private includes = 0;

  /** An Include between blocks or between pattern statements, which is read as a stream. */
  private pendingInclude?: IncludedFile;
  private readonly hints: OrderHints = {};

  constructor(private readonly includeFolders: string[]) {}

  async read(window: TextWindow, realPath: string, wanted: Wanted): Promise<PatternSet> {
    await this.readFile(window, [realPath]);
    const open = wanted === 'protocol' ? this.playlist.rehearse({ file: window.file }) : undefined;
    const set = this.playlist.finish(window.file, this.hints);
    if (open) {
      for (const cycle of set.design.captures ?? [])
        cycle.levels = cycle.levels.filter(({ signal }) => !open.has(signal));
    }
    set.notes.push(...this.definitions.notes.list());
    if (this.keywordsSeen.has(DECOMPRESSOR)) set.design.declaresDecompressor = true;
    return set;
  }

  annotate(text: string): void {
    readAnnotation(text, this.hints);
  }

  includeWhole(name: string, from: StilLexer, location: SourceLocation): StilLexer {
    const { path, realPath } = findInclude(name, location, from.ancestry, this.includeFolders);
    const window = this.wholeFiles.get(realPath);
    if (window) {
      this.definitions.budget.spend(INCLUDE_COST + window.bytes.length, location);
      return new StilLexer(window, this, [...from.ancestry, realPath]);
    }
    checkLimit('includes', ++this.includes, () => location);
    throw new Interruption(async () => {
      const whole = new TextWindow(path, textChunks(realPath));
      try {
        while (!whole.complete) await whole.extend(1);
      } finally {
        await whole.close();
      }
      this.definitions.budget.earn(whole.bytes.length);
      this.wholeFiles.set(realPath, whole);
    });
  }

  private async readFile(window: TextWindow, ancestry: string[]): Promise<void> {
    const lexer = new StilLexer(window, this, ancestry);
    for (;;) {
      await lexer.run(() => this.step(lexer));
      const included = this.pendingInclude;
      if (!included) return;
      this.pendingInclude = undefined;
      const inner = new TextWindow(included.path, textChunks(included.realPath));
      try {
        await this.readFile(inner, [...ancestry, included.realPath]);
      } finally {
        await inner.close();
      }
    }
  }

  private step(lexer: StilLexer): boolean {
    const start = lexer.position;
    while (lexer.take(';'));
    if (lexer.peek() === END) return false;
    const apply = this.playlist.inPattern ? this.readInPattern(lexer) : this.readTopLevel(lexer);
    this.definitions.budget.earn(lexer.position - start);
    apply();
    return !this.pendingInclude;
  }

  /** Reads a statement, and gives what applies it. */
  private readInPattern(lexer: StilLexer): () => void {
    if (lexer.take('}')) return () => this.playlist.closePattern();
    const tally = new Tally();
    const statement = readStatement(lexer, { tally, retain: this.playlist.holds });
    if (statement.kind === 'include') return () => this.include(statement.name, lexer, statement.location);
    return () => this.playlist.add(statement, tally);
  }

  /** Reads a block, or the head of a Pattern, and gives what applies it. */
  private readTopLevel(lexer: StilLexer): () => void {
    const location = lexer.locate();
    const keyword = lexer.word();
    if (keyword === '' || lexer.peek() === code(':')) throw lexer.unexpected('a STIL block');
    if (keyword === 'Pattern') {
      const name = unquote(lexer.reference('the name of the pattern'));
      lexer.expect('{');
      return () => this.playlist.openPattern(name, location);
    }
    if (keyword === 'Procedures' || keyword === 'MacroDefs') return this.readRoutines(lexer, keyword, location);
    const tally = new Tally();
    const block = readBlock(lexer, [keyword], location, tally);
    return () => {
      if (keyword === 'Include') {
        const needless = block.words[2] === 'IfNeed' && this.keywordsSeen.has(block.words[3]);
        if (!needless) this.include(nameOf(block), lexer, location);
      } else if (keyword === 'Signals' && this.playlist.started) {
        throw badStil('Signals must come before the first Pattern', location);
      } else if (PATTERN_KEYWORDS.has(keyword)) {
        throw badStil(`${keyword} stands outside any Pattern: is there a brace too many above?`, location);
      } else if (this.definitions.define(block)) {
        this.hold(keyword, tally, location);
      } else if (!WITHOUT_EFFECT.has(keyword)) {
        if (keyword === DECOMPRESSOR) this.keywordsSeen.add(keyword);
        this.definitions.held.count(1, location);
        const isKnown = this.definitions.userKeywords.has(keyword) || NOT_READ.has(keyword);
        const what = isKnown ? 'scanpack does not read' : 'is not a STIL block';
        this.definitions.notes.add(`left out: ${quoted(keyword)}, which ${what}`);
      }
    };
  }

  private readRoutines(lexer: StilLexer, keyword: 'Procedures' | 'MacroDefs', location: SourceLocation): () => void {
    const named = !lexer.take('{');
    const domain = named ? unquote(lexer.reference('a name or "{"')) : '';
    if (named) lexer.expect('{');
    const tally = new Tally();
    const bodies = new Map<string, Statement[]>();
    readUntilBrace(lexer, location, (inner) => {
      const start = inner.locate();
      const name = inner.reference('the name of a routine');
      if (name === 'Include' || name === 'STIL') {
        const block = readBlock(inner, [name], start, tally);
        return name === 'Include' ? nameOf(block) : undefined;
      }
      tally.count(1, start);
      bodies.set(unquote(name), readBody(inner, { tally, retain: true }, 1));
      return undefined;
    });
    return () => {
      const routines = this.definitions.routines[keyword === 'Procedures' ? 'procedure' : 'macro'];
      for (const [name, body] of bodies) routines.define(domain, name, body);
      this.hold(keyword, tally, location);
    };
  }

  private hold(keyword: string, tally: Tally, location: SourceLocation): void {
    this.keywordsSeen.add(keyword);
    this.definitions.held.add(tally, location);
  }

  private include(name: string, from: StilLexer, location: SourceLocation): void {
    checkLimit('includes', ++this.includes, () => location);
    this.pendingInclude = findInclude(name, location, from.ancestry, this.includeFolders);
  }
}

/** `path` is where the window's text comes from, or `-`. */
export function readStil(
  window: TextWindow,
  path: string,
  includeFolders: string[],
  wanted: Wanted = 'patterns',
): Promise<PatternSet> {
  return new StilReader(includeFolders).read(window, path === '-' ? '' : (realPathOf(path) ?? ''), wanted);
}
