/** Signals, their groups, and the expressions that name several of them. */
import type { SourceLocation } from '../../base/errors.js';
import { quoted } from '../../text/quoting.js';
import { checkLimit, type ExpansionBudget } from '../limits.js';
import type { Signal } from '../pattern-set.js';
import { FLOATING, HIGH, LOW } from '../recording/cycle-state.js';
import { type Block, badStil, nameOf, wholeNumber } from './blocks.js';
import { type CharacterMap, readCharacterMap } from './character-maps.js';
import { type DomainSelection, Domains } from './domains.js';
import type { Notes } from './notes.js';
import { unquote } from './stil-lexer.js';

/** How numbers stand for waveform characters. */
export interface NumberBase {
  radix: 'hex' | 'decimal';
  characters: string;
}

/** What data can be assigned to: a signal, a group or an expression. */
export interface Assignee {
  name: string;
  signals: number[];
  base?: NumberBase;
  alignRight?: boolean;
  /** How many characters a number stands for, where that is not one for each signal. */
  dataLength?: number;
  characterMap?: CharacterMap;
}

const DIRECTIONS = new Map<string, Signal['direction']>([
  ['In', 'in'],
  ['Out', 'out'],
  ['InOut', 'inout'],
  ['Supply', 'in'],
  ['Pseudo', 'inout'],
]);

const DEFAULT_LEVELS = new Map([
  ['D', LOW],
  ['ForceDown', LOW],
  ['U', HIGH],
  ['ForceUp', HIGH],
  ['Z', FLOATING],
  ['ForceOff', FLOATING],
]);

/** What a name costs of the expansion budget: about its bytes in memory. */
const NAME_COST = 32;
const REFERENCE = /^("[^"]*"|[^["]+)\s*(?:\[([^\]]*)\])?$/;
const EXPRESSION_TOKEN = /\/\/.*|\/\*[\s\S]*?(?:\*\/|$)|(?:"[^"]*"|[\w.$]+)(?:\s*\[[^[\]]*\])?|\S/g;

/** `d[0..2]` and `"d"[0..2]` are d[0], d[1] and d[2]. */
export function expandNames(reference: string, location: SourceLocation, budget: ExpansionBudget): string[] {
  const [, stem, indices] = REFERENCE.exec(reference) ?? [];
  if (stem === undefined) throw badStil(`${quoted(reference)} is not a name`, location);
  const name = unquote(stem.trim());
  if (indices === undefined) return [name];
  return indices
    .split('..')
    .map((part) => part.trim())
    .join('..')
    .split(/[\s,]+/)
    .flatMap((range) => {
      const [first, last = first] = range.split('..').map((index) => wholeNumber(index, 'an index', location));
      const length = Math.abs(last - first) + 1;
      budget.spend(length * (NAME_COST + name.length), location);
      return Array.from({ length }, (_, i) => `${name}[${first + i * Math.sign(last - first)}]`);
    });
}

export class SignalTable {
  readonly signals: Signal[] = [];
  /** By signal. */
  readonly characterMaps = new Map<number, CharacterMap>();
  /** By signal: the level that its DefaultState drives until it is given a character. */
  readonly defaultLevels = new Map<number, number>();
  private readonly byName = new Map<string, Assignee>();
  private readonly groups = new Domains<Assignee>('SignalGroups');

  constructor(
    private readonly budget: ExpansionBudget,
    private readonly notes: Notes,
  ) {}

  /** What `\m` makes of a character for `signal`, given by way of `target`. One that no map lists stays as it is. */
  mapped(target: Assignee, signal: number, character: number): number {
    return target.characterMap?.get(character) ?? this.characterMaps.get(signal)?.get(character) ?? character;
  }

  /** Files that are joined into one test each bring the same Signals, so a later block may repeat a name. */
  defineSignals(block: Block): void {
    const earlier = this.signals.length;
    for (const entry of block.children) {
      const { words, location } = entry;
      const direction = DIRECTIONS.get(words[1]);
      if (!direction || words.length > 2) {
        throw badStil('a signal is declared as its name and In, Out, InOut, Supply or Pseudo', location);
      }
      const members = expandNames(words[0], location, this.budget).map((name) => {
        const [known] = this.byName.get(name)?.signals ?? [];
        if (known < earlier && this.signals[known].direction === direction) return known;
        if (known !== undefined) throw badStil(`signal ${quoted(name)} is declared twice`, location);
        checkLimit('signals', this.signals.push({ name, direction }), () => location);
        this.byName.set(name, this.withAttributes(name, [this.signals.length - 1], entry));
        return this.signals.length - 1;
      });
      if (members.length > 1) {
        const bus = unquote(words[0].slice(0, words[0].lastIndexOf('[')));
        this.groups.define('', bus, this.withAttributes(bus, members, entry));
      }
    }
  }

