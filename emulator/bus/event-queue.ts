/**
 * What devices do of their own accord, in the order of its cycles.
 *
 * Events fire late, so that compiled code need not stop for them: the bus runs those that are due before firmware can
 * see any device. An event must therefore go by the cycle that it is given, not by the processor's.
 */

export const NEVER = Number.POSITIVE_INFINITY;

export interface DeviceEvent {
  /** The event fires once, at this cycle and no longer at the one set before. `NEVER` cancels it. */
  scheduleAt(cycle: number): void;
}

interface QueuedEvent {
  cycle: number;
  fire(cycle: number): void;
}

export class EventQueue {
  /** The cycle of the earliest event. */
  nextAt = NEVER;
  /** A machine has a handful, so searching them all is faster than keeping a heap. */
  private readonly events: QueuedEvent[] = [];
  private earliest?: QueuedEvent;
  /** Stays true if an event throws: its fault has ended the run, and no later event may take the blame. */
  private isFiring = false;

  /** The event starts unscheduled. Events of one cycle fire in the order in which they were added. */
  add(fire: (cycle: number) => void): DeviceEvent {
    const event: QueuedEvent = { cycle: NEVER, fire };
    this.events.push(event);
    return { scheduleAt: (cycle) => this.move(event, cycle) };
  }

  /** Fires all that is due up to and including `cycle`, with whatever that schedules in the same span. */
  runUntil(cycle: number): void {
    if (this.nextAt <= cycle && !this.isFiring) this.fireUntil(cycle);
  }

  private fireUntil(cycle: number): void {
    this.isFiring = true;
    while (this.earliest && this.nextAt <= cycle) {
      const { earliest, nextAt } = this;
      this.move(earliest, NEVER);
      earliest.fire(nextAt);
    }
    this.isFiring = false;
  }

  private move(moved: QueuedEvent, cycle: number): void {
    moved.cycle = cycle;
    const { events } = this;
    let earliest = events[0];
    for (let index = 1; index < events.length; index++) {
      if (events[index].cycle < earliest.cycle) earliest = events[index];
    }
    this.earliest = earliest;
    this.nextAt = earliest.cycle;
  }
}
