/**
 * Skips the idle passes of a waiting loop, exactly.
 *
 * It is told of each pass through a loop that stores nothing and carries no register from one pass to the next. Such a
 * loop repeats itself to the cycle until something that it reads changes, or an interrupt comes.
 */

import type { Bus } from '../bus/bus.js';
import { NEVER } from '../bus/event-queue.js';
import { endlessLoop } from '../faults.js';

export class SpinSkipper {
  private pc = -1;
  private cycle = 0;
  private instructions = 0;
  private pollCount = 0;

  /** Observers want every instruction and access, so with them nothing is skipped. */
  constructor(
    private readonly bus: Bus,
    private readonly maySkip: boolean,
  ) {}

  /** `length` is the number of instructions in a pass. */
  passEnded(length: number): void {
    const { bus } = this;
    const followsPass = bus.pc === this.pc && bus.instructions === this.instructions + length;
    const polls = bus.polls.count - this.pollCount;
    if (length === 1 && bus.exceptions.dueAt === NEVER) throw endlessLoop();
    if (followsPass && polls <= 1) this.skipIdlePasses(bus.cycle - this.cycle, length, polls === 1);
    this.pc = bus.pc;
    this.cycle = bus.cycle;
    this.instructions = bus.instructions;
    this.pollCount = bus.polls.count;
  }

  private skipIdlePasses(period: number, length: number, isPolling: boolean): void {
    const { bus } = this;
    const { changesAt, latestAt } = isPolling ? bus.polls : { changesAt: NEVER, latestAt: bus.cycle };
    const { dueAt } = bus.exceptions;
    if (changesAt === NEVER && dueAt === NEVER) throw endlessLoop(isPolling ? bus.polls.describeWait() : undefined);
    const idleCycles = Math.min(Math.min(changesAt, bus.cycleLimit) - latestAt, dueAt - bus.cycle);
    const passes = Math.ceil(idleCycles / period) - 1;
    if (!this.maySkip || passes <= 0) return;
    bus.cycle += passes * period;
    bus.instructions += passes * length;
  }
}
