/** A test's responses as a filter meets them: vector by vector, first the outputs and then slice by slice. */
import { getBit } from '../../base/bits.js';
import { firstAbove } from '../../base/sorted.js';
import { UNSAMPLED } from '../../faults/verdict-view.js';
import { careRow } from '../../patterns/cube-set.js';
import type { CompactionJob } from '../compactor.js';
import { playResponses } from '../misr-feed.js';
import { type Responses, UNKNOWN } from '../scan-out.js';
import { playTraffic } from '../traffic.js';
import { type UnloadMap, UnloadMapper } from '../unload-map.js';
import type { FilterSize } from './filter.js';

/** In place of a slice. */
export const AT_CAPTURE = -1;

export interface Place {
  vector: number;
  /** The shift clock, from the capture on. */
  slice: number;
  /** The chain, or `AT_CAPTURE` the output. */
  lane: number;
}

export function filterSizeOf({ shape, outputs }: UnloadMap): FilterSize {
  return { chains: shape.chainLengths.length, outputs, params: shape.filter?.params ?? {} };
}

export class Slices {
  /** Its points are the places in the chains. */
  readonly map: UnloadMap;
  readonly chains: number;
  /** In the order in which they leave. */
  readonly unknowns: Place[] = [];

  constructor(job: CompactionJob) {
    const { traffic, shape, responses } = job;
    const mapper = new UnloadMapper({ shape, outputs: responses.outputs.cells });
    playTraffic(traffic, shape, mapper);
    this.map = mapper.finish();
    this.chains = shape.chainLengths.length;
    let position = 0;
    playResponses({ ...job, shape: { ...shape, filter: undefined } }, (bit) => {
      if (bit & UNKNOWN) this.unknowns.push(this.placeOf(position));
      position++;
    });
  }

  placeOf(position: number): Place {
    const { starts, outputs } = this.map;
    const vector = firstAbove(starts, position) - 1;
    const shifted = position - starts[vector] - outputs;
    if (shifted < 0) return { vector, slice: AT_CAPTURE, lane: shifted + outputs };
    return { vector, slice: Math.floor(shifted / this.chains), lane: shifted % this.chains };
  }

  /** The chains that have unknown bits, those with most first. */
  chainsByUnknowns(): number[] {
    const counts = new Int32Array(this.chains);
    for (const { slice, lane } of this.unknowns) if (slice !== AT_CAPTURE) counts[lane]++;
    return [...counts.keys()].filter((chain) => counts[chain] > 0).sort((a, b) => counts[b] - counts[a]);
  }

  /** The response bits that are not X. */
  *known({ unload, outputs }: Responses): Generator<Place> {
    for (const [vector, { offsets }] of this.map.unloads.entries()) {
      const [cells, pins] = [careRow(unload, vector), careRow(outputs, vector)];
      for (const [point, offset] of offsets.entries()) {
        const isKnown = point < unload.cells ? getBit(cells, point) : getBit(pins, point - unload.cells);
        if (isKnown && offset !== UNSAMPLED) yield this.placeOf(this.map.starts[vector] + offset);
      }
    }
  }

  /** The slices that have left after each of a vector's DATA writes. */
  slicesAfterWrites(vector: number): number[] {
    return this.map.unloads[vector].writeEnds.map((end) => (end - this.map.outputs) / this.chains);
  }
}
