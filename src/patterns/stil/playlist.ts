/**
 * Runs Pattern blocks in the order that the PatternExec gives. A pattern whose turn has come runs while it is read,
 * and takes no memory; any other is held until its turn.
 */

import { ScanpackError, type SourceLocation } from '../../base/errors.js';
import { quoted } from '../../text/quoting.js';
import type { PatternSet } from '../pattern-set.js';
import type { OrderHints } from './annotations.js';
import { badStil, childrenNamed, nameOf, type Tally } from './blocks.js';
import { outermostBursts, type ScheduledPattern, schedulePatterns } from './bursts.js';
import { type Definitions, Scope } from './definitions.js';
import { type DomainSelection, NO_SELECTION } from './domains.js';
import { PatternPlayer } from './pattern-player.js';
import { type Rehearsal, rehearsal } from './rehearsal.js';
import type { Statement } from './statements.js';

export class Playlist {
  private schedule?: ScheduledPattern[];
  private readonly lastTurns = new Map<string, number>();
  private turn = 0;
  private readonly patterns = new Map<string, { location: SourceLocation; held: Statement[] }>();
  private open?: { location: SourceLocation; running: boolean; held?: Statement[] };

  private readonly scopes = new Map<DomainSelection, Scope>();
  private player?: PatternPlayer;

  constructor(private readonly definitions: Definitions) {}

  get inPattern(): boolean {
    return this.open !== undefined;
  }

  /** The statements of the open pattern will be run later. */
  get holds(): boolean {
    return this.open?.held !== undefined;
  }

  get started(): boolean {
    return this.player !== undefined;
  }

  openPattern(name: string, location: SourceLocation): void {
    if (this.patterns.has(name)) throw badStil(`Pattern ${quoted(name)} is defined twice`, location);
    const { execs, bursts } = this.definitions;
    const ready =
      execs.length > 0 &&
      execs.every((exec) => childrenNamed(exec, 'PatternBurst').every((burst) => bursts.has(nameOf(burst))));
    if (ready) this.plan();
    this.runHeld();
    const held: Statement[] = [];
    this.patterns.set(name, { location, held });
    const next = this.schedule?.[this.turn];
    const running = next?.name === name;
    if (running) this.start(next);
    const neededLater = !this.schedule || (this.lastTurns.get(name) ?? -1) >= this.turn;
    this.open = { location, running, held: neededLater ? held : undefined };
  }

  add(statement: Statement, tally: Tally): void {
    if (this.open?.running) this.player?.run(statement);
    if (!this.open?.held) return;
    this.definitions.held.add(tally, statement.location);
    this.open.held.push(statement);
  }

  closePattern(): void {
    this.open = undefined;
  }

  /** Gives a file without patterns one that runs its procedures once, so that the result shows what they do. */
  rehearse(location: SourceLocation): Rehearsal['open'] {
    if (this.patterns.size > 0) return new Set();
    const name = 'rehearsal';
    const selection = this.plan()[0]?.selection ?? NO_SELECTION;
    this.schedule = [{ name, selection, location }];
    this.lastTurns.set(name, 0);
    const { statements, open } = rehearsal(new Scope(this.definitions, selection), location);
    this.patterns.set(name, { location, held: statements });
    return open;
  }

  finish(file: string, { orderReason, independent }: OrderHints): PatternSet {
    if (this.patterns.size === 0) {
      const remedy =
        'it describes the test protocol only: give the file that the ATPG tool wrote the patterns to, or give this one to `atpg` as --protocol';
      throw new ScanpackError('bad-input', `this STIL file has no Pattern block\n  ${remedy}`, { file });
    }
    const schedule = this.plan();
    this.runHeld();
    if (this.open) this.excuseMissingBrace(this.open.location);
    const missing = schedule[this.turn];
    if (missing) throw badStil(`there is no Pattern ${quoted(missing.name)}`, missing.location);
    if (!this.player) throw new ScanpackError('bad-input', 'the PatternExec runs no pattern', { file });
    const { recorder } = this.player;
    for (const name of this.patterns.keys()) {
      if (!this.lastTurns.has(name))
        recorder.notes.add(`left out: Pattern ${quoted(name)}, which no PatternBurst runs`);
    }
    if (orderReason) recorder.orderReason = orderReason;
    return this.player.finish(independent);
  }

  /** A file that was cut short must not pass, but one that gets as far as its last unload has all its patterns. */
  private excuseMissingBrace(location: SourceLocation): void {
    const recorder = this.player?.recorder;
    if (!recorder?.unloaded) throw badStil('this Pattern is never closed: is the file cut short?', location);
    recorder.notes.add(
      'the file ends after an unload, without the brace that closes its Pattern: check that it is whole',
    );
  }

  /** Every PatternExec in turn; failing that, the bursts that no other contains; failing that, the file's order. */
  private plan(): ScheduledPattern[] {
    if (this.schedule) return this.schedule;
    const { execs, bursts } = this.definitions;
    const roots = execs.length > 0 ? execs : outermostBursts(bursts);
    this.schedule =
      roots.length > 0
        ? schedulePatterns(roots, bursts)
        : [...this.patterns].map(([name, { location }]) => ({ name, selection: NO_SELECTION, location }));
    for (const [turn, { name }] of this.schedule.entries()) this.lastTurns.set(name, turn);
    return this.schedule;
  }

  private runHeld(): void {
    for (;;) {
      const next = this.schedule?.[this.turn];
      const pattern = next && this.patterns.get(next.name);
      if (!next || !pattern) return;
      const player = this.start(next);
      for (const statement of pattern.held) player.run(statement);
    }
  }

  private start({ selection, location }: ScheduledPattern): PatternPlayer {
    const scope = this.scopes.get(selection) ?? new Scope(this.definitions, selection);
    this.scopes.set(selection, scope);
    this.player ??= new PatternPlayer(this.definitions, scope, location);
    this.player.startPattern(scope);
    this.turn++;
    return this.player;
  }
}
