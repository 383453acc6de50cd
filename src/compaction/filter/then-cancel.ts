/**
 * A compactor whose filter takes most unknown bits away, while X-canceling sees to the rest. Its control words are those
 * that `firmware/compactors/filter-canceler.c` reads: the length of the filter's program, that, and X-canceling's.
 */
import { UNSAMPLED } from '../../faults/verdict-view.js';
import { cancelingView, checkOfWindows, findUnknowns } from '../canceling/check.js';
import { masksIn, writeControl } from '../canceling/control.js';
import { LEAST_WINDOWS, MAX_UNKNOWNS, PARITIES, planWindows } from '../canceling/planner.js';
import { uncover } from '../canceling/uncover.js';
import type { CompactionJob, Compactor, StreamErrors } from '../compactor.js';
import type { FilterDesign, FilterWrite } from './filter.js';
import { filteredMap, followBits } from './filtered-map.js';
import { fixedFields } from './fixed-fields.js';
import { observabilityOf } from './observability.js';
import { EMPTY_PROGRAM, runProgram } from './program.js';
import { Slices } from './slices.js';

/** What X-canceling takes for each unknown bit that the filter leaves. */
export const BITS_FOR_AN_UNKNOWN = (32 * (1 + PARITIES)) / MAX_UNKNOWNS;

export const programIn = (control: Uint32Array): Uint32Array => control.subarray(1, 1 + control[0]);
const cancelingIn = (control: Uint32Array): Uint32Array => control.subarray(1 + control[0]);

function behindFilter(faults: readonly StreamErrors[], slices: Slices, writes: FilterWrite[]): StreamErrors[] {
  if (faults.length === 0) return [];
  const { map } = slices;
  const arrivals: Int32Array[] = [];
  followBits(map, writes, (_, ofVector) => arrivals.push(ofVector));
  const moved = (positions: number[]): number[] =>
    positions
      .flatMap((position) => {
        const { vector } = slices.placeOf(position);
        const offset = arrivals[vector][position - map.starts[vector]];
        return offset === UNSAMPLED ? [] : map.starts[vector] + offset;
      })
      .sort((a, b) => a - b);
  return faults.map(({ wrong, unknown }) => ({ wrong: moved(wrong), unknown: moved(unknown) }));
}

export function filterThenCancel(
  name: string,
  filter: FilterDesign,
  planProgram: (job: CompactionJob, slices: Slices) => Uint32Array,
): Compactor {
  const compactor: Compactor = {
    ...fixedFields(name, filter),
    firmware: {
      routine: 'filter-canceler',
      stateBytes: 52,
      purpose: name,
      idleControl: [EMPTY_PROGRAM.length, ...EMPTY_PROGRAM, 0],
    },

    plan(job) {
      const slices = new Slices(job);
      const program = planProgram(job, slices);
      const filterWrites = runProgram(program);
      const mustShow = behindFilter(job.mustShow ?? [], slices, filterWrites);
      const filtered = { ...job, filterWrites };
      const stream = findUnknowns(filtered);
      const least = job.hasChains ? LEAST_WINDOWS.withChains : LEAST_WINDOWS.without;
      const windows = uncover(stream, planWindows(stream, stream.unknowns.length > 0 ? least : undefined), mustShow);
      const control = Uint32Array.from([program.length, ...program, ...writeControl(windows)]);
      const observability = observabilityOf(compactor.view(slices.map, control), job.responses);
      return {
        ...checkOfWindows(filtered, stream, windows),
        compactor,
        control,
        observability,
        unknownsLeft: stream.unknowns.length,
      };
    },

    view: (map, control) => cancelingView(filteredMap(map, runProgram(programIn(control))), cancelingIn(control)),
    masksOf: (control) => masksIn(cancelingIn(control)),
    // A logged run has been through the filter, so X-canceling recognizes it.
    recognize: () => undefined,
  };
  return compactor;
}
