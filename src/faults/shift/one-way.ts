/** The part of a test with two-way chains to which a proof about one direction applies. */
import { type CubeSet, selectVectors } from '../../patterns/cube-set.js';
import type { VerdictView } from '../verdict-view.js';
import { type ShiftTraffic, turnRoutes } from './shift-traffic.js';

export interface ShiftedTest {
  vectors: CubeSet;
  traffic: ShiftTraffic;
  view?: VerdictView;
}

/** The runs of consecutive vectors that are both loaded and unloaded in that direction. */
export function oneWayStretches({ vectors, traffic }: ShiftedTest, isBackward: boolean): number[][] {
  const goes = (load: number): boolean => (traffic.backward?.[load] ?? false) === isBackward;
  const stretches: number[][] = [];
  for (let vector = 0; vector < vectors.vectors; vector++) {
    if (!goes(vector) || !goes(vector + 1) || traffic.joined?.has(vector)) continue;
    if (stretches.at(-1)?.at(-1) !== vector - 1) stretches.push([]);
    stretches[stretches.length - 1].push(vector);
  }
  return stretches;
}

/** The vectors at `rows`, on routes that run in their direction. */
export function oneWayTest(test: ShiftedTest, rows: number[], isBackward: boolean): ShiftedTest {
  const { vectors, traffic, view } = test;
  if (!isBackward && rows.length === vectors.vectors) return test;
  return {
    vectors: selectVectors(vectors, rows),
    traffic: {
      ...(isBackward ? turnRoutes(traffic) : traffic),
      checksPadding: traffic.checksPadding,
      clocksAfter: (vector) => traffic.clocksAfter(rows[vector]),
    },
    view: view && {
      windows: view.windows,
      isLossless: view.isLossless,
      keepsAll: (window) => view.keepsAll(window),
      openAt: (vector) => view.openAt(rows[vector]),
      describe: (vector, windows, syndromes) => view.describe(rows[vector], windows, syndromes),
      signatureError: (window, syndrome) => view.signatureError(window, syndrome),
    },
  };
}
