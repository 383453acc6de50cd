/**
 * The search for a slice size and a table of slices that together cover every care bit, for formats that code each
 * slice as an entry of that table. The format prices each candidate.
 */

import { range } from '../../base/search.js';
import { selectVectors } from '../../patterns/cube-set.js';
import { EFFORT_SCALE, type Effort, type EncodeJob } from '../format.js';
import { sliceSizes } from '../slices/slice-layout.js';
import { type Cliques, fewestCliques, heaviestCliques } from './cliques.js';
import { annealCliques } from './codebook-annealing.js';
import { type Codebook, canSlice, LARGEST_SLICE, type Slicing, sliceVectors } from './codebook-slicing.js';

const SIZES: Record<Effort, number[]> = {
  quick: [8, 16, 32],
  normal: [4, 8, 12, 16, 20, 24, 28, 32, 48, 64, 96],
  thorough: [...range(3, 32), 36, 40, 44, 48, 52, 56, 60, 64, 96, 128],
};
/** Tried only until the table fits. Slices of one bit need two entries at most. */
const SMALL_SIZES = [6, 4, 3, 2, 1];
const FINALISTS: Record<Effort, number> = { quick: 1, normal: 2, thorough: 4 };
/** Sets with more bits than this, at normal effort, get the quick list of sizes. */
const SURVEY_BITS = 4_000_000;
/** Comparisons of a slice with an entry, for one step of the survey and for one annealing. */
const SURVEY_COMPARISONS = 2_000_000;
const ANNEALING_COMPARISONS = 7_000_000;
/** However large the set, a slice meets this many entries before it becomes a new one. */
const MIN_TRIES = 1024;
const MAX_SWEEPS = 30;

export interface Price {
  payloadBits: number;
  /** With the tables, if the payload is streamed. */
  ramBytes: number;
}

/** Sorts first the plans that exceed the RAM budget least, and of those the smallest. */
export function byPrice(ramBudget: number): (a: Price, b: Price) => number {
  const excess = (price: Price): number => Math.max(0, price.ramBytes - ramBudget);
  return (a, b) => excess(a) - excess(b) || a.payloadBits - b.payloadBits;
}

interface CodebookSearch<Plan extends Price | undefined> {
  /** The size of a slice, if the user fixed it. */
  sliceBits?: number | string;
  /** For a format that can code slices that have no entry. */
  mostEntries?(sliceBits: number): number;
  /** `undefined` if the format cannot code this table. */
  plan(codebook: Codebook): Plan;
}

function rankCliques(slicing: Slicing, { merged, cliqueOf }: Cliques): Codebook {
  const uses = new Array<number>(merged.vectors).fill(0);
  cliqueOf.forEach((clique, cube) => {
    if (clique >= 0) uses[clique] += slicing.counts[cube];
  });
  const ranked = [...uses.keys()].filter((clique) => uses[clique] > 0).sort((a, b) => uses[b] - uses[a]);
  const rankOf = new Int32Array(merged.vectors);
  for (const [rank, clique] of ranked.entries()) rankOf[clique] = rank;
  return {
    slicing,
    entries: selectVectors(merged, ranked),
    uses: ranked.map((clique) => uses[clique]),
    entryOf: cliqueOf.map((clique) => (clique < 0 ? -1 : rankOf[clique])),
  };
}

function anneal({ cubes, counts }: Slicing, start: Cliques, mostSweeps: number, comparisons: number): Cliques {
  const sweeps = Math.min(mostSweeps, Math.floor(comparisons / (cubes.vectors * start.merged.vectors)));
  return sweeps === 0 ? start : annealCliques(cubes, counts, start, sweeps);
}

function heaviest({ cubes, counts }: Slicing, count: number, comparisons: number): Cliques {
  return heaviestCliques(cubes, { weights: counts, count, comparisons });
}

