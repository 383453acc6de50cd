/** Where each response bit reaches the MISR when it goes through a filter. */
import { UNSAMPLED } from '../../faults/verdict-view.js';
import { firstLoadWrites, type UnloadMap } from '../unload-map.js';
import type { FilterWrite } from './filter.js';
import { FilterStage } from './filter-stage.js';

/** Calls `onVector` with the offset from the capture at which each bit reaches the MISR, or `UNSAMPLED`. */
export function followBits(
  map: UnloadMap,
  writes: readonly FilterWrite[],
  onVector: (vector: number, arrivals: Int32Array) => void,
): void {
  const { shape, outputs, unloads } = map;
  if (!shape.filter) throw new Error('the port has no filter');
  const longest = unloads.reduce((most, { bits }) => Math.max(most, bits), 0);
  // The filter is given 1 + offset for each bit. Of two that it merges, the second goes on for both.
  const [carrier, arrivals] = [new Int32Array(longest + 1), new Int32Array(longest + 1)];
  const merge = (a: number, b: number): number => {
    if (a !== 0 && b !== 0) carrier[a] = b;
    return b || a;
  };
  const arrivalOf = (bit: number): number => {
    let last = bit;
    while (carrier[last] !== 0) last = carrier[last];
    return arrivals[last];
  };
  let [taken, emitted, next] = [0, 0, 0];
  const stage = new FilterStage(shape.filter, shape.chainLengths.length, merge, (bit) => {
    arrivals[bit] = emitted++;
  });
  let dataWrites = firstLoadWrites(map);
  const writeRegisters = (captures: number): void => {
    for (; writes[next]?.after <= dataWrites && writes[next].captures <= captures; next++) {
      stage.write(writes[next].offset, writes[next].value);
    }
  };
  for (const [vector, unload] of unloads.entries()) {
    carrier.fill(0);
    arrivals.fill(UNSAMPLED);
    [taken, emitted] = [0, 0];
    writeRegisters(vector);
    stage.capture(outputs);
    while (taken < outputs) stage.take(++taken);
    for (const end of unload.writeEnds) {
      writeRegisters(vector + 1);
      while (taken < end) stage.take(++taken);
      dataWrites++;
    }
    onVector(
      vector,
      new Int32Array(unload.bits).map((_, offset) => arrivalOf(offset + 1)),
    );
  }
}

/** `map`, behind its port's filter. */
export function filteredMap(map: UnloadMap, writes: readonly FilterWrite[]): UnloadMap {
  if (writes.length === 0) return map;
  const unloads = [...map.unloads];
  followBits(map, writes, (vector, arrivals) => {
    const offsets = unloads[vector].offsets.map((offset) => (offset === UNSAMPLED ? UNSAMPLED : arrivals[offset]));
    unloads[vector] = { ...unloads[vector], offsets };
  });
  return { ...map, unloads, isFiltered: true };
}
