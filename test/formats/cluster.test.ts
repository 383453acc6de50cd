import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { BASE_CPUS } from '../../src/chip/cpus.js';
import { bestLowBits, controlWord, readControl } from '../../src/formats/cluster/control.js';
import { BIT, CostModel } from '../../src/formats/cluster/cost-model.js';
import { cluster } from '../../src/formats/cluster/index.js';
import { linear } from '../../src/formats/linear/index.js';
import { countCareBits, cubesFromStrings } from '../../src/patterns/cube-set.js';
import { randomCubeStrings, randomCubes } from '../support/cubes.js';
import { roundTrip } from '../support/encoding.js';
import { proveFormat } from '../support/images.js';

const quick = { effort: 'quick' };

/** Four families of alike vectors, one after another or dealt in turn. */
function families({ mixed, vectors = 25, cells = 200 }) {
  const each = [1, 2, 3, 4].map((seed) => randomCubeStrings({ vectors, cells, density: 0.3, likeness: 0.95, seed }));
  return cubesFromStrings(mixed ? each[0].flatMap((_, i) => each.map((family) => family[i])) : each.flat());
}

describe('the cost model', () => {
  const oneCell = (values) => {
    const model = new CostModel(1, 1);
    model.add(Int32Array.of(), 0);
    const empty = model.total;
    for (const value of values) model.add(Int32Array.of(value), 0);
    return (model.total - empty) / BIT;
  };

  it('prices a cell by its care bits', () => {
    expect([[1], [1, 1], [0, 0, 0], [1, 1, 1, 1, 1], [0, 1], [0, 0, 0, 1]].map(oneCell)).toEqual([1, 1.5, 2, 2, 3, 5]);
  });

  it('foretells what adding a vector costs, and comes back to nothing', () => {
    const vector = fc.uniqueArray(fc.nat(7), { selector: (bit) => bit >> 1 }).map((bits) => Int32Array.from(bits));
    const moves = fc.array(fc.tuple(vector, fc.constantFrom(0, 0, 0, 1, 7, 8)), { maxLength: 60, size: 'max' });
    const property = fc.property(moves, (placed) => {
      const model = new CostModel(4, 2);
      for (const [bits, group] of placed) {
        const foretold = model.total + model.costOfAdding(bits, group, 1e6);
        model.add(bits, group);
        expect(model.total).toBe(foretold);
      }
      for (const [bits, group] of placed) model.remove(bits, group);
      expect(model.total).toBe(0);
    });
    fc.assert(property, { seed: 1 });
  });
});

describe('a control word', () => {
  it('holds every size of group, whatever its X bits become', () => {
    for (let vectors = 1; vectors <= 1536; vectors++) {
      const control = { newPattern: vectors % 3 === 0, vectors };
      const lowBits = bestLowBits([1, 1, 1, 1, 2, vectors]);
      const { care, value } = controlWord(control, lowBits);
      expect([readControl(value, lowBits), readControl(value | ~care, lowBits)]).toEqual([control, control]);
    }
  });
});

describe('cluster', () => {
  it('finds families of vectors that are mixed together', async () => {
    const cubes = families({ mixed: true });
    expect((await roundTrip(cluster, cubes, quick)).payloadBits).toBeLessThan(0.55 * countCareBits(cubes));
  });

  it('finds families that follow each other when the order must be kept', async () => {
    const cubes = families({ mixed: false });
    const { payloadBits } = await roundTrip(cluster, cubes, { ...quick, keepOrder: true });
    expect(payloadBits).toBeLessThan(0.65 * countCareBits(cubes));
  });

  it('splits more alike vectors than a control word can count', async () => {
    const cubes = randomCubes({ vectors: 3200, cells: 20, density: 0.5, likeness: 1 });
    expect((await roundTrip(cluster, cubes, quick)).payloadBits).toBeLessThan(600);
  });

  it('is as long as linear, and needs no work area, where groups do not pay or fit', async () => {
    const unlike = randomCubes({ vectors: 6, cells: 300, density: 0.02 });
    for (const [cubes, ramBudget] of [
      [unlike, Number.POSITIVE_INFINITY],
      [families({ mixed: true }), 40],
    ]) {
      const { payloadBits, workBytes } = await roundTrip(cluster, cubes, { ...quick, ramBudget });
      expect([payloadBits, workBytes]).toEqual([(await roundTrip(linear, cubes, quick)).payloadBits, 0]);
    }
  });

  it('keeps its vectors and both streamed tables within the RAM budget', async () => {
    const encoding = await roundTrip(cluster, families({ mixed: true }), { ...quick, streamed: true, ramBudget: 300 });
    expect(encoding.workBytes).toBeGreaterThan(0);
    expect(encoding.workBytes + encoding.tableBytes).toBeLessThanOrEqual(300);
  });

  it.each([1, 32])(
    "stays within three times linear's cycles on %i chains, where pairs would be shortest",
    async (chains) => {
      const twins = randomCubeStrings({ vectors: 12, cells: 640, density: 0.3 }).flatMap((vector) => [vector, vector]);
      const options = { soc: { cpu: 'cortex-m3', port: { chains } } };
      const grouped = (await proveFormat(cubesFromStrings(twins), 'cluster', options)).result;
      const plain = (await proveFormat(cubesFromStrings(twins), 'linear', options)).result;
      expect(grouped.size.payloadBits).toBeLessThan(plain.size.payloadBits);
      expect(grouped.run.cycles).toBeLessThanOrEqual(3 * plain.run.cycles);
    },
  );

  it.each(BASE_CPUS)('interleaves the segments of both streams on %s: from ROM, polled and streamed', async (cpu) => {
    const cubes = families({ mixed: true, vectors: 15, cells: 100 });
    for (const soc of [{}, { port: { handshake: 'poll', shiftDivider: 3 } }, { tester: { mhz: 1 } }]) {
      const { result, cores } = await proveFormat(cubes, 'cluster', {
        soc: { ...soc, cpu },
        params: { table: 9 },
      });
      expect(cores[0].workBytes).toBe(4 + 2 * 16);
      expect(result.size.payloadBits).toBeLessThan(countCareBits(cubes));
    }
  });
});
