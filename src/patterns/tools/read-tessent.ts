/** The ASCII pattern format of Tessent, FastScan and FlexTest (FastScan and FlexTest Reference Manual, chapter 4). */
import { ScanpackError, type SourceLocation } from '../../base/errors.js';
import { END, Lexer } from '../../text/lexer.js';
import { quoted } from '../../text/quoting.js';
import type { TextWindow } from '../../text/text-window.js';
import { checkLimit, ExpansionBudget } from '../limits.js';
import type { Chain, PatternSet } from '../pattern-set.js';
import { EXPECT, LEVEL, LOW, PULSE } from '../recording/cycle-state.js';
import { Recorder } from '../recording/recorder.js';
import { keepOnlyLevels, setChain, setPins } from './pin-values.js';
import { type Procedure, TessentSetup } from './tessent-setup.js';
import { nameAt, numberAt, readTessentStatement, stringAt, type TessentStatement, timeOf } from './tessent-syntax.js';

const TEST_SECTIONS = ['chain_test', 'scan_test', 'cycle_test'];
const SECTIONS = ['setup', 'scan_cells', ...TEST_SECTIONS];

class TessentReader {
  readonly budget = new ExpansionBudget();
  private readonly setup = new TessentSetup();
  private readonly sections: { keyword: string; location: SourceLocation }[] = [];
  private readonly firstCells = new Map<Chain, number>();
  private location: SourceLocation;
  private recorder?: Recorder;
  /** Events of one kind at one time happen together, in one cycle. */
  private moment?: string;
  /** The chains given so far, by one `apply` or by several in a row, one for each scan group. */
  private shift?: { loads: boolean; chains: Set<Chain> };

  private lastTime = 0;
  private readonly applied = new Set<Procedure>();
  private sequential = false;
  private longestChain = 0;

  constructor(file: string) {
    this.location = { file };
  }

  read(statement: TessentStatement): void {
    const { keyword, opensSection, location } = statement;
    const outer = this.sections[0]?.keyword;
    if (!this.recorder) this.location = location;
    if (keyword === 'end') {
      if (!this.sections.pop()) throw new ScanpackError('bad-input', 'this end closes nothing', location);
      return;
    }
    if (outer === 'setup') {
      if (this.recorder) throw new ScanpackError('bad-input', 'SETUP must come before the patterns', location);
      this.setup.readSetup(statement, this.sections[this.sections.length - 1].keyword);
    } else if (outer === 'scan_cells') {
      this.recorder ??= this.start();
      this.setup.readScanCells(statement);
    } else if (TEST_SECTIONS.includes(outer)) {
      this.recorder ??= this.start();
      this.readEvent(statement, this.recorder);
    } else if (outer !== undefined || !(SECTIONS.includes(keyword) || keyword === 'ascii_pattern_file_version')) {
      throw new ScanpackError(
        'bad-input',
        `${quoted(keyword)} is outside the sections that it could belong to`,
        location,
      );
    }
    if (opensSection) checkLimit('nesting', this.sections.push({ keyword, location }), () => location);
  }

  finish(): PatternSet {
    const open = this.sections.at(-1);
    if (open) throw new ScanpackError('bad-input', `this ${open.keyword} has no end`, open.location);
    const recorder = this.recorder ?? this.start();
    this.endMoment(recorder);
    this.endShift(recorder);
    for (const note of this.setup.notes(this.applied)) recorder.notes.add(note);
    return recorder.finish({ shift: this.setup.shiftConstants(), independent: !this.sequential });
  }

  private start(): Recorder {
    const recorder = new Recorder(this.setup.pins.signals, () => this.location);
    let cell = 0;
    for (const chain of this.setup.chains.values()) {
      if (chain.length === 0)
        throw new ScanpackError('bad-input', `chain ${quoted(chain.name)} has no length`, this.location);
      this.firstCells.set(chain, cell);
      cell += chain.length;
      this.longestChain = Math.max(this.longestChain, chain.length);
    }
    recorder.setChains([...this.setup.chains.values()]);
    for (const [pin, level] of this.setup.offLevels) recorder.states[pin] = level;
    return recorder;
  }

  private readEvent(statement: TessentStatement, recorder: Recorder): void {
    const { keyword, words, location } = statement;
    this.budget.spend(recorder.states.length, location);
    if (keyword === 'chain') {
      this.readChain(statement, recorder);
      return;
    }
    if (keyword === 'pattern' || keyword === 'cycle' || keyword === 'apply') this.lastTime = 0;
    const moment = `${keyword} ${words.at(-1)}`;
    if (moment !== this.moment) this.endMoment(recorder);
    if (keyword === 'apply' && statement.opensSection) {
      this.openApply(statement, recorder);
      return;
    }
    this.endShift(recorder);
    this.location = location;
    if (keyword === 'pattern' || keyword === 'cycle') {
      recorder.joiner.close();
      recorder.startPattern();
      this.sequential ||= keyword === 'cycle' || words.length > 1;
    } else if (keyword === 'apply') {
      this.applyProcedure(statement, recorder);
    } else if (keyword === 'force' || keyword === 'measure' || keyword === 'pulse') {
      this.moment = moment;
      this.checkTime(statement);
      this.setPins(statement, recorder);
    } else {
      throw new ScanpackError(
        'unsupported',
        `${quoted(keyword)} is not supported in a pattern: the port can load, force, pulse and measure`,
        location,
      );
    }
  }

  private checkTime(statement: TessentStatement): void {
    const time = timeOf(statement);
    if (time < this.lastTime) {
      const cause = `this ${statement.keyword} at time ${time} follows an event at time ${this.lastTime}`;
      throw new ScanpackError(
        'unsupported',
        `${cause}\n  list a pattern's events in the order of their times`,
        statement.location,
      );
    }
    this.lastTime = time;
  }

