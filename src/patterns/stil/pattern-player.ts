/** Runs pattern statements as a tester would, and reports the loads and cycles to a recorder. */
import { ScanpackError, type SourceLocation } from '../../base/errors.js';
import { quoted } from '../../text/quoting.js';
import { checkLimit, type ExpansionBudget } from '../limits.js';
import type { PatternSet } from '../pattern-set.js';
import { EXPECT, GIVEN, HIGH, PULSE } from '../recording/cycle-state.js';
import { Recorder } from '../recording/recorder.js';
import { Assigner, STATEMENT_COST } from './assigner.js';
import { badStil } from './blocks.js';
import { CallData } from './call-data.js';
import { CycleTiming } from './cycle-timing.js';
import type { Definitions, Scope } from './definitions.js';
import { type Tie, tiesOf } from './equivalence.js';
import type { Frame } from './frame.js';
import { Pins } from './pins.js';
import type { ShiftPlan } from './routines.js';
import { ScanLoads } from './scan-loads.js';
import { ShiftCycle } from './shift-cycle.js';
import { ShiftOrder, ShiftStep } from './shift-order.js';
import type { Statement } from './statements.js';
import { customaryTable } from './timing.js';

type Call = Extract<Statement, { kind: 'procedure' | 'macro' }>;

export class PatternPlayer {
  readonly recorder: Recorder;
  private readonly pins: Pins;
  private readonly timing: CycleTiming;
  private readonly loads: ScanLoads;
  private readonly shiftCycle: ShiftCycle;
  private readonly padding: Uint8Array;
  private readonly budget: ExpansionBudget;
  private readonly patternFrame: Frame = { depth: 0, data: new CallData([]) };
  private readonly signalCount: number;
  private assigner: Assigner;
  private nesting = 0;
  private shifts = 0;
  private stopped = false;

  constructor(
    private readonly definitions: Definitions,
    scope: Scope,
    /** Of the statement of the pattern that is running. */
    private location: SourceLocation,
  ) {
    const signals = [...definitions.signals.signals];
    this.signalCount = signals.length;
    this.budget = definitions.budget;
    this.recorder = new Recorder(signals, () => this.location);
    this.pins = new Pins(signals, this.recorder, definitions.signals.defaultLevels, definitions.signals.characterMaps);
    this.timing = new CycleTiming(signals, this.pins, this.recorder);
    this.loads = new ScanLoads(scope.chains(), signals, this.pins, this.recorder);
    this.shiftCycle = new ShiftCycle(signals);
    this.padding = new Uint8Array(this.pins.characters.length);
    this.assigner = new Assigner(scope, this.pins, this.loads, this.recorder.notes);
    if (definitions.timing.isEmpty) {
      this.pins.table = customaryTable(signals.length);
      this.recorder.notes.add('the file has no Timing, so 0, 1, N, Z, P, L, H, T and X are given their usual meanings');
    }
  }

  startPattern(scope: Scope): void {
    this.budget.spend(STATEMENT_COST + this.signalCount + this.loads.chains.length, this.location);
    if (scope !== this.assigner.scope) this.assigner = new Assigner(scope, this.pins, this.loads, this.recorder.notes);
    this.pins.ties = [];
    this.pins.setFixed(this.definitions.signals.signals.keys(), false);
  }

  /** Runs a statement of the pattern itself. */
  run(statement: Statement): void {
    this.location = statement.location;
    this.execute(statement, this.patternFrame);
  }

  finish(independent?: boolean): PatternSet {
    return this.recorder.finish({ shift: this.shiftCycle.constants(), independent });
  }

  private execute(statement: Statement, frame: Frame): void {
    const { location } = statement;
    if (this.stopped) {
      this.recorder.notes.add('left out: all that follows the Stop statement');
      return;
    }
    this.budget.spend(STATEMENT_COST + this.signalCount, this.location);
    if (frame.plan?.statements.has(statement) && !this.assigner.shifting) {
      this.shift(statement, frame, frame.plan);
      return;
    }
    switch (statement.kind) {
      case 'vector':
      case 'condition':
      case 'fixed':
        this.assigner.assign(statement.assignments, frame, statement.kind === 'fixed');
        if (statement.kind === 'vector') this.applyVector(frame, location);
        break;
      case 'table':
        if (!this.definitions.timing.isEmpty) this.pins.table = this.assigner.scope.table(statement.name, location);
        break;
      case 'procedure':
      case 'macro':
        this.call(statement, frame);
        break;
      case 'loop':
        this.loop(statement.body, this.assigner.shifting ? 1 : statement.times, frame, location);
        break;
      case 'shift':
        if (!this.assigner.shifting) throw badStil('a Shift belongs directly in a procedure or macro', location);
        this.executeAll(statement.body, frame, location);
        break;
      case 'equivalent':
        this.tie(tiesOf(statement, this.assigner.scope));
        break;
      case 'noted':
        this.recorder.notes.add(statement.note);
        break;
      case 'label':
        if (frame.depth === 0) this.recorder.startPattern();
        break;
      case 'stop':
        this.stopped = true;
        break;
      case 'refused':
        throw new ScanpackError('unsupported', statement.cause, location);
      case 'unknown':
        if (!this.definitions.userKeywords.has(statement.name)) {
          throw badStil(`${quoted(statement.name)} is not a pattern statement`, location);
        }
        this.recorder.notes.add(`left out: the statements with the user keyword ${quoted(statement.name)}`);
    }
  }

