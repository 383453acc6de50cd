/** Finds the slice size first, then the kind of mask and the selection that suit it, and lastly any mix of kinds. */

import { Random } from '../../base/random.js';
import { EFFORT_SCALE, type EncodeJob } from '../../coding/format.js';
import { givenOrder } from '../../coding/orderings/ordering.js';
import { layOutSlices, sliceSizes } from '../../coding/slices/slice-layout.js';
import { cutSlices, distinctCubes, sampleCubes } from '../../coding/slices/slices.js';
import { type CubeSet, countCareBits, selectVectors } from '../../patterns/cube-set.js';
import { toPortCubes } from '../../soc/layout.js';
import { directCandidates, maskedCandidates, SELECTIONS, type Selection } from './candidates.js';
import { refine, selectEntries, type Training } from './dictionary.js';
import { MASK_MIXES, MASK_NAMES, MAX_MASKS, type MaskName, maskKind, namesInMix } from './masks.js';
import type { Dictionary } from './match.js';

const USUAL_SLICES = [16, 32, 48, 64, 128, 256];
const QUICK_SLICES = [16, 64, 256];
const USUAL_MASKS: readonly MaskName[] = ['1s', '2f', '2s'];
const USUAL_MIXES = ['1s+2s', '1s+4s', '1s+4f'];
/** What a mix adds to the header, at most. */
const MIX_HEADER_BITS = 49;
const MASK_COUNTS = [0, 1, 2, 4, 8, 16, MAX_MASKS];
/** These grow with the square root of the effort, since the time goes by their products. */
const TRAINING_SLICES = 3000;
const TRAINING_CARE_BITS = 40_000;
const USUAL_ENTRIES = 128;
const GRAPH_NODES = 600;
const REFINEMENTS = 3;

export interface Choice extends Dictionary {
  selection: Selection;
}

/**
 * The slices that candidates are made from, and those that judge them. Entries fit the slices that they were made from
 * better than the rest, so a set that is too large to take whole gives two separate samples.
 */
function trainingSlices({ cubes, geometry }: EncodeJob, slice: number, scale: number): [Training, Training] {
  const layout = layOutSlices(geometry, slice);
  const total = (cubes.vectors * layout.bits) / slice;
  const share = Math.min(TRAINING_SLICES / total, TRAINING_CARE_BITS / countCareBits(cubes)) * scale;
  const cut = (vectors: CubeSet): CubeSet => cutSlices(toPortCubes(layout, vectors), slice);
  const counted = (slices: CubeSet): Training => ({ ...distinctCubes(slices), growth: total / slices.vectors });
  if (share * 1.5 >= 1) {
    const all = counted(cut(cubes));
    return [all, all];
  }
  const pool = cut(sampleCubes(cubes, Math.max(64, 4 * share * cubes.vectors)));
  const random = new Random(slice);
  const draw = (): Training => {
    const picks = givenOrder(Math.ceil(share * total)).map(() => random.below(pool.vectors));
    return counted(selectVectors(pool, picks));
  };
  return [draw(), draw()];
}

class SliceSearch {
  private readonly training: Training;
  private readonly judges: Training;
  private readonly scale: number;
  private readonly mostEntries: number;
  private direct: CubeSet | undefined;

  constructor(
    private readonly job: EncodeJob,
    private readonly slice: number,
  ) {
    const { params, effort, streamed, ramBudget } = job;
    this.scale = Math.sqrt(EFFORT_SCALE[effort]);
    [this.training, this.judges] = trainingSlices(job, slice, this.scale);
    const fitting = streamed ? Math.floor((32 * Math.floor(ramBudget / 4)) / slice) : Number.POSITIVE_INFINITY;
    const usual = 2 ** Math.round(Math.log2(USUAL_ENTRIES * this.scale));
    this.mostEntries = Number(params.entries ?? Math.max(1, Math.min(usual, fitting)));
  }

