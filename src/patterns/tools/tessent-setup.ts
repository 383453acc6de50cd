/** The SETUP and SCAN_CELLS sections of Tessent's ASCII patterns. */
import { ScanpackError, type SourceLocation } from '../../base/errors.js';
import { quoted } from '../../text/quoting.js';
import { checkLimit } from '../limits.js';
import type { Chain, CycleConstants } from '../pattern-set.js';
import { FLOATING, HIGH, LOW, levelName } from '../recording/cycle-state.js';
import { PinList } from './pin-values.js';
import { nameAt, numberAt, type TessentStatement, timeOf } from './tessent-syntax.js';

export interface Procedure {
  /** Such as `shift`, `load`, `unload` or `test_setup`. */
  kind: string;
  /** A level of 0 is X. */
  events: ({ pin: number; time: number } & ({ level: number } | { pulse: true }))[];
  callsOthers: boolean;
}

const LEVELS = new Map([
  ['0', LOW],
  ['1', HIGH],
  ['z', FLOATING],
  ['x', 0],
]);

/** The port has its own timing, and a pattern gives a chain's values cell for cell, whenever its pins are served. */
const WITHOUT_EFFECT = new Set('pulse_width period force_sci measure_sco scan_group scan_chain'.split(' '));
const MAX_KEYWORDS_NAMED = 10;

export class TessentSetup {
  readonly pins = new PinList();
  readonly buses = new Map<string, number[]>();
  /** The level at which each clock rests. */
  readonly offLevels = new Map<number, number>();
  readonly chains = new Map<string, Chain>();
  readonly procedures = new Map<string, Procedure>();
  /** By keyword: the first line of a statement that nothing takes up. */
  private readonly unread = new Map<string, number | undefined>();
  private clock = 0;
  private chain?: Chain;
  private procedure?: Procedure;

  /** `section` is the keyword of the innermost open section. */
  readSetup(statement: TessentStatement, section: string): void {
    const { keyword, words, strings, location } = statement;
    if (keyword === 'declare' && (words[0] === 'input' || words[0] === 'output')) {
      const side = words[0] === 'input' ? 'in' : 'out';
      checkLimit('signals', this.pins.signals.length + strings.length, () => location);
      this.buses.set(
        nameAt(statement),
        strings.slice(1).map((_, i) => this.pins.add(nameAt(statement, i + 1), side)),
      );
    } else if (keyword === 'clock' || keyword === 'write_control' || keyword === 'read_control') {
      this.clock = this.pins.add(nameAt(statement), 'in');
      this.offLevels.set(this.clock, LOW);
    } else if (keyword === 'off_state') {
      this.offLevels.set(this.clock, numberAt(statement) === 0 ? LOW : HIGH);
    } else if (keyword === 'scan_chain') {
      this.chain = { name: nameAt(statement), length: 0 };
      this.chains.set(this.chain.name, this.chain);
    } else if (keyword === 'procedure') {
      this.procedure = { kind: words[0] ?? '', events: [], callsOthers: false };
      this.procedures.set(nameAt(statement), this.procedure);
    } else if (section === 'scan_chain' && this.chain) {
      this.readChainProperty(statement, this.chain);
    } else if (section === 'procedure' && this.procedure) {
      this.readEvent(statement, this.procedure);
    } else {
      this.skip(statement);
    }
  }

  /** What was read and is not applied. `applied` has the procedures that the patterns ran as cycles. */
  notes(applied: ReadonlySet<Procedure>): string[] {
    const notes = [...this.unread].map(
      ([keyword, line]) => `left out: the ${quoted(keyword)} statements (line ${line})`,
    );
    for (const [name, procedure] of this.procedures) {
      const { kind, events } = procedure;
      if (kind === 'test_setup' && events.length > 0 && !applied.has(procedure)) {
        notes.push(`the chip must already be in test mode: the firmware does not apply procedure ${quoted(name)}`);
      }
      if (/load/.test(kind) && kind !== 'skew_load' && events.some((event) => this.pulses(event))) {
        notes.push(`left out: the clock pulses that procedure ${quoted(name)} gives outside its shift`);
      }
    }
    return notes;
  }