  private setPins(statement: TessentStatement, recorder: Recorder): void {
    const { keyword, strings, words, location } = statement;
    if (keyword === 'measure' && (words[0] === 'iddq' || strings.length === 0)) {
      throw new ScanpackError(
        'unsupported',
        'measure IDDQ is not supported: the port cannot measure supply current',
        location,
      );
    }
    const name = nameAt(statement);
    const pins = this.setup.buses.get(name) ?? [this.setup.pinNamed(name, location)];
    if (keyword === 'pulse') {
      for (const pin of pins) this.pulse(pin, recorder.states);
      return;
    }
    const values = strings[1] ?? Buffer.from(words[0] ?? '');
    setPins(recorder, keyword === 'force' ? 'input' : 'output', pins, values, location);
  }

  private pulse(pin: number, states: Uint8Array): void {
    states[pin] = PULSE | (states[pin] & LEVEL || (this.setup.offLevels.get(pin) ?? LOW));
    this.sequential = true;
  }

  private endMoment(recorder: Recorder): void {
    if (this.moment === undefined) return;
    this.moment = undefined;
    recorder.addCycle();
    keepOnlyLevels(recorder.states);
  }

  private openApply(statement: TessentStatement, recorder: Recorder): void {
    const name = nameAt(statement);
    const kind = this.setup.procedures.get(name)?.kind;
    const loads = kind === 'load' || (kind !== 'unload' && !/unload/i.test(name));
    if (this.shift && (this.shift.loads !== loads || this.shift.chains.size === this.firstCells.size))
      this.endShift(recorder);
    this.location = statement.location;
    this.shift ??= { loads, chains: new Set() };
  }

  private readChain(statement: TessentStatement, recorder: Recorder): void {
    const { location } = statement;
    const chain = this.setup.chainNamed(statement);
    if (!this.shift || this.shift.chains.has(chain)) {
      throw new ScanpackError('bad-input', 'a chain is given once in each apply, and nowhere else', location);
    }
    this.shift.chains.add(chain);
    // Values for a short chain may be padded to the longest: in front for a load, behind for an unload.
    const values = stringAt(statement, 1);
    const excess = values.length === this.longestChain ? values.length - chain.length : 0;
    const own = this.shift.loads ? values.subarray(excess) : values.subarray(0, values.length - excess);
    if (!this.shift.loads && /[01]/.test(Buffer.from(values.subarray(own.length)).toString())) {
      recorder.notes.add('left out: values expected at a scan-out pin after its chain has been shifted out');
    }
    setChain(
      this.shift.loads ? recorder.scanIn : recorder.scanOut,
      this.firstCells.get(chain) ?? 0,
      chain.length,
      own,
      location,
    );
  }

  private endShift(recorder: Recorder): void {
    if (!this.shift) return;
    const { loads, chains } = this.shift;
    this.shift = undefined;
    const missing = [...this.firstCells.keys()].find((chain) => !chains.has(chain));
    if (loads && (missing || chains.size === 0)) {
      const cause = `this load leaves out ${missing ? `chain ${quoted(missing.name)}` : 'all chains'}`;
      throw new ScanpackError(
        'unsupported',
        `${cause}\n  the port loads every chain whole, once for each vector`,
        this.location,
      );
    }
    // Inputs that are forced only to be in place for the load are no capture cycle.
    if (loads && recorder.joiner.lacks(PULSE | EXPECT)) recorder.joiner.discard();
    this.budget.spend(recorder.scanIn.cells / 4 + this.firstCells.size, this.location);
    recorder.addShift(loads);
  }

  /** Procedures such as test_setup and master_observe are plain cycles. */
  private applyProcedure(statement: TessentStatement, recorder: Recorder): void {
    const name = nameAt(statement);
    const procedure = this.setup.procedures.get(name);
    if (!procedure) throw new ScanpackError('bad-input', `there is no procedure ${quoted(name)}`, statement.location);
    if (procedure.callsOthers || ['shift', 'skew_load'].includes(procedure.kind)) {
      const cause = `procedure ${quoted(name)} is not supported here: the port shifts whole loads only`;
      throw new ScanpackError('unsupported', cause, statement.location);
    }
    this.applied.add(procedure);
    for (let times = statement.words.length > 1 ? numberAt(statement) : 1; times > 0; times--) {
      this.budget.spend((procedure.events.length + 1) * (recorder.states.length + 32), statement.location);
      this.runEvents(procedure, recorder);
    }
  }

  /** A clock that is forced on and off again pulses. */
  private runEvents(procedure: Procedure, recorder: Recorder): void {
    const events = procedure.events.toSorted((a, b) => a.time - b.time || 0);
    const { states } = recorder;
    const lastEvents = new Map(events.map(({ pin }, index) => [pin, index]));
    events.forEach((event, index) => {
      if (`${event.time}` !== this.moment) this.endMoment(recorder);
      this.moment = `${event.time}`;
      const off = this.setup.offLevels.get(event.pin);
      if ('pulse' in event) {
        this.pulse(event.pin, states);
        return;
      }
      const returns = lastEvents.get(event.pin) !== index;
      if (off !== undefined && event.level && event.level !== off && returns) states[event.pin] = off | PULSE;
      else states[event.pin] = event.level;
    });
    this.endMoment(recorder);
  }
}

export async function readTessent(window: TextWindow): Promise<PatternSet> {
  const lexer = new Lexer(window);
  const reader = new TessentReader(window.file);
  await lexer.run(() => {
    const start = lexer.position;
    if (lexer.peek() === END) return false;
    const statement = readTessentStatement(lexer);
    reader.budget.earn(lexer.position - start);
    reader.read(statement);
    return true;
  });
  return reader.finish();
}