  choose(mask: MaskName, selection: Selection): Choice {
    const { training, judges, slice, mostEntries } = this;
    const maskCounts = this.job.params.masks === undefined ? MASK_COUNTS : [Number(this.job.params.masks)];
    const most = { slice, kind: maskKind(mask, slice), masks: Math.max(...maskCounts), entries: mostEntries };
    const count = Math.ceil(1.5 * mostEntries) + 4;
    // With many masks nearly all slices would be neighbours, and one clique would take them all.
    const edges = { ...most, masks: Math.min(most.masks, 1) };
    if (selection === 'two-step') this.direct ??= directCandidates(training, count, count * training.cubes.vectors);
    const candidates =
      selection === 'two-step'
        ? (this.direct as CubeSet)
        : maskedCandidates(training, edges, selection === 'edge-weights', count, GRAPH_NODES * this.scale);
    return { ...selectEntries(judges, candidates, most, maskCounts), selection };
  }

  /** The same entries with the best of `mixes`. Longer masks may do with a shorter count. */
  mixed(choice: Choice, mixes: readonly string[]): Choice {
    const { masks } = choice.coding;
    const maskCounts = this.job.params.masks === undefined && masks > 1 ? [masks, masks / 2] : [masks];
    const rated = mixes.flatMap((mix) => {
      const kinds = namesInMix(mix).map((name) => maskKind(name, this.slice));
      return maskCounts.map((most) =>
        refine(this.judges, { ...choice, kinds, coding: { ...choice.coding, masks: most } }, 0),
      );
    });
    return { ...choice, ...rated.reduce((a, b) => (b.bits < a.bits ? b : a)) };
  }

  /** Refining on a sample would fit the entries to that sample. */
  refined(choice: Choice): Choice {
    return this.judges === this.training ? { ...choice, ...refine(this.training, choice, REFINEMENTS) } : choice;
  }
}

export async function searchDictionary(job: EncodeJob): Promise<Choice> {
  const { geometry, params, effort, streamed, ramBudget } = job;
  const sizes = effort === 'quick' ? QUICK_SLICES : USUAL_SLICES;
  const slices = params.slice === undefined ? sliceSizes(geometry, sizes) : [Number(params.slice)];
  const masks = params.mask ? namesInMix(String(params.mask)) : effort === 'thorough' ? MASK_NAMES : USUAL_MASKS;
  const selections = params.selection ? [params.selection as Selection] : SELECTIONS;
  const trials = slices.length + masks.length + selections.length - 2;
  const tried: { search: SliceSearch; choice: Choice; cost: number }[] = [];
  const attempt = async (search: SliceSearch, mask: MaskName, selection: Selection): Promise<void> => {
    await job.progress(tried.length / trials / 2);
    const choice = search.choose(mask, selection);
    const overBudget = streamed ? Math.max(0, (choice.coding.entries * choice.coding.slice) / 8 - ramBudget) : 0;
    tried.push({ search, choice, cost: choice.bits + 2 ** 32 * overBudget });
    tried.sort((a, b) => a.cost - b.cost);
  };
  for (const slice of slices) await attempt(new SliceSearch(job, slice), masks[0], selections[0]);
  for (const mask of masks.slice(1)) await attempt(tried[0].search, mask, selections[0]);
  for (const selection of selections.slice(1))
    await attempt(tried[0].search, tried[0].choice.coding.kind.name, selection);
  const [{ search, choice }] = tried;
  if (params.mask) return search.refined(masks.length > 1 ? search.mixed(choice, [String(params.mask)]) : choice);
  const single = search.refined(choice);
  const mixBits = MIX_HEADER_BITS + 8 * job.optionalPartBytes;
  if (effort === 'quick' || choice.coding.masks === 0 || mixBits >= single.bits) return single;
  const mixed = search.refined(search.mixed(single, effort === 'thorough' ? MASK_MIXES : USUAL_MIXES));
  return mixed.bits + mixBits < single.bits ? mixed : single;
}
