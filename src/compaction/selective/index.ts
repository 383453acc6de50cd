/**
 * The selective compactor of EDT (Rajski, Tyszer, Kassab and Mukherjee, 2004): XOR trees behind gates that are set for
 * each vector. No unknown bit gets through, so the MISR is compared whole, once. The control words are the filter's program.
 */
import type { VerdictView } from '../../faults/verdict-view.js';
import type { Compactor } from '../compactor.js';
import { filteredMap } from '../filter/filtered-map.js';
import { observabilityOf } from '../filter/observability.js';
import { EMPTY_PROGRAM, runProgram } from '../filter/program.js';
import { Slices } from '../filter/slices.js';
import { playResponses } from '../misr-feed.js';
import { absorb, advance, MISR_AT_RESET } from '../misr-register.js';
import { misrUnit } from '../misr-unit.js';
import { misrView } from '../misr-view.js';
import { countUnknowns, UNKNOWN } from '../scan-out.js';
import { hashTraffic, unloadWordsOf } from '../traffic.js';
import type { UnloadMap } from '../unload-map.js';
import { selectiveFilter } from './gates.js';
import { planGates } from './planner.js';

/** Errors can cancel in a tree, so a fault shows only once its window has closed. Each vector counts as one. */
function viewByVector(map: UnloadMap): VerdictView {
  const { starts, unloads } = map;
  const windows = unloads.map((_, vector) => ({ start: starts[vector], end: starts[vector + 1] }));
  return {
    ...misrView(map, windows),
    signatureError: (window, syndrome) => advance(syndrome, starts[unloads.length] - starts[window + 1]),
  };
}

export const selective: Compactor = {
  name: 'selective',
  toleratesUnknowns: true,
  takesAllFaults: true,
  filter: selectiveFilter,
  unit: misrUnit,
  verilog: ['scan_port_misr.v', 'scan_filter_registers.v', 'scan_filter_selective.v'],
  firmware: { routine: 'filter', stateBytes: 44, purpose: 'selective', idleControl: EMPTY_PROGRAM },

  plan(job) {
    const { traffic, shape, responses } = job;
    const slices = new Slices(job);
    const control = planGates(job, slices);
    const filterWrites = runProgram(control);
    let signature = MISR_AT_RESET;
    playResponses({ ...job, filterWrites }, (bit) => {
      if (bit & UNKNOWN) throw new Error('an unknown bit got through the gates');
      signature = absorb(signature, bit);
    });
    const hash = hashTraffic(traffic, shape, [], filterWrites);
    return {
      compactor: selective,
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
    const isOwn = map.isFiltered && map.shape.filter?.design === selectiveFilter && isWhole;
    return isOwn && rom.some((words) => words.includes(reading.value)) ? viewByVector(map) : undefined;
  },
};