/** A table that is quick to find, and near enough to the best to compare slice sizes by. */
function roughCliques(slicing: Slicing, mostEntries: number, scale: number): Cliques {
  const comparisons = SURVEY_COMPARISONS * scale;
  const fewest = fewestCliques(slicing.cubes, {
    comparisons: Math.max(comparisons, MIN_TRIES * slicing.cubes.vectors),
  });
  if (fewest.merged.vectors <= mostEntries) return anneal(slicing, fewest, 1, comparisons);
  const affordable = Math.max(64, Math.floor((ANNEALING_COMPARISONS * scale) / slicing.cubes.vectors));
  return heaviest(slicing, Math.min(mostEntries, affordable), comparisons);
}

/** Better tables from two starts: few entries, which suits wide slices, and heavy ones, which suits narrow slices. */
function* finerCliques(rough: Codebook, mostEntries: number, scale: number): Generator<Cliques> {
  const { slicing, entries, entryOf } = rough;
  const comparisons = ANNEALING_COMPARISONS * scale;
  if (entryOf.includes(-1) || slicing.cubes.vectors * entries.vectors > comparisons) return;
  yield anneal(slicing, { merged: entries, cliqueOf: entryOf }, MAX_SWEEPS * scale, comparisons);
  const heavy = heaviest(slicing, mostEntries, SURVEY_COMPARISONS * scale);
  yield heavy;
  if (!heavy.cliqueOf.includes(-1)) yield anneal(slicing, heavy, MAX_SWEEPS * scale, comparisons);
}

function sizesToTry({ cubes, geometry, effort }: EncodeJob): number[] {
  const large = cubes.vectors * cubes.cells > SURVEY_BITS * EFFORT_SCALE[effort];
  const chains = geometry.chainLengths.length;
  // Slices that start at the same chain each time are the most alike.
  const wholeShifts =
    geometry.kind === 'slices' && chains > 1 ? [16, 32, 64].map((bits) => chains * Math.ceil(bits / chains)) : [];
  const sizes = [...new Set([...sliceSizes(geometry, SIZES[large ? 'quick' : effort]), ...wholeShifts])];
  const possible = sizes.filter((bits) => bits <= LARGEST_SLICE && canSlice(cubes, geometry, bits));
  return possible.length > 0 ? possible : [32];
}

/** The best plan found. It is `undefined` only if every plan was. */
export async function searchCodebooks<Plan extends Price | undefined>(
  job: EncodeJob,
  search: CodebookSearch<Plan>,
): Promise<Plan> {
  const scale = EFFORT_SCALE[job.effort];
  const mostEntries = search.mostEntries ?? ((): number => Number.POSITIVE_INFINITY);
  const compare = byPrice(job.ramBudget);
  const finalists: { codebook: Codebook; plan: Plan & Price }[] = [];
  const consider = (slicing: Slicing, cliques: Cliques): void => {
    const codebook = rankCliques(slicing, cliques);
    const plan = search.plan(codebook);
    if (plan) finalists.push({ codebook, plan });
    finalists.sort((a, b) => compare(a.plan, b.plan));
    finalists.splice(FINALISTS[job.effort]);
  };
  const survey = (bits: number): void => {
    const slicing = sliceVectors(job.cubes, job.geometry, bits);
    consider(slicing, roughCliques(slicing, mostEntries(bits), scale));
  };

  const sizes = search.sliceBits === undefined ? sizesToTry(job) : [Number(search.sliceBits)];
  for (const [turn, bits] of sizes.entries()) {
    await job.progress((0.6 * turn) / sizes.length);
    survey(bits);
  }
  for (const bits of search.sliceBits === undefined ? SMALL_SIZES : []) {
    if (finalists.length > 0 && finalists[0].plan.ramBytes <= job.ramBudget) break;
    await job.progress(0.6);
    if (!sizes.includes(bits) && canSlice(job.cubes, job.geometry, bits)) survey(bits);
  }
  for (const [turn, { codebook }] of [...finalists].entries()) {
    for (const cliques of finerCliques(codebook, mostEntries(codebook.slicing.bits), scale)) {
      await job.progress(0.6 + (0.4 * turn) / FINALISTS[job.effort]);
      consider(codebook.slicing, cliques);
    }
  }
  return finalists[0]?.plan;
}
