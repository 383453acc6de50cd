/** Gives the data of a statement to the pins, or to the routine that it calls. */
import { badStil } from './blocks.js';
import { Argument } from './call-data.js';
import type { Scope } from './definitions.js';
import type { Frame } from './frame.js';
import { FROM_DATA, FROM_PROTOCOL, type Pins } from './pins.js';
import { type DecodedAssignment, Routines, type ShiftPlan } from './routines.js';
import type { ScanLoads } from './scan-loads.js';
import type { ShiftStep } from './shift-order.js';
import type { Assignment } from './statements.js';
import { decodeData } from './vector-data.js';

const [HASH, PERCENT] = Buffer.from('#%');
/** What running any statement costs of the expansion budget, beside a state for each signal. */
export const STATEMENT_COST = 32;

export class Assigner {
  readonly routines: Routines;
  /** A loop is past its first time through, so its values are not new data. */
  repeating = false;
  /** A shifting statement is being run once, for its effect on the other signals. */
  shifting?: ShiftStep;

  constructor(
    readonly scope: Scope,
    private readonly pins: Pins,
    private readonly loads: ScanLoads,
    private readonly notes: Set<string>,
  ) {
    this.routines = new Routines(scope, loads.chains);
  }

  assign(assignments: Assignment[], frame: Frame, fix: boolean): void {
    const { pins } = this;
    const literalSource = frame.depth === 0 && !fix && !this.repeating ? FROM_DATA : FROM_PROTOCOL;
    pins.startStatement();
    for (const assignment of assignments) {
      const data = this.routines.decode(assignment, frame.depth > 0);
      const { target, characters, joined, mapped, mark } = data;
      this.scope.definitions.budget.spend(characters.length, assignment.location);
      if (mark !== 'none' && frame.depth === 0)
        throw badStil('# and % belong in a procedure or macro', assignment.location);
      if (fix) pins.setFixed(target.signals, false);
      const named = mark === 'none' ? undefined : frame.data.named(target);
      const inOneGo = mark !== 'mixed' && !mapped && !this.shifting && !frame.fallbacks;
      const row = named && inOneGo ? named.drawRow(mark === '#') : -1;
      if (named && row >= 0) pins.assignAll(target.signals, named.characters, row, FROM_DATA, joined);
      else if (mark === 'none' && !mapped) pins.assignAll(target.signals, characters, 0, literalSource, joined);
      else this.assignEach(data, frame, literalSource, named);
      if (fix) pins.setFixed(target.signals, true);
    }
  }

  /** A `#` for which no data is left gives the character that the signal had before its first. */
  private assignEach(data: DecodedAssignment, frame: Frame, literalSource: number, named?: Argument): void {
    const { target, characters, joined, mapped } = data;
    for (let place = 0; place < characters.length; place++) {
      const signal = target.signals[place];
      let character = characters[place];
      let source = literalSource;
      if (character === HASH || character === PERCENT) {
        if (this.shifting && frame.plan?.capacity.has(signal)) {
          this.shifting.draw(signal);
          if (mapped)
            this.shifting.maps.set(signal, (each) => this.scope.definitions.signals.mapped(target, signal, each));
          continue;
        }
        const held = named ? { argument: named, place } : frame.data.holding(signal);
        if (frame.fallbacks?.has(signal) === false) frame.fallbacks.set(signal, this.pins.characters[signal]);
        character = held?.argument.draw(held.place, character === HASH) ?? 0;
        if (character === 0) {
          const fallback = frame.fallbacks?.get(signal);
          if (fallback && !joined && fallback !== this.pins.characters[signal])
            this.pins.assign(signal, fallback, FROM_PROTOCOL, false);
          continue;
        }
        source = FROM_DATA;
        if (this.shifting) this.notes.add('left out: input values for shift cycles, where they differ between loads');
      }
      if (mapped) character = this.scope.definitions.signals.mapped(target, signal, character);
      this.pins.assign(signal, character, source, joined);
    }
  }

  /** `#` or `%` as an argument hands on what the caller was given. */
  pass(assignment: Assignment, list: Argument[], caller: Frame, plan?: ShiftPlan): void {
    const { location } = assignment;
    const target = this.scope.target(assignment.target, location);
    const { signals } = target;
    const wanted = target.dataLength ?? signals.length * ((plan && this.loads.lengthAt(signals[0])) || 1);
    const { characters, mapped, joined } = decodeData(assignment, target, wanted, this.scope.definitions.budget);
    const map = (data: Uint8Array, to: number[]): Uint8Array =>
      mapped
        ? data.map((character, i) => this.scope.definitions.signals.mapped(target, to[i % to.length], character))
        : data;
    if (joined) this.notes.add('left out: \\j in the data of a call, where only the routine says what is joined');
    this.scope.definitions.budget.spend(STATEMENT_COST + characters.length / 8 + signals.length, location);
    if (target.alignRight && target.base && plan?.capacity.has(signals[0])) {
      this.notes.add('Alignment LSB is applied to scan data too, though the standard applies it to vectors only');
    }
    if (characters[0] !== HASH && characters[0] !== PERCENT) {
      list.push(new Argument(target, map(characters, signals), location));
      return;
    }
    if (caller.depth === 0) throw badStil('# and % belong in a procedure or macro', location);
    this.scope.definitions.budget.spend(STATEMENT_COST * signals.length, location);
    for (const signal of signals) {
      const { argument, place = 0 } = caller.data.holding(signal) ?? {};
      if (!argument) continue;
      const handed = plan?.capacity.has(signal)
        ? argument.drawRest(place)
        : Uint8Array.of(argument.draw(place, characters[0] === HASH));
      if (handed[0])
        list.push(
          new Argument({ name: argument.target.name, signals: [signal] }, map(handed, [signal]), argument.location),
        );
    }
  }
}
