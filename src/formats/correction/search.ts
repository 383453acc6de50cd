/** Finds the slice size first, and then how many of a slice's positions are worth a flip code. */
import { indexBits } from '../../base/bits.js';
import { EFFORT_SCALE, type EncodeJob } from '../../coding/format.js';
import { PayloadWriter } from '../../coding/payload/payload-writer.js';
import { distinctSlices, layOutSlices, sliceSizes, writeEntries } from '../../coding/slices/slice-layout.js';
import { sampleCubes } from '../../coding/slices/slices.js';
import type { CubeSet } from '../../patterns/cube-set.js';
import type { Layout } from '../../soc/layout.js';
import { buildDictionary, type CorrectedSlices, mergeColumns, usedFlips } from './dictionary.js';

/** One less than a power of two leaves no flip code unused. */
const USUAL_SLICES = [15, 31, 40, 48, 56, 63, 84, 105, 127, 180, 255, 511];
/** Narrow slices need few entries, which is the way to meet a small RAM budget. */
const NARROW_SLICES = [3, 7, 11, 23];
/** Cells on which the slice sizes are compared. */
const SEARCH_BITS = 3e5;
const COMPARISONS = 2e7;
/** The mark and the two fields that a list adds to the header. */
const LIST_HEADER_BITS = 30;

interface Table {
  table: Uint32Array;
  /** Bits in a stored entry. */
  columns: number;
  /** Bits for each column of the fan-out, or 0 if there is none. */
  fanOutBits: number;
}

interface Sliced {
  slice: number;
  layout: Layout;
  /** The distinct slices. */
  slices: CubeSet;
  /** For each slice in turn, which of the distinct ones it is. */
  indexOf: Uint32Array;
}

export interface Plan extends CorrectedSlices, Table, Sliced {
  /** The flip that each code stands for; the first is 0. Absent: a code is its flip. */
  list?: number[];
}

export const flipCodeBits = ({ slice, list }: Plan): number => indexBits(list?.length ?? slice + 1);

/** Without the header. */
const bitsOf = (plan: Plan): number =>
  plan.indexOf.length * (indexBits(plan.entries.vectors) + flipCodeBits(plan)) + 32 * plan.table.length;

function packTable(slice: number, list: number[] | undefined, entries: CubeSet, fanOut?: Int32Array): Table {
  const writer = new PayloadWriter();
  const fanOutBits = fanOut ? indexBits(entries.cells) + 1 : 0;
  for (const flip of list ?? []) writer.bits(flip, indexBits(slice + 1));
  for (const source of fanOut ?? []) writer.bits(source, fanOutBits);
  writeEntries(writer, entries);
  return { table: writer.finish(), columns: entries.cells, fanOutBits };
}

class Planner {
  private readonly comparisons: number;

  constructor(
    private readonly job: EncodeJob,
    private readonly cubes: CubeSet,
    private readonly progress: EncodeJob['progress'],
  ) {
    this.comparisons = COMPARISONS * EFFORT_SCALE[job.effort];
  }

  async anyFlips(slice: number): Promise<Plan> {
    const layout = layOutSlices(this.job.geometry, slice);
    const { cubes: slices, indexOf } = distinctSlices(layout, this.cubes, slice);
    const corrected = await buildDictionary(slices, this.comparisons, this.progress);
    return this.withTable({ slice, layout, slices, indexOf }, corrected);
  }

  /** If `free` flips more than `most` positions, the dictionary is built again for the commonest of them. */
  async listedFlips(free: Plan, most: number): Promise<Plan> {
    const used = usedFlips(free);
    const corrected =
      used.length > most
        ? await buildDictionary(free.slices, this.comparisons, this.progress, used.slice(0, most))
        : free;
    return this.withTable(free, corrected, [0, ...usedFlips(corrected)]);
  }

  /** The first of those with the fewest bits, within the RAM budget if any is. */
  best(plans: Plan[]): Plan {
    const { cubes, streamed, ramBudget } = this.job;
    const costs = plans.map((plan) => {
      const overBudget = streamed
        ? Math.max(0, (4 * plan.table.length * cubes.vectors) / this.cubes.vectors - ramBudget)
        : 0;
      return bitsOf(plan) + 2 ** 32 * overBudget;
    });
    return plans[costs.indexOf(Math.min(...costs))];
  }

  private withTable(sliced: Sliced, corrected: CorrectedSlices, list?: number[]): Plan {
    const { entries } = corrected;
    const merged = mergeColumns(entries, this.comparisons / entries.vectors);
    const plain = packTable(sliced.slice, list, entries);
    const fannedOut = packTable(sliced.slice, list, merged.entries, merged.fanOut);
    const merge = this.job.params.merge ?? (fannedOut.table.length < plain.table.length ? 'yes' : 'no');
    return { ...sliced, ...corrected, ...(merge === 'yes' ? fannedOut : plain), list };
  }
}

function sizesToTry({ params, geometry, streamed, ramBudget }: EncodeJob): number[] {
  if (params.slice !== undefined) return [Number(params.slice)];
  const limited = streamed && Number.isFinite(ramBudget);
  return sliceSizes(geometry, limited ? [...NARROW_SLICES, ...USUAL_SLICES] : USUAL_SLICES);
}

/** The longest list for each width of the flip code. */
async function chooseListLength(planner: Planner, free: Plan): Promise<number> {
  const plans: Plan[] = [];
  for (let bits = 0; bits <= flipCodeBits(free); bits++) plans.push(await planner.listedFlips(free, 2 ** bits - 1));
  return 2 ** plans.indexOf(planner.best(plans)) - 1;
}

export async function searchPlan(job: EncodeJob): Promise<Plan> {
  const { cubes, params, effort } = job;
  const sizes = sizesToTry(job);
  const sample = sampleCubes(cubes, (SEARCH_BITS * EFFORT_SCALE[effort]) / cubes.cells);
  const trials: Plan[] = [];
  const onSample = new Planner(job, sample, () => job.progress(trials.length / sizes.length / 2));
  for (const slice of sizes) trials.push(await onSample.anyFlips(slice));
  const trial = onSample.best(trials);

  let stage = 2;
  const onAll = new Planner(job, cubes, (done) => job.progress((stage + done) / 4));
  const free = await onAll.anyFlips(trial.slice);
  const isAsked = params.flips === 'listed' || params.positions !== undefined;
  const listBits = LIST_HEADER_BITS + 8 * job.optionalPartBytes;
  if (params.flips === 'any' || (!isAsked && listBits >= bitsOf(free))) return free;
  const most = Number(params.positions ?? (await chooseListLength(onSample, trial)));
  stage++;
  const listed = await onAll.listedFlips(free, most);
  return isAsked || bitsOf(listed) + listBits < bitsOf(free) ? listed : free;
}
