/**
 * What a MISR of another width would take in control bits. The planners work in 32 bits, so this only counts: a window
 * takes `width − 8` unknowns, and errors never cancel by chance. Superset follows the paper's greedy procedure, with one
 * fixed cell for each fault.
 */
import { firstAbove } from '../../src/base/sorted.js';
import { PARITIES } from '../../src/compaction/canceling/planner.js';
import { findResponseStream } from '../../src/compaction/superset/index.js';
import { cutResponses } from '../../src/compaction/superset/partitions.js';

const MOST_PARTITIONS = 16;

function cancelingBits({ writeEnds, unknowns }, width) {
  let [windows, first] = [1, 0];
  for (const [write, end] of writeEnds.entries()) {
    if (firstAbove(unknowns, end - 1) - first <= width - PARITIES) continue;
    first = firstAbove(unknowns, writeEnds[write - 1] - 1);
    windows++;
  }
  return windows * (32 + PARITIES * width);
}

/** For each fault, the error in the cell that is least often unknown. */
function neededBits({ captures, writeEnds, unknowns }, faults) {
  const origins = captures.slice(0, -1).map((writes) => writeEnds[writes - 1]);
  const cellOf = (position) => position - origins[firstAbove(origins, position) - 1];
  const counts = [];
  for (const cell of unknowns.map(cellOf)) counts[cell] = (counts[cell] ?? 0) + 1;
  const needed = new Set();
  for (const { wrong } of faults.toSorted((a, b) => a.wrong.length - b.wrong.length)) {
    if (wrong.some((position) => needed.has(position) || !counts[cellOf(position)])) continue;
    needed.add(wrong.reduce((best, position) => (counts[cellOf(position)] < counts[cellOf(best)] ? position : best)));
  }
  return [...needed].sort((a, b) => a - b);
}

function countSets(segments, room) {
  let left = segments.toSorted((a, b) => b.unknowns.length - a.unknowns.length);
  if (left[0].unknowns.length > room) return Number.POSITIVE_INFINITY;
  for (let sets = 0; ; sets++) {
    if (left.length === 0) return sets;
    const [canceled, needed] = [new Set(), new Set()];
    const added = ({ unknowns }) => unknowns.filter((bit) => !canceled.has(bit)).length;
    const fits = (segment) =>
      canceled.size + added(segment) <= room &&
      !segment.unknowns.some((bit) => needed.has(bit)) &&
      !segment.needed.some((bit) => canceled.has(bit));
    for (let [next] = left; next; [next] = left.filter(fits).sort((a, b) => added(a) - added(b))) {
      for (const bit of next.unknowns) canceled.add(bit);
      for (const bit of next.needed) needed.add(bit);
      left = left.toSpliced(left.indexOf(next), 1);
    }
  }
}

function supersetBits(stream, needed, parts, width) {
  const [{ end: length }] = cutResponses(stream, []);
  const cuts = Array.from({ length: parts - 1 }, (_, part) => Math.round(((part + 1) * length) / parts));
  const segments = cutResponses(stream, cuts).map(({ start, end, unknowns }) => ({
    unknowns,
    needed: needed.slice(firstAbove(needed, start - 1), firstAbove(needed, end - 1)).map((position) => end - position),
  }));
  let bits = 0;
  for (let part = 0; part < parts; part++) {
    const column = segments.filter((_, at) => at % parts === part);
    const sets = countSets(column, width - PARITIES);
    bits += 64 + sets * PARITIES * width + column.length * Math.ceil(Math.log2(sets));
  }
  return bits;
}

/** `job` is one that the compactor `superset` was given. */
export function controlBitsByWidth(job, widths) {
  const stream = findResponseStream(job);
  const needed = neededBits(stream, job.faults);
  const partCounts = Array.from({ length: MOST_PARTITIONS }, (_, at) => at + 1);
  return {
    'x-canceling': widths.map((width) => cancelingBits(stream, width)),
    superset: widths.map((width) => Math.min(...partCounts.map((parts) => supersetBits(stream, needed, parts, width)))),
  };
}