  /** A signal follows only the last leader that it was given. */
  private tie(ties: Tie[]): void {
    const followers = new Set(ties.map(({ follower }) => follower));
    this.pins.ties = [...this.pins.ties.filter(({ follower }) => !followers.has(follower)), ...ties];
  }

  private executeAll(body: Statement[], frame: Frame, location: SourceLocation): void {
    checkLimit('nesting', ++this.nesting, () => location);
    for (const statement of body) this.execute(statement, frame);
    this.nesting--;
  }

  /** A wait, however long, is over once it has been through its cycles twice. */
  private loop(body: Statement[], times: number, frame: Frame, location: SourceLocation): void {
    const waits = times > 2 && this.assigner.routines.isSteady(body);
    const { repeating } = this.assigner;
    for (let done = 0; done < times && !this.stopped; done++) {
      const kept = this.recorder.keptCycles;
      this.budget.spend(STATEMENT_COST, location);
      this.executeAll(body, frame, location);
      this.assigner.repeating = true;
      if (waits && done > 0 && kept === this.recorder.keptCycles) break;
    }
    this.assigner.repeating = repeating;
  }

  private applyVector(frame: Frame, location: SourceLocation): void {
    // A wrong character came with the call's data more likely than with the routine.
    const blamed = frame.data.list.length > 0 ? this.location : location;
    if (this.assigner.shifting) {
      this.timing.resolve(blamed);
      this.assigner.shifting.addVector(this.recorder.states, this.pins.pulses, this.timing.lateInputs);
      this.shiftCycle.addVector(this.recorder.cycle);
    } else {
      this.timing.applyCycle(blamed);
      if (frame.cyclesSinceLoad !== undefined) frame.cyclesSinceLoad++;
    }
  }

  /** Runs a shifting statement once, for its effect on the other signals. The routine's main one also loads. */
  private shift(statement: Statement, frame: Frame, plan: ShiftPlan): void {
    const { pins, recorder, shiftCycle } = this;
    this.padding.set(pins.characters);
    shiftCycle.start();
    const step = new ShiftStep();
    this.assigner.shifting = step;
    this.execute(statement, frame);
    this.assigner.shifting = undefined;
    step.finish((signal) => pins.table?.bySignal[signal].find((each) => each?.level === HIGH)?.drives[0].time ?? 0);
    if (pins.ties.some(({ leader, follower }) => plan.capacity.has(leader) || plan.capacity.has(follower))) {
      throw new ScanpackError(
        'unsupported',
        'Equivalent is not supported for a pin that takes scan data',
        statement.location,
      );
    }
    if (plan.loading.size > 0 && (statement === plan.main || plan.loading.has(statement))) {
      frame.shiftClocks ??= shiftCycle.clocks();
      if (frame.shiftClocks !== shiftCycle.clocks()) {
        const cause = 'a vector outside the Shift takes scan-in data, but has other clocks than the Shift';
        throw new ScanpackError(
          'unsupported',
          `${cause}\n  the port shifts every bit in the same way`,
          statement.location,
        );
      }
    }
    frame.steps ??= [];
    if (statement !== plan.main) {
      frame.steps.push(step);
      return;
    }
    const order = new ShiftOrder(frame.steps, step, this.definitions.signals.signals, recorder.notes);
    for (const signal of plan.capacity.keys()) shiftCycle.markScanPin(signal);
    // A last cycle that only enters shift mode is the port's own business.
    if (recorder.joiner.lacks(PULSE | EXPECT) && shiftCycle.continues(recorder.joiner.open)) recorder.joiner.discard();
    this.budget.spend(recorder.scanIn.cells / 4 + STATEMENT_COST * this.loads.chains.length, this.location);
    if (this.loads.apply(plan.capacity, frame.data, this.padding, order, this.location)) shiftCycle.keep(this.location);
    for (const signal of plan.capacity.keys()) pins.endShift(signal, this.loads.lastCharacter(signal));
    frame.cyclesSinceLoad = 0;
    this.shifts++;
  }

  private call(statement: Call, caller: Frame): void {
    const { kind, name, location } = statement;
    const { joiner } = this.recorder;
    const body = this.assigner.scope.routine(kind, name, location);
    const plan = this.assigner.routines.shiftPlan(body);
    if (plan && this.assigner.shifting) throw badStil('a Shift cannot call a routine that shifts', location);
    const data = new CallData([]);
    for (const assignment of statement.assignments) this.assigner.pass(assignment, data.list, caller, plan);
    const fallbacks = this.assigner.routines.drawsAgain(body) ? new Map<number, number>() : undefined;
    const frame: Frame = { depth: caller.depth + 1, data, plan, cyclesSinceLoad: undefined, fallbacks };
    const { shifts } = this;
    this.pins.enter(kind, caller.depth);
    this.executeAll(body, frame, location);
    this.pins.leave(kind, caller.depth);
    if (!this.stopped) data.checkAllDrawn(name);
    // One cycle that only leaves shift mode is the port's own business.
    if (frame.cyclesSinceLoad === 1 && joiner.lacks(PULSE | EXPECT | GIVEN)) joiner.discard();
    if (caller.depth === 0 && shifts === this.shifts) joiner.close();
  }
}
