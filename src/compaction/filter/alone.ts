/**
 * A compactor whose filter lets no unknown bit through, so the MISR is compared whole, once. The control words are the
 * filter's program.
 */
import type { VerdictView } from '../../faults/verdict-view.js';
import type { CompactionJob, Compactor } from '../compactor.js';
import { playResponses } from '../misr-feed.js';
import { absorb, advance, MISR_AT_RESET } from '../misr-register.js';
import { misrView } from '../misr-view.js';
import { countUnknowns, UNKNOWN } from '../scan-out.js';
import { unloadWordsOf } from '../traffic.js';
import { hashTraffic } from '../traffic-hash.js';
import type { UnloadMap } from '../unload-map.js';
import type { FilterDesign } from './filter.js';
import { filteredMap } from './filtered-map.js';
import { fixedFields } from './fixed-fields.js';
import { observabilityOf } from './observability.js';
import { EMPTY_PROGRAM, runProgram } from './program.js';
import { Slices } from './slices.js';

/** Errors can cancel in a filter, so a fault shows only once its window has closed. Each vector counts as one. */
function viewByVector(map: UnloadMap): VerdictView {
  const { starts, unloads } = map;
  const windows = unloads.map((_, vector) => ({ start: starts[vector], end: starts[vector + 1] }));
  return {
    ...misrView(map, windows),
    signatureError: (window, syndrome) => advance(syndrome, starts[unloads.length] - starts[window + 1]),
  };
}

export function filterAlone(
  name: string,
  filter: FilterDesign,
  planProgram: (job: CompactionJob, slices: Slices) => Uint32Array,
): Compactor {
  const compactor: Compactor = {
    ...fixedFields(name, filter),
    firmware: { routine: 'filter', stateBytes: 44, purpose: name, idleControl: EMPTY_PROGRAM },

    plan(job) {
      const { traffic, shape, responses } = job;
      const slices = new Slices(job);
      const control = planProgram(job, slices);
      const filterWrites = runProgram(control);
      let signature = MISR_AT_RESET;
      playResponses({ ...job, filterWrites }, (bit) => {
        if (bit & UNKNOWN) throw new Error('an unknown bit got through the filter');
        signature = absorb(signature, bit);
      });
      const hash = hashTraffic(traffic, shape, [], filterWrites);
      return {
        compactor,
        unloadWords: unloadWordsOf(shape),
        signature,
        control,
        unknownBits: countUnknowns(responses),
        unknownsLeft: 0,
        observability: observabilityOf(viewByVector(filteredMap(slices.map, filterWrites)), responses),
        recording: { reads: [signature], traffic: hash, spoiler: { read: 0, bits: 1 } },
      };
    },

    view: (map, control) => viewByVector(filteredMap(map, runProgram(control))),

    recognize({ map, readings: [reading, ...more] }, rom) {
      const isWhole = more.length === 0 && reading.start === 0 && reading.end === map.starts[map.unloads.length];
      const isOwn = map.isFiltered && map.shape.filter?.design === filter && isWhole;
      return isOwn && rom.some((words) => words.includes(reading.value)) ? viewByVector(map) : undefined;
    },
  };
  return compactor;
}
