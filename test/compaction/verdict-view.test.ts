import { describe, expect, it } from 'vitest';
import { Random } from '../../src/base/random.js';
import { absorb, advance, retreat } from '../../src/compaction/misr-register.js';
import { COMPACTORS } from '../../src/compaction/registry.js';
import { playTraffic } from '../../src/compaction/traffic.js';
import { positionOf, UnloadMapper } from '../../src/compaction/unload-map.js';
import { xCanceling } from '../../src/compaction/x-canceling/index.js';
import { UNSAMPLED } from '../../src/faults/verdict-view.js';
import { cubesFromStrings } from '../../src/patterns/cube-set.js';
import { randomCubeStrings } from '../support/cubes.js';

const [VECTORS, CELLS, POINTS] = [8, 40, 43];

/** Writes of 8 bits. The fourth response is overwritten before it is all out. */
function traffic(port) {
  port.setWidth(8);
  for (let vector = 0; vector < VECTORS; vector++) {
    for (let write = 0; write < (vector === 4 ? 2 : 8); write++) port.write(37 * vector + write);
    port.capture();
  }
}

function jobFor(rows, kind, design = undefined) {
  const unload = cubesFromStrings(rows.map((row) => row.slice(0, CELLS)));
  const outputs = cubesFromStrings(rows.map((row) => row.slice(CELLS)));
  const filter = design && { design, params: design.paramsFor?.(POINTS - CELLS) ?? {} };
  const shape = { kind, filter, chainLengths: [16, 15, 9], inverting: [false, true, false] };
  const mapper = new UnloadMapper({ shape, outputs: POINTS - CELLS });
  playTraffic(traffic, shape, mapper);
  return { job: { traffic, shape, responses: { unload, outputs } }, map: mapper.finish() };
}

function describeAll(view) {
  return Array.from({ length: VECTORS }, (_, vector) => {
    const [windows, syndromes] = [new Int32Array(POINTS), new Int32Array(POINTS)];
    view.describe(vector, windows, syndromes);
    return Array.from(windows, (window, point) => ({ vector, point, window, syndrome: syndromes[point] }));
  }).flat();
}

describe('a difference in the MISR', () => {
  it('advances as it does bit by bit, and comes back after 2³² − 1 bits', () => {
    let state = 0x1234567;
    for (let bit = 0; bit < 70_000; bit++) state = absorb(state, 0);
    expect(advance(0x1234567, 70_000)).toBe(state);
    expect(advance(0x1234567, 69_999)).toBe(retreat(state));
    expect(advance(0x1234567, 2 ** 32 - 1)).toBe(0x1234567);
  });
});

describe.each(COMPACTORS.map((compactor) => [compactor.name, compactor]))('what %s sees', (_, compactor) => {
  // A filter works on whole slices.
  it.each(compactor.filter ? ['slices'] : ['slices', 'serializers'])(
    'gives the signature of each single error, with %s',
    (kind) => {
      const rows = randomCubeStrings({
        vectors: VECTORS,
        cells: POINTS,
        density: compactor.toleratesUnknowns ? 0.7 : 1,
      });
      const { job, map } = jobFor(rows, kind, compactor.filter);
      const { signature, control } = compactor.plan(job);
      const view = compactor.view(map, control);
      const bits = describeAll(view);
      const unsampled = bits.filter(({ window }) => window === UNSAMPLED);
      // A filter leaves out more.
      if (!compactor.filter) expect(new Set(unsampled.map(({ vector }) => vector))).toEqual(new Set([3]));
      const isSlowToPlan = compactor.filter || compactor.takesAllFaults;
      const tried = bits.filter(
        ({ vector, point }, at) => !isSlowToPlan || rows[vector][point] === 'X' || at % 23 === 0,
      );
      expect(view.isLossless).toBe(false);
      for (const { vector, point, window, syndrome } of tried) {
        const row = rows[vector];
        if (row[point] === 'X') {
          expect(syndrome).toBe(0);
          continue;
        }
        const wrong = rows.with(vector, [...row].with(point, `${1 - row[point]}`).join(''));
        const difference = compactor.plan(jobFor(wrong, kind, compactor.filter).job).signature ^ signature;
        const predicted = syndrome === 0 ? 0 : view.signatureError(window, syndrome);
        // The plain MISR's signature is its syndrome, which the view carries 32 bits further.
        expect(predicted).toBe(compactor.firmware ? difference >>> 0 : advance(difference, 32));
      }
    },
  );
});

describe('the X-canceling planner', () => {
  it('shows errors that its first plan hides, and hides none for that', () => {
    const rows = randomCubeStrings({ vectors: VECTORS, cells: POINTS, density: 0.7 });
    const { job, map } = jobFor(rows, 'slices');
    const first = xCanceling.plan(job);
    const before = describeAll(xCanceling.view(map, first.control));
    const known = [...before.keys()].filter((bit) => rows[before[bit].vector][before[bit].point] !== 'X');
    const random = new Random(1);
    const triples = Array.from({ length: 6000 }, () => {
      const at = random.below(known.length - 20);
      return [known[at], known[at + 1 + random.below(9)], known[at + 10 + random.below(10)]];
    }).filter((triple) => triple.every((bit) => before[bit].window !== UNSAMPLED));
    const shows = (bits, triple) => {
      const byWindow = new Map();
      for (const { window, syndrome } of triple.map((bit) => bits[bit])) {
        byWindow.set(window, (byWindow.get(window) ?? 0) ^ syndrome);
      }
      return [...byWindow.values()].some((syndrome) => syndrome !== 0);
    };
    const hidden = triples.filter((triple) => !shows(before, triple));
    expect(hidden.length).toBeGreaterThan(3);

    const positions = (triple) => triple.map((bit) => positionOf(map, before[bit].vector, before[bit].point));
    const mustShow = hidden.map((triple) => ({ wrong: positions(triple).sort((a, b) => a - b), unknown: [] }));
    const second = xCanceling.plan({ ...job, mustShow });
    const after = describeAll(xCanceling.view(map, second.control));
    expect(triples.filter((triple) => !shows(after, triple))).toEqual([]);
    expect(known.filter((bit) => before[bit].syndrome !== 0 && after[bit].syndrome === 0)).toEqual([]);
    expect(second.control.length).toBeLessThan(2 * first.control.length);
  });
});
