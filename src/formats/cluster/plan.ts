/** Decides which vectors share a mask, and which groups share a pattern. */
import { countOnes, setBit } from '../../base/bits.js';
import { EFFORT_SCALE, type EncodeJob } from '../../coding/format.js';
import { type CubeSet, careRow, countCareBits } from '../../patterns/cube-set.js';
import type { Layout } from '../../soc/layout.js';
import { anneal } from './anneal.js';
import { cutBatches, MAX_BATCH_CARE_BITS } from './batches.js';
import { BIT, CostModel } from './cost-model.js';
import { groupInOrder } from './in-order.js';

const STEPS = 300e6;
/** Large sets get this many steps for each care bit instead. */
const STEPS_PER_CARE_BIT = 100;
const SWEEPS = 200;
/** The search gives up once this many care bits have shown no gain. */
const PATIENCE = 1_000_000;

/**
 * The decoder makes masks and patterns as it makes vectors, so their number is limited, to keep it within three times
 * `linear`'s cycles. One chain shifts more slowly than `linear` decodes, which leaves time for more.
 */
const ROWS_PER_VECTOR = { oneChain: 1.2, manyChains: 1 / 3 };
/** What changing streams and reading a control word add to a row, in words. */
const ROW_OVERHEAD = 2;

export interface Cluster {
  /** Port words. */
  pattern: Uint32Array;
  /** The cubes of each group. */
  groups: number[][];
}

function hasOversizeVector(cubes: CubeSet): boolean {
  if (cubes.cells <= MAX_BATCH_CARE_BITS) return false;
  return Array.from({ length: cubes.vectors }, (_, vector) => countOnes(careRow(cubes, vector))).some(
    (careBits) => careBits > MAX_BATCH_CARE_BITS,
  );
}

/** The clusters in the order that they are applied, or undefined if they are not expected to beat the care bits. */
export async function planClusters(job: EncodeJob, layout: Layout): Promise<Cluster[] | undefined> {
  const { cubes, effort, keepOrder } = job;
  const careBits = countCareBits(cubes);
  const allowance = job.geometry.chainLengths.length === 1 ? ROWS_PER_VECTOR.oneChain : ROWS_PER_VECTOR.manyChains;
  const rowsPerVector = (allowance * layout.words) / (layout.words + ROW_OVERHEAD);
  if (careBits === 0 || rowsPerVector * cubes.vectors < 2 || hasOversizeVector(cubes)) return undefined;
  const steps = EFFORT_SCALE[effort] * Math.max(STEPS, STEPS_PER_CARE_BIT * careBits);
  const clusters: Cluster[] = [];
  let expectedBits = 0;
  let searchedBits = 0;
  for (const batch of cutBatches(cubes)) {
    const grouping = await (keepOrder ? groupInOrder : anneal)(batch, {
      steps: (steps * batch.vectors.length) / cubes.vectors,
      rowsPerVector,
      sweeps: EFFORT_SCALE[effort] * SWEEPS,
      progress: (done) => job.progress((batch.first + done * batch.vectors.length) / cubes.vectors),
    });
    const model = new CostModel(batch.cells.length, 1);
    for (const groups of grouping) {
      for (const [group, members] of groups.entries()) model.addAll(batch.vectors, members, group);
      const pattern = new Uint32Array(layout.words);
      for (const member of groups.flat()) {
        for (const bit of batch.vectors[member]) {
          if (model.patternBit(0, bit >> 1)) setBit(pattern, layout.positions[batch.cells[bit >> 1]]);
        }
      }
      expectedBits += model.total / BIT;
      for (const [group, members] of groups.entries()) model.removeAll(batch.vectors, members, group);
      clusters.push({ pattern, groups: groups.map((members) => members.map((member) => batch.first + member)) });
    }
    searchedBits += batch.careBits;
    if (effort !== 'thorough' && searchedBits > PATIENCE && expectedBits >= searchedBits) return undefined;
  }
  return expectedBits < careBits ? clusters : undefined;
}
