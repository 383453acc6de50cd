/** The words that `firmware/compactors/superset.c` reads. That file has their layout. */
import { ScanpackError } from '../../base/errors.js';
import type { CancelingWindow } from '../canceling/control.js';
import type { Reading } from '../port-log.js';

/** In the order of their codes. */
export const STORAGES = ['indexed', 'incremental', 'repeated'] as const;
export type Storage = (typeof STORAGES)[number];

const HEAD_WORDS = 3;
const PARTITION_WORDS = 2;
/** What the fields of a partition's words can hold. */
const MAX_WORDS = 2 ** 21;
const MAX_WINDOWS = 2 ** 24;

export interface Partition {
  /** By vector. */
  writes: number[];
  /** Sets of masks, in the order of their first use. */
  sets: number[][];
  /**
   * By vector: its place in `sets`. If `incremental`, each is the one before or the next. If `repeated`, all partitions
   * also have the same.
   */
  chosen: number[];
}

export interface SupersetControl {
  storage: Storage;
  /** The DATA writes before the first capture. */
  leadingWrites: number;
  partitions: Partition[];
}

const bitsFor = (highest: number): number => 32 - Math.clz32(highest);
const highestOf = (values: readonly number[]): number => values.reduce((most, value) => Math.max(most, value), 0);

function runLengths({ chosen, sets }: Partition): number[] {
  const lengths = sets.map(() => 0);
  for (const set of chosen) lengths[set]++;
  return lengths;
}

export function writeControl({ storage, leadingWrites, partitions }: SupersetControl): Uint32Array {
  const vectors = partitions[0].writes.length;
  const runs = runLengths(partitions[0]);
  const fieldBits = bitsFor((storage === 'repeated' ? highestOf(runs) : partitions.length) - 1);
  const layouts = partitions.map(({ writes, sets }) => {
    const fewest = writes.reduce((least, count) => Math.min(least, count));
    return {
      fewest,
      writeBits: bitsFor(highestOf(writes) - fewest),
      indexBits: storage === 'indexed' ? bitsFor(sets.length - 1) : 0,
      masks: highestOf(sets.map(({ length }) => length)),
    };
  });

  const fields: number[] = [];
  let length = 0;
  const put = (value: number, bits: number): void => {
    for (let bit = bits - 1; bit >= 0; bit--, length++) fields[length >>> 5] |= ((value >>> bit) & 1) << length;
  };
  for (let vector = 0; vector < vectors; vector++) {
    const changes = ({ chosen }: Partition): boolean => chosen[vector] !== (chosen[vector - 1] ?? 0);
    if (storage === 'incremental') {
      for (const [at, partition] of partitions.entries())
        if (changes(partition)) put(2 ** fieldBits + at, 1 + fieldBits);
      put(0, 1);
    } else if (storage === 'repeated' && (vector === 0 || changes(partitions[0]))) {
      put(runs[partitions[0].chosen[vector]] - 1, fieldBits);
    }
    partitions.forEach(({ writes, chosen }, at) => {
      put(writes[vector] - layouts[at].fewest, layouts[at].writeBits);
      put(chosen[vector], layouts[at].indexBits);
    });
  }

  const head = [vectors, leadingWrites, (partitions.length << 8) | (fieldBits << 2) | STORAGES.indexOf(storage)];
  const setsAt = HEAD_WORDS + PARTITION_WORDS * partitions.length + fields.length;
  const table: number[] = [];
  layouts.forEach(({ fewest, writeBits, indexBits, masks }, at) => {
    head.push((fewest << 5) | writeBits, ((setsAt + table.length) << 11) | (indexBits << 6) | masks);
    for (const set of partitions[at].sets) table.push(...set, ...Array<number>(masks - set.length).fill(0));
  });
  if (setsAt + table.length > MAX_WORDS || vectors * partitions.length > MAX_WINDOWS) {
    throw new ScanpackError('limit-exceeded', 'the test has too many windows or masks for the compactor superset');
  }
  return Uint32Array.from([...head, ...fields, ...table]);
}

export function layoutOf(words: Uint32Array): { storage: Storage; partitions: number } {
  return { storage: STORAGES[words[2] & 3], partitions: words[2] >>> 8 };
}

/** Takes any words, and ends early where they make no sense. */
export function* readWindows(words: Uint32Array): Generator<CancelingWindow> {
  const [vectors, leadingWrites] = words;
  const { storage, partitions } = layoutOf(words);
  const fieldBits = (words[2] >>> 2) & 63;
  const fieldsAt = HEAD_WORDS + PARTITION_WORDS * partitions;
  if (!storage || partitions === 0 || fieldsAt > words.length || vectors * partitions > MAX_WINDOWS) return;
  let position = 32 * fieldsAt;
  const take = (bits: number): number => {
    let value = 0;
    for (let bit = 0; bit < bits; bit++, position++) value = 2 * value + ((words[position >>> 5] >>> position) & 1);
    return value;
  };
  const current = new Uint32Array(partitions);
  let [run, leftInRun, lead] = [-1, 0, leadingWrites];
  for (let vector = 0; vector < vectors; vector++) {
    if (storage === 'incremental') while (take(1)) current[take(fieldBits)]++;
    if (storage === 'repeated' && leftInRun-- === 0) [run, leftInRun] = [run + 1, take(fieldBits)];
    for (let at = 0; at < partitions; at++) {
      const [counts, sets] = words.subarray(HEAD_WORDS + PARTITION_WORDS * at);
      const writes = (counts >>> 5) + take(counts & 31);
      const set = storage === 'repeated' ? run : current[at] + take((sets >>> 6) & 31);
      const [first, masks] = [(sets >>> 11) + set * (sets & 63), sets & 63];
      if (masks > 32 || first + masks > words.length) return;
      if (writes === 0) continue;
      const padded = [...words.subarray(first, first + masks), 0];
      yield { writes: lead + writes, masks: padded.slice(0, padded.indexOf(0)) };
      lead = 0;
    }
  }
}

function windowsFrom(words: Uint32Array, readings: readonly Reading[]): CancelingWindow[] | undefined {
  const windows: CancelingWindow[] = [];
  for (const window of readWindows(words)) {
    if (window.writes !== readings[windows.length]?.writes) return undefined;
    windows.push(window);
  }
  return windows.length === readings.length ? windows : undefined;
}

/** For each place in `words`, the windows that start there, if they halt where the firmware did. */
export function* windowsHaltingAt(
  words: Uint32Array,
  vectors: number,
  readings: readonly Reading[],
): Generator<CancelingWindow[]> {
  for (let start = words.indexOf(vectors); start >= 0; start = words.indexOf(vectors, start + 1)) {
    const windows = windowsFrom(words.subarray(start), readings);
    if (windows) yield windows;
  }
}
