/** Waveform tables. */
import type { SourceLocation } from '../../base/errors.js';
import { quoted } from '../../text/quoting.js';
import { checkLimit, type ExpansionBudget, LIMITS } from '../limits.js';
import { type Block, badStil, childrenNamed, nameOf } from './blocks.js';
import { type DomainSelection, Domains } from './domains.js';
import type { Notes } from './notes.js';
import type { SignalTable } from './signals.js';
import { SpecVariables } from './spec.js';
import { unquote } from './stil-lexer.js';
import { evaluateTime } from './time-expression.js';
import { separateDataFromClocks } from './two-edges.js';
import { classifyWaveform, isEvent, refusedWaveform, type Waveform } from './waveform.js';

/** By character code. Signals with the same waveforms share one. */
export type WaveformSet = (Waveform | undefined)[];

export interface WaveformTable {
  name: string;
  bySignal: WaveformSet[];
}

const NO_WAVEFORMS: WaveformSet = new Array(128).fill(undefined);
/** What a waveform set costs of the expansion budget: about its bytes in memory. */
const SET_COST = 1024;
const UNKNOWN_TIME =
  'a time cannot be worked out, so its cycle is taken to set the inputs, then measure the outputs, and then pulse';

/** For files with no Timing block at all. */
export function customaryTable(signals: number): WaveformTable {
  const set = [...NO_WAVEFORMS];
  const customs = { 0: 'D', 1: 'U', Z: 'Z', N: 'N', P: 'DUD', L: 'L', H: 'H', T: 'T', X: 'NX' };
  for (const [character, names] of Object.entries(customs)) {
    set[character.charCodeAt(0)] = classifyWaveform([...names].map((name) => ({ name, time: Number.NaN })));
  }
  return { name: 'customary', bySignal: new Array(signals).fill(set) };
}

function withoutLabel(words: string[]): string[] {
  return words[1] === ':' ? words.slice(2) : words;
}

function entriesOf(table: Block): Block[] {
  return childrenNamed(table, 'Waveforms').flatMap((waveforms) => waveforms.children);
}

export class Timing {
  private readonly blocks = new Domains<Block>('Timing');
  /** By table: the named SignalGroups that its Timing block selects. */
  private readonly groupDomains = new Map<Block, string[]>();
  readonly variables = new SpecVariables();

  constructor(
    private readonly signals: SignalTable,
    private readonly budget: ExpansionBudget,
    private readonly notes: Notes,
  ) {}

  get isEmpty(): boolean {
    return this.blocks.isEmpty;
  }

  defineTables(block: Block): void {
    const domains = childrenNamed(block, 'SignalGroups').map((groups) => nameOf(groups));
    for (const table of childrenNamed(block, 'WaveformTable')) {
      this.blocks.define(nameOf(block), nameOf(table), table);
      this.groupDomains.set(table, domains);
    }
  }

  build(name: string, selection: DomainSelection, location: SourceLocation): WaveformTable {
    const { bySignal, firstData } = separateDataFromClocks(this.readTable(name, selection, location));
    if (firstData >= 0) {
      const signal = quoted(this.signals.signals[firstData].name);
      this.notes.add(
        `waveforms with two edges before every strobe and pulse, as for ${signal}, are taken for data, not clocks`,
      );
    }
    return { name, bySignal };
  }

  private readTable(name: string, selection: DomainSelection, location: SourceLocation, depth = 1): WaveformSet[] {
    const block = this.findTable(name, selection, location);
    if (depth > LIMITS.nesting.most) throw badStil(`WaveformTable ${quoted(name)} inherits from itself`, location);
    const count = this.signals.signals.length;
    this.budget.spend(SET_COST + 8 * count, location);
    const bySignal: WaveformSet[] = new Array(count).fill(NO_WAVEFORMS);
    // Of several inherited tables, the last that defines a signal counts.
    for (const parent of childrenNamed(block, 'InheritWaveformTable')) {
      this.readTable(nameOf(parent), selection, parent.location, depth + 1).forEach((set, signal) => {
        if (set !== NO_WAVEFORMS) bySignal[signal] = set;
      });
    }
    const domains = [...(this.groupDomains.get(block) ?? []), ...(selection.get('SignalGroups') ?? [])];
    const groups: DomainSelection = new Map([['SignalGroups', domains]]);
    const labels = new Map<string, number>();
    const period = this.periodOf(block, selection);
    for (const entry of entriesOf(block)) {
      const { signals } = this.signals.resolve(withoutLabel(entry.words)[0] ?? '', groups, entry.location);
      this.budget.spend(signals.length, entry.location);
      const waveforms = this.definitionsOf(entry, block, selection).flatMap((definition) =>
        this.readWaveforms(definition, labels, selection, period),
      );
      const extended = new Map<WaveformSet, WaveformSet>();
      for (const signal of signals) {
        let set = extended.get(bySignal[signal]);
        if (!set) {
          this.budget.spend(SET_COST + waveforms.length, entry.location);
          set = [...bySignal[signal]];
          for (const [character, waveform] of waveforms) set[character] = waveform;
          extended.set(bySignal[signal], set);
        }
        bySignal[signal] = set;
      }
    }
    return bySignal;
  }

