/** The vectors of a test on which faults in the shift are tried, and when such a fault counts as shown. */
import { popCount } from '../../base/bits.js';
import { type CubeSet, selectVectors } from '../../patterns/cube-set.js';
import type { ScanModel } from '../../simulation/scan-model.js';
import { simulate } from '../../simulation/simulate.js';
import { UNSAMPLED, type VerdictView } from '../verdict-view.js';
import { X } from './shift-links.js';
import { bitAt, type Clocks, flip, type ShiftTraffic } from './shift-traffic.js';

/** A broken shift shows in most vectors, so a spread of them is enough. */
const MAX_SAMPLES = 128;
/** Errors that cannot be listed may cancel in a parity. Under this many, they do so no more often than in a signature. */
const SURE_PARITIES = 32;

export interface Sample extends Clocks {
  /** By point: a good chip's response, or `X` where that is unknown or the verdict does not check it. */
  response: Uint8Array;
  /** The windows in which its bits are checked, and the fewest parities that one of them has. */
  windows: number[];
  parities: number;
}

export interface Samples {
  vectors: CubeSet;
  samples: Sample[];
}

function hideUnchecked(response: Uint8Array, view: VerdictView, vector: number): Pick<Sample, 'windows' | 'parities'> {
  const [windows, syndromes] = [new Int32Array(response.length), new Int32Array(response.length)];
  view.describe(vector, windows, syndromes);
  const reached = new Map<number, number>();
  for (const [point, window] of windows.entries()) {
    if (window === UNSAMPLED || syndromes[point] === 0) response[point] = X;
    if (response[point] !== X) reached.set(window, (reached.get(window) ?? 0) | syndromes[point]);
  }
  const widths = [...reached].map(([window, parities]) => (view.keepsAll(window) ? 32 : popCount(parities)));
  return { windows: [...reached.keys()], parities: widths.reduce((a, b) => Math.min(a, b), SURE_PARITIES) };
}

/** Without a `view`, every known bit is compared. */
export function takeSamples(model: ScanModel, all: CubeSet, traffic: ShiftTraffic, view?: VerdictView): Samples {
  const count = Math.min(MAX_SAMPLES, all.vectors);
  const rows = Array.from({ length: count }, (_, at) => Math.ceil(((at + 1) * all.vectors) / count) - 1);
  const vectors = selectVectors(all, rows);
  const { captured, outputs } = simulate(model, vectors);
  const samples = rows.map((vector, at): Sample => {
    const response = new Uint8Array(captured.cells + outputs.cells).map((_, point) =>
      point < captured.cells ? bitAt(captured, at, point) : bitAt(outputs, at, point - captured.cells),
    );
    const checked = view ? hideUnchecked(response, view, vector) : { windows: [], parities: SURE_PARITIES };
    return { ...traffic.clocksAfter(vector), response, ...checked };
  });
  return { vectors, samples };
}

/** What a good chip has at a place after some clocks, if the verdict checks that bit. Place -1 is the scan-in. */
export function checkedBit(
  { columns, flipped, checksPadding }: ShiftTraffic,
  { bits, response }: Sample,
  route: number,
  place: number,
  clocks: number,
): number {
  if (clocks + columns[route].length - place > bits[route].length) return X;
  if (place < clocks) return checksPadding ? bits[route][clocks - 1 - place] : X;
  const column = columns[route][place - clocks];
  return flip(response[column], flipped[column]);
}

/** Gathers the samples in which one fault surely gives a wrong bit. */
export class Evidence {
  private readonly windows = new Set<number>();
  private parities = 0;

  get isSure(): boolean {
    return this.parities >= SURE_PARITIES;
  }

  add({ windows, parities }: Sample): void {
    if (parities < SURE_PARITIES && windows.some((window) => this.windows.has(window))) return;
    for (const window of windows) this.windows.add(window);
    this.parities += parities;
  }
}
