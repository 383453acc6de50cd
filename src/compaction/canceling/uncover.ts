/**
 * Changes a plan so that given errors show. A window gets one more mask where it has one to spare, and is otherwise cut,
 * since a part with fewer X bits has more. Both parts keep the window's masks, so nothing that showed is hidden.
 *
 * Errors that show in a window show in one of its DATA writes too. So those that no single write can show are out of
 * reach of every plan.
 */
import { firstAbove } from '../../base/sorted.js';
import { cancelingMasks } from '../canceling-masks.js';
import type { StreamErrors } from '../compactor.js';
import { advance, parity } from '../misr-register.js';
import type { CancelingWindow } from './control.js';
import { columnsIn, type UnknownStream } from './planner.js';

/** The DATA writes from `first` up to `last`, which is not one of them. */
type Span = [first: number, last: number];

/** The mask that gives now what `mask` would give after `bits` more. */
function earlierMask(mask: number, bits: number): number {
  let earlier = 0;
  for (let bit = 0; bit < 32; bit++) earlier |= parity(mask & advance(1 << bit, bits)) << bit;
  return earlier;
}

class Uncoverer {
  /** By window: the DATA writes up to its halt, from the start of the test. */
  private readonly halts: number[] = [];
  private readonly masks: number[][];
  private readonly possible = new Map<string, number[]>();

  constructor(
    private readonly stream: UnknownStream,
    windows: readonly CancelingWindow[],
  ) {
    for (const { writes } of windows) this.halts.push((this.halts.at(-1) ?? 0) + writes);
    this.masks = windows.map(({ masks }) => [...masks]);
  }

  windows(): CancelingWindow[] {
    return this.masks.map((masks, window) => ({ writes: this.halts[window] - (this.halts[window - 1] ?? 0), masks }));
  }

  /** Takes the cheapest change that there is: none, a mask, one cut or two. */
  uncover(errors: StreamErrors): void {
    const writes = [...new Set(errors.wrong.map((position) => firstAbove(this.stream.writeEnds, position)))];
    const windows = [...new Set(writes.map((write) => firstAbove(this.halts, write)))];
    const shows = (window: number): boolean =>
      this.maskShowing(errors, this.spanOf(window), this.masks[window]) !== undefined;
    if (windows.some(shows)) return;
    if (windows.some((window) => this.tryWindow(errors, this.spanOf(window)))) return;
    const hopeful = writes.filter((write) => this.maskShowing(errors, [write, write + 1]) !== undefined);
    for (const write of hopeful) {
      const [first, last] = this.spanOf(firstAbove(this.halts, write));
      if (this.tryWindow(errors, [first, write + 1]) || this.tryWindow(errors, [write, last])) return;
    }
    if (hopeful.length > 0) this.tryWindow(errors, [hopeful[0], hopeful[0] + 1]);
  }

  private spanOf(window: number): Span {
    return [this.halts[window - 1] ?? 0, this.halts[window]];
  }

  private positionAfter(writes: number): number {
    return this.stream.writeEnds[writes - 1] ?? 0;
  }

  /** A basis of all masks that cancel the span's X bits. */
  private possibleMasks(span: Span): number[] {
    const [start, end] = span.map((writes) => this.positionAfter(writes));
    const masks = this.possible.get(span.join()) ?? cancelingMasks(columnsIn(this.stream.unknowns, start, end));
    this.possible.set(span.join(), masks);
    return masks;
  }

  /** A sum of some of `masks` that the errors surely flip, if the span is a window. */
  private maskShowing(
    { wrong, unknown }: StreamErrors,
    span: Span,
    masks = this.possibleMasks(span),
  ): number | undefined {
    if (masks.length === 0) return undefined;
    const [start, end] = span.map((writes) => this.positionAfter(writes));
    const error = columnsIn(wrong, start, end).reduce((sum, column) => sum ^ column, 0);
    return cancelingMasks(columnsIn(unknown, start, end), masks).find((mask) => parity(mask & error));
  }

  /** Makes the span, which lies in one window, a window that shows the errors. False if it cannot show them. */
  private tryWindow(errors: StreamErrors, span: Span): boolean {
    const mask = this.maskShowing(errors, span);
    if (mask === undefined) return false;
    for (const writes of span) this.haltAfter(writes);
    const masks = this.masks[firstAbove(this.halts, span[0])];
    if (this.maskShowing(errors, span, masks) === undefined) masks.push(mask);
    return true;
  }

  private haltAfter(writes: number): void {
    const window = firstAbove(this.halts, writes);
    if (writes === 0 || this.halts[window - 1] === writes) return;
    const bitsLeft = this.positionAfter(this.halts[window]) - this.positionAfter(writes);
    const masks = this.masks[window].map((mask) => earlierMask(mask, bitsLeft));
    this.halts.splice(window, 0, writes);
    this.masks.splice(window, 0, masks);
  }
}

export function uncover(
  stream: UnknownStream,
  windows: readonly CancelingWindow[],
  hidden: readonly StreamErrors[],
): CancelingWindow[] {
  const uncoverer = new Uncoverer(stream, windows);
  // Those with few errors have the fewest ways out, and what is done for them often serves the others.
  for (const errors of hidden.toSorted((a, b) => a.wrong.length - b.wrong.length)) uncoverer.uncover(errors);
  return uncoverer.windows();
}