  private findTable(name: string, selection: DomainSelection, location: SourceLocation): Block {
    const dot = name.indexOf('.');
    const block =
      this.blocks.find(name, selection) ??
      this.blocks.find(name.slice(dot + 1), new Map([['Timing', [name.slice(0, dot)]]]));
    if (!block) throw badStil(`there is no WaveformTable ${quoted(name)}`, location);
    return block;
  }

  /** What `entry` inherits from labelled entries, and then its own definitions, which override those. */
  private definitionsOf(entry: Block, table: Block, selection: DomainSelection, depth = 1): Block[] {
    const inherited = childrenNamed(entry, 'InheritWaveform').flatMap((statement) => {
      const { location } = statement;
      checkLimit('nesting', depth, () => location);
      const path = nameOf(statement);
      const dot = path.lastIndexOf('.');
      const source = dot < 0 ? table : this.findTable(path.slice(0, dot), selection, location);
      const entries = entriesOf(source);
      const parent = entries.find(
        ({ words }) => unquote(words[words[1] === ':' ? 0 : 1] ?? '') === path.slice(dot + 1),
      );
      if (!parent) throw badStil(`there is no waveform labelled ${quoted(path)}`, location);
      this.budget.spend(entries.length + SET_COST * (1 + parent.children.length), location);
      return this.definitionsOf(parent, source, selection, depth + 1);
    });
    return [...inherited, ...entry.children.filter(({ words }) => words[0] !== 'InheritWaveform')];
  }

  /** `01 { '0ns' D/U; }` defines two. */
  private readWaveforms(
    definition: Block,
    labels: Map<string, number>,
    selection: DomainSelection,
    period: number,
  ): [number, Waveform][] {
    const characters = withoutLabel(definition.words).join(' ');
    if (!/^[\dA-Za-z]{1,62}$/.test(characters)) {
      throw badStil(`expected waveform characters, found ${quoted(characters)}`, definition.location);
    }
    let previous = 0;
    const events = definition.children.map(({ words, location }) => {
      const rest = withoutLabel(words);
      const timed = rest[0]?.[0] === "'";
      const lookUp = (name: string): number =>
        name === '@' ? previous : (labels.get(name) ?? this.variables.timeOf(name, selection));
      previous = timed ? evaluateTime(unquote(rest[0]), lookUp) : Number.NaN;
      if (Number.isNaN(previous) && timed) this.notes.add(UNKNOWN_TIME, location);
      if (rest !== words) labels.set(unquote(words[0]), previous);
      const names = rest.slice(Number(timed)).join(' ').split(' / ');
      if (names.length !== 1 && names.length !== characters.length) {
        throw badStil(`${names.length} events do not match the characters ${quoted(characters)}`, location);
      }
      return { names, time: previous };
    });
    return [...characters].map((character, i) => {
      const own = events.map(({ names, time }) => ({ name: names[i] ?? names[0], time })).filter(({ name }) => name);
      const strange = own.find(({ name }) => !isEvent(name));
      const waveform = strange
        ? refusedWaveform(`${quoted(strange.name)} is not a plain event`)
        : classifyWaveform(own, period);
      return [character.charCodeAt(0), waveform];
    });
  }

  /** NaN if neither the table nor one that it inherits from gives it. */
  private periodOf(table: Block, selection: DomainSelection): number {
    const [period] = childrenNamed(table, 'Period');
    if (period) return evaluateTime(nameOf(period), (name) => this.variables.timeOf(name, selection));
    const parent = childrenNamed(table, 'InheritWaveformTable').at(-1);
    return parent ? this.periodOf(this.findTable(nameOf(parent), selection, parent.location), selection) : Number.NaN;
  }
}
