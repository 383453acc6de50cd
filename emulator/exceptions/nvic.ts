/** Which of a Cortex-M's exceptions are enabled, pending and active, and which goes first (ARMv7-M manual, B1.5.4). */
import { NEVER } from '../bus/event-queue.js';
import type { SysTick } from '../devices/sys-tick.js';

export const Exception = { NMI: 2, HARD_FAULT: 3, SVCALL: 11, PENDSV: 14, SYSTICK: 15, FIRST_IRQ: 16 } as const;

const NAMES: Record<number, string> = { 2: 'NMI', 11: 'SVCall', 14: 'PendSV', 15: 'SysTick' };
export const exceptionName = (number: number): string => NAMES[number] ?? `IRQ ${number - Exception.FIRST_IRQ}`;

/** Lower numbers go first, and Thread mode comes after every handler. */
const THREAD_PRIORITY = 256;

export class Nvic {
  readonly enabled = new Set<number>([Exception.NMI, Exception.SVCALL, Exception.PENDSV, Exception.SYSTICK]);
  readonly pending = new Set<number>();
  readonly active = new Set<number>();
  /** IPSR: 0 in Thread mode. */
  current = 0;
  /** AIRCR.PRIGROUP: the highest bit of a priority that orders pending exceptions and does not preempt. */
  grouping = 0;
  /** The processor's masks, as of its latest change to one. */
  masks = { primask: 0, basepri: 0, faultmask: 0 };
  /** WFE's event register, and SCR.SEVONPEND. */
  hasEvent = false;
  signalsOnPending = false;
  private readonly priorities = new Map<number, number>([[Exception.NMI, -2]]);
  private readonly priorityMask: number;

  constructor(
    readonly sysTick: SysTick,
    readonly interrupts: number,
    priorityBits: number,
  ) {
    this.priorityMask = (0xff00 >> priorityBits) & 0xff;
  }

  priorityOf(number: number): number {
    return this.priorities.get(number) ?? 0;
  }

  setPriority(number: number, priority: number): void {
    this.priorities.set(number, priority & this.priorityMask);
  }

  pend(number: number): void {
    if (this.signalsOnPending && !this.pending.has(number)) this.hasEvent = true;
    this.pending.add(number);
  }

  catchUp(cycle: number): void {
    if (this.sysTick.advanceTo(cycle)) this.pend(Exception.SYSTICK);
  }

  /** The pending exception that would go first, or 0. */
  firstPending(): number {
    let first = 0;
    for (const number of this.pending) {
      if (!this.enabled.has(number)) continue;
      if (first === 0 || (this.priorityOf(number) - this.priorityOf(first) || number - first) < 0) first = number;
    }
    return first;
  }

  /** WFI wakes for an exception that only PRIMASK holds back. */
  preempts(number: number, heedsPrimask = true): boolean {
    const { primask, faultmask } = this.masks;
    const basepri = this.masks.basepri & this.priorityMask;
    let running = basepri === 0 ? THREAD_PRIORITY : this.groupOf(basepri);
    if (primask && heedsPrimask) running = 0;
    if (faultmask) running = -1;
    for (const active of this.active) running = Math.min(running, this.groupOf(this.priorityOf(active)));
    return this.groupOf(this.priorityOf(number)) < running;
  }

  /** 0 if an exception can preempt already. */
  preemptsAt(heedsPrimask = true): number {
    const first = this.firstPending();
    if (first !== 0 && this.preempts(first, heedsPrimask)) return 0;
    return this.preempts(Exception.SYSTICK, heedsPrimask) ? this.sysTick.interruptAt : NEVER;
  }

  private groupOf(priority: number): number {
    return priority < 0 ? priority : priority & (-2 << this.grouping);
  }
}