  defineGroups(block: Block): void {
    const domain = nameOf(block);
    const selection = new Map([['SignalGroups', [domain]]]);
    for (const entry of block.children) {
      const { words, location } = entry;
      if (words.length !== 3 || words[1] !== '=') throw badStil("a group is defined as name = 'signals';", location);
      const { signals } = this.resolve(words[2], selection, location);
      const name = unquote(words[0]);
      this.groups.define(domain, name, this.withAttributes(name, signals, entry));
    }
  }

  indexOf(reference: string, selection: DomainSelection, location: SourceLocation): number {
    const { signals } = this.resolve(reference, selection, location);
    if (signals.length !== 1) throw badStil(`${quoted(unquote(reference))} must be a single signal`, location);
    return signals[0];
  }

  /** `reference` is a name, a name with indices, or an expression in single quotes. */
  resolve(reference: string, selection: DomainSelection, location: SourceLocation): Assignee {
    if (reference[0] !== "'") return this.resolveName(reference, selection, location);
    const text = unquote(reference);
    const tokens = (text.match(EXPRESSION_TOKEN) ?? []).filter((token) => !/^\/[/*]/.test(token)).reverse();
    if (tokens.length === 1) return this.resolveName(tokens[0], selection, location);
    const signals = tokens.length === 0 ? [] : this.evaluate(tokens, selection, location, 1);
    if (tokens.length > 0) throw badStil(`expected + or -, found ${quoted(tokens[tokens.length - 1])}`, location);
    return { name: text, signals };
  }

  private resolveName(reference: string, selection: DomainSelection, location: SourceLocation): Assignee {
    const targets = expandNames(reference, location, this.budget).map((name) => {
      const target =
        this.groups.findSelected(name, selection) ?? this.byName.get(name) ?? this.groups.find(name, selection);
      if (target) return target;
      if (/^[^["]+\[\d+\.\.\d+\]$/.test(name)) return this.resolveName(name, selection, location);
      throw badStil(`there is no signal or group ${quoted(name)}`, location);
    });
    if (targets.length === 1) return targets[0];
    const signals = targets.flatMap((target) => target.signals);
    return { ...targets[0], name: reference.replaceAll('"', ''), signals };
  }

  /** Takes tokens from the end of `tokens`. */
  private evaluate(tokens: string[], selection: DomainSelection, location: SourceLocation, depth: number): number[] {
    checkLimit('nesting', depth, () => location);
    const signals = new Set<number>();
    for (let operator = '+'; ; tokens.pop()) {
      const token = tokens.pop();
      if (token === undefined) throw badStil('the signal expression ends too early', location);
      const nested = token === '(';
      const operand = nested
        ? this.evaluate(tokens, selection, location, depth + 1)
        : this.resolveName(token, selection, location).signals;
      if (nested && tokens.pop() !== ')') throw badStil('a ")" is missing from the signal expression', location);
      this.budget.spend(8 * operand.length, location);
      for (const signal of operand) signals[operator === '+' ? 'add' : 'delete'](signal);
      operator = tokens[tokens.length - 1];
      if (operator !== '+' && operator !== '-') return [...signals];
    }
  }

  private withAttributes(name: string, signals: number[], entry: Block): Assignee {
    const target: Assignee = { name, signals };
    for (const attribute of entry.children) {
      const { words, location } = attribute;
      const [keyword, argument] = words;
      if (keyword === 'Base') {
        if ((argument !== 'Hex' && argument !== 'Dec') || !words[2]) {
          throw badStil('Base takes Hex or Dec, and waveform characters', location);
        }
        target.base = { radix: argument === 'Hex' ? 'hex' : 'decimal', characters: words[2] };
      } else if (keyword === 'Alignment') {
        if (argument !== 'LSB' && argument !== 'MSB') throw badStil('Alignment takes MSB or LSB', location);
        target.alignRight = argument === 'LSB';
      } else if (keyword === 'DefaultState') {
        const level = DEFAULT_LEVELS.get(argument);
        this.budget.spend(signals.length, location);
        if (!level) throw badStil('DefaultState takes D, U or Z', location);
        for (const signal of signals) this.defaultLevels.set(signal, level);
      } else if (keyword === 'DataBitCount') {
        target.dataLength = wholeNumber(argument, keyword, location);
      } else if ((keyword === 'ScanIn' || keyword === 'ScanOut') && argument !== undefined) {
        target.dataLength ??= wholeNumber(argument, keyword, location) * signals.length;
      } else if (keyword === 'WFCMap') {
        target.characterMap = readCharacterMap(attribute, this.notes);
        this.budget.spend(signals.length, location);
        // A signal's own map counts before that of a group that the data does not name.
        for (const signal of signals) {
          const own = this.byName.get(this.signals[signal].name);
          if (!own?.characterMap) this.characterMaps.set(signal, target.characterMap);
        }
      }
    }
    return target;
  }
}
