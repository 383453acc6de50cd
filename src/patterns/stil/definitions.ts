/** All that a STIL file defines before its patterns, and the view of it that one pattern has. */
import type { SourceLocation } from '../../base/errors.js';
import { quoted } from '../../text/quoting.js';
import { ExpansionBudget } from '../limits.js';
import { type Block, badStil, nameOf, Tally } from './blocks.js';
import { type DomainSelection, Domains } from './domains.js';
import { Notes } from './notes.js';
import { type PinnedChain, ScanStructures } from './scan-structures.js';
import { type Assignee, SignalTable } from './signals.js';
import type { Statement } from './statements.js';
import { Timing, type WaveformTable } from './timing.js';
import { noteUnreadStatements } from './unread-statements.js';

export class Definitions {
  readonly budget = new ExpansionBudget();
  readonly held = new Tally();
  readonly notes = new Notes();
  readonly signals = new SignalTable(this.budget, this.notes);
  readonly timing = new Timing(this.signals, this.budget, this.notes);
  readonly userKeywords = new Set<string>();
  readonly scanStructures = new ScanStructures(this.signals, this.budget, this.notes);
  readonly routines = {
    procedure: new Domains<Statement[]>('Procedures'),
    macro: new Domains<Statement[]>('MacroDefs'),
  };
  readonly bursts = new Map<string, Block>();
  readonly execs: Block[] = [];

  /** False if the block is none of those that define something used here. */
  define(block: Block): boolean {
    noteUnreadStatements(block, this.notes);
    switch (block.words[0]) {
      case 'Signals':
        this.signals.defineSignals(block);
        return true;
      case 'SignalGroups':
        this.signals.defineGroups(block);
        return true;
      case 'Timing':
        this.timing.defineTables(block);
        return true;
      case 'Spec':
        this.timing.variables.define(block);
        return true;
      case 'Selector':
        this.timing.variables.defineSelector(block);
        return true;
      case 'ScanStructures':
        this.scanStructures.define(block);
        return true;
      case 'PatternBurst':
        this.bursts.set(nameOf(block), block);
        return true;
      case 'PatternExec':
        this.execs.push(block);
        return true;
      case 'UserKeywords':
        for (const word of block.words.slice(1)) this.userKeywords.add(word);
        return true;
      default:
        return false;
    }
  }
}

/** Looks names up under one selection of named blocks, and remembers the answers. */
export class Scope {
  private readonly targets = new Map<string, Assignee>();
  private readonly tables = new Map<string, WaveformTable>();

  constructor(
    readonly definitions: Definitions,
    readonly selection: DomainSelection,
  ) {}

  target(reference: string, location: SourceLocation): Assignee {
    let target = this.targets.get(reference);
    if (!target) {
      target = this.definitions.signals.resolve(reference, this.selection, location);
      this.targets.set(reference, target);
    }
    return target;
  }

  table(name: string, location: SourceLocation): WaveformTable {
    let table = this.tables.get(name);
    if (!table) {
      table = this.definitions.timing.build(name, this.selection, location);
      this.tables.set(name, table);
    }
    return table;
  }

  routine(kind: 'procedure' | 'macro', name: string, location: SourceLocation): Statement[] {
    const body = this.definitions.routines[kind].find(name, this.selection);
    if (!body) throw badStil(`there is no ${kind} ${quoted(name)}`, location);
    return body;
  }

  chains(): PinnedChain[] {
    return this.definitions.scanStructures.visibleChains(this.selection);
  }
}