  /** Cell 0 is next to scan-out, so the cells are numbered in shift order. */
  readScanCells(statement: TessentStatement): void {
    const { keyword, words, location } = statement;
    if (keyword === 'scan_chain') this.chain = this.chainNamed(statement);
    const { chain } = this;
    if (keyword !== 'scan_cell') this.skip(statement);
    if (keyword !== 'scan_cell' || !chain || words[1] !== 'master') return;
    const cell = numberAt(statement);
    if (cell >= chain.length)
      throw new ScanpackError('bad-input', `chain ${quoted(chain.name)} has no cell ${cell}`, location);
    // From scan-in to the library cell, from that to scan-out, and from the memory element to each of its two pins.
    const [toCell, fromCell, toElement, fromElement] = [...words.slice(2).join('')].map((flag) => flag === 't');
    chain.cellNames ??= new Array(chain.length).fill('');
    chain.cellNames[cell] = nameAt(statement);
    if (toCell !== toElement) {
      chain.invertedCells ??= [];
      chain.invertedCells.push(cell);
    }
    if ((toCell !== toElement) !== (fromCell !== fromElement)) chain.inverting = true;
  }

  chainNamed(statement: TessentStatement): Chain {
    const chain = this.chains.get(nameAt(statement));
    if (!chain)
      throw new ScanpackError('bad-input', `there is no chain ${quoted(nameAt(statement))}`, statement.location);
    return chain;
  }

  pinNamed(name: string, location: SourceLocation): number {
    const pin = this.pins.find(name);
    if (pin === undefined) throw new ScanpackError('bad-input', `there is no pin or bus ${quoted(name)}`, location);
    return pin;
  }

  /** What the load and shift procedures leave the inputs at, and the clocks that they pulse. */
  shiftConstants(): CycleConstants {
    const levels = new Map<number, number>();
    const pulses = new Set<number>();
    for (const { kind, events } of this.procedures.values()) {
      for (const event of kind === 'shift' || kind.startsWith('load') ? events : []) {
        const off = this.offLevels.get(event.pin);
        const level = 'level' in event ? event.level : undefined;
        if (kind === 'shift' && (level === undefined || (off !== undefined && level !== off))) pulses.add(event.pin);
        levels.set(event.pin, off ?? level ?? LOW);
      }
    }
    const scanIns = new Set([...this.chains.values()].map((chain) => chain.scanIn));
    const named = this.pins.signals.map(({ name }, pin) => ({ name, pin })).filter(({ name }) => !scanIns.has(name));
    return {
      levels: named
        .filter(({ pin }) => levels.get(pin))
        .map(({ name, pin }) => ({ signal: name, level: levelName(levels.get(pin) ?? 0) })),
      pulses: named.filter(({ pin }) => pulses.has(pin)).map(({ name }) => name),
    };
  }

  private pulses(event: Procedure['events'][number]): boolean {
    const off = this.offLevels.get(event.pin);
    return 'pulse' in event || (off !== undefined && event.level === (off ^ LOW ^ HIGH));
  }

  private skip({ keyword, location }: TessentStatement): void {
    if (WITHOUT_EFFECT.has(keyword) || this.unread.has(keyword) || this.unread.size === MAX_KEYWORDS_NAMED) return;
    this.unread.set(keyword, location.line);
  }

  private readChainProperty(statement: TessentStatement, chain: Chain): void {
    if (statement.keyword === 'length') {
      chain.length = numberAt(statement);
      checkLimit('cells', chain.length, () => statement.location);
    } else if (statement.keyword === 'scan_in' || statement.keyword === 'scan_out') {
      const name = nameAt(statement);
      chain[statement.keyword === 'scan_in' ? 'scanIn' : 'scanOut'] = name;
      this.pins.add(name, statement.keyword === 'scan_in' ? 'in' : 'out');
    } else {
      this.skip(statement);
    }
  }

  private readEvent(statement: TessentStatement, procedure: Procedure): void {
    const { keyword, words, location } = statement;
    if (keyword === 'apply') procedure.callsOthers = true;
    else if (keyword !== 'force' && keyword !== 'pulse') this.skip(statement);
    if (keyword !== 'force' && keyword !== 'pulse') return;
    const pin = this.pinNamed(nameAt(statement), location);
    const time = timeOf(statement);
    const level = LEVELS.get(words[0]);
    if (keyword === 'force' && level === undefined)
      throw new ScanpackError('bad-input', 'force takes 0, 1, X or Z', location);
    const event =
      keyword === 'force' && level !== undefined ? { pin, time, level } : { pin, time, pulse: true as const };
    checkLimit('definitions', procedure.events.push(event), () => location);
  }
}
