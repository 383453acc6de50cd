/** What can be known about procedures and macros without running them: above all, which statements shift. */
import { ScanpackError } from '../../base/errors.js';
import { wrongWidth } from './call-data.js';
import type { Scope } from './definitions.js';
import type { PinnedChain } from './scan-structures.js';
import type { Assignee } from './signals.js';
import type { Assignment, Statement } from './statements.js';
import { type DecodedData, decodeData } from './vector-data.js';

const [HASH, PERCENT] = Buffer.from('#%');

export interface ShiftPlan {
  /** The routine's first Shift, or the Loop that stands in for one. */
  main: Statement;
  /** That, further ones, and the vectors around them that take scan data. */
  statements: Set<Statement>;
  /** The vectors outside the Shift that take data for a scan-in pin. */
  loading: Set<Statement>;
  /** The signals that take scan data, each with its number of `#`: infinite within a Shift. */
  capacity: Map<number, number>;
}

export interface DecodedAssignment extends Required<DecodedData> {
  target: Assignee;
  /** What its characters are: all `#`, all `%`, none of those, or some. */
  mark: '#' | '%' | 'none' | 'mixed';
}

function markOf(characters: Uint8Array): DecodedAssignment['mark'] {
  let [hashes, percents] = [0, 0];
  for (let i = 0; i < characters.length; i++) {
    if (characters[i] === HASH) hashes++;
    else if (characters[i] === PERCENT) percents++;
  }
  if (hashes + percents === 0) return 'none';
  if (hashes === characters.length) return '#';
  return percents === characters.length ? '%' : 'mixed';
}

export class Routines {
  private readonly decoded = new WeakMap<Assignment, DecodedAssignment>();
  private readonly plans = new Map<Statement[], ShiftPlan | undefined>();
  private readonly redrawing = new Map<Statement[], boolean>();
  private readonly scanIns: Set<number>;
  private readonly scanOuts: Set<number | undefined>;

  constructor(
    private readonly scope: Scope,
    chains: PinnedChain[],
  ) {
    this.scanIns = new Set(chains.map((chain) => chain.scanIn));
    this.scanOuts = new Set(chains.map((chain) => chain.scanOut));
  }

  decode(assignment: Assignment, remember: boolean): DecodedAssignment {
    const known = remember ? this.decoded.get(assignment) : undefined;
    if (known) return known;
    const target = this.scope.target(assignment.target, assignment.location);
    const width = target.signals.length;
    const { budget } = this.scope.definitions;
    const { characters: written, joined = false, mapped = false } = decodeData(assignment, target, width, budget);
    const mark = markOf(written);
    // A single # or % stands for one on each signal.
    const characters = written.length === 1 && mark !== 'none' ? new Uint8Array(width).fill(written[0]) : written;
    if (characters.length !== width) throw wrongWidth(target, characters.length, assignment.location);
    const decoded = { target, characters, joined, mapped, mark };
    if (remember) this.decoded.set(assignment, decoded);
    return decoded;
  }

  /** Every time through `body` is like the last: it takes no data and calls nothing. */
  isSteady(body: Statement[]): boolean {
    return body.every((statement) => {
      if (statement.kind === 'loop') return this.isSteady(statement.body);
      if (statement.kind !== 'vector' && statement.kind !== 'condition') return !('assignments' in statement);
      return statement.assignments.every(({ text }) => !text.includes(HASH) && !text.includes(PERCENT));
    });
  }

  /** Some signal meets a `#` or `%` more than once in `body`, shifts aside, so its data may run out on the way. */
  drawsAgain(body: Statement[]): boolean {
    let again = this.redrawing.get(body);
    if (again === undefined) {
      const shifting = this.shiftPlan(body)?.statements;
      const drawing = body
        .filter((statement) => !shifting?.has(statement))
        .flatMap((statement) => this.markedSignals(statement));
      again = new Set(drawing).size < drawing.length || body.some((statement) => statement.kind === 'loop');
      this.redrawing.set(body, again);
    }
    return again;
  }

  shiftPlan(body: Statement[]): ShiftPlan | undefined {
    if (!this.plans.has(body)) this.plans.set(body, this.planShifts(body));
    return this.plans.get(body);
  }

  private planShifts(body: Statement[]): ShiftPlan | undefined {
    const takesOnlyScanData = (statement: Statement): boolean =>
      this.drawingGroups(statement).some(({ signals }) => signals.every((signal) => this.scanIns.has(signal)));
    const blocks = body.filter(
      (statement) => statement.kind === 'shift' || (statement.kind === 'loop' && takesOnlyScanData(statement)),
    );
    if (blocks.length === 0) return undefined;
    const pins = new Set(blocks.flatMap((block) => this.drawingGroups(block).flatMap(({ signals }) => signals)));
    const isScanPin = (signal: number): boolean => pins.has(signal) || this.scanOuts.has(signal);
    const plan: ShiftPlan = { main: blocks[0], statements: new Set(), loading: new Set(), capacity: new Map() };
    const shifting = new Set(blocks);
    for (const statement of body) {
      const drawing = this.drawingGroups(statement);
      const groups = drawing.filter(({ signals }) => signals.every(isScanPin));
      if (groups.length === 0 && !shifting.has(statement)) continue;
      if (groups.length < drawing.length) {
        const cause =
          'a vector that takes both scan data and other data is not supported: the port either shifts or captures';
        throw new ScanpackError('unsupported', cause, statement.location);
      }
      plan.statements.add(statement);
      if (
        statement.kind === 'vector' &&
        groups.some(({ signals }) => signals.some((signal) => this.scanIns.has(signal)))
      )
        plan.loading.add(statement);
      for (const { signals, times } of groups) {
        for (const signal of signals) plan.capacity.set(signal, (plan.capacity.get(signal) ?? 0) + times);
      }
    }
    const within = body.slice(body.indexOf(blocks[0]), body.indexOf(blocks[blocks.length - 1]));
    const between = within.find(
      (statement) =>
        !plan.statements.has(statement) &&
        !['condition', 'table', 'label', 'nothing', 'noted', 'equivalent'].includes(statement.kind),
    );
    if (between) {
      const cause = 'a cycle between two Shift blocks is not supported: the port loads all chains in one go';
      throw new ScanpackError('unsupported', cause, between.location);
    }
    return plan;
  }

  private markedSignals(statement: Statement): number[] {
    if (statement.kind !== 'vector' && statement.kind !== 'condition') return [];
    return statement.assignments.flatMap((assignment) => {
      const { target, characters } = this.decode(assignment, true);
      this.scope.definitions.budget.spend(8 * target.signals.length, assignment.location);
      return target.signals.filter((_, place) => characters[place] === HASH || characters[place] === PERCENT);
    });
  }

  /** For each assignment in `statement` that has a `#`: the signals that take one, and how often. */
  private drawingGroups(statement: Statement, times = 1): { signals: number[]; times: number }[] {
    if (statement.kind === 'shift' || statement.kind === 'loop') {
      const inner = statement.kind === 'shift' ? Number.POSITIVE_INFINITY : times * statement.times;
      return inner > 0 ? statement.body.flatMap((child) => this.drawingGroups(child, inner)) : [];
    }
    if (statement.kind !== 'vector') return [];
    return statement.assignments.flatMap((assignment) => {
      const { target, characters } = this.decode(assignment, true);
      this.scope.definitions.budget.spend(8 * target.signals.length, assignment.location);
      const signals = target.signals.filter((_, place) => characters[place] === HASH);
      return signals.length > 0 ? [{ signals, times }] : [];
    });
  }
}
