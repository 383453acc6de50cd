import { describe, expect, it } from 'vitest';
import { Random } from '../../src/base/random.js';
import { BASE_CPUS } from '../../src/chip/cpus.js';
import { layoutOf, readWindows, STORAGES } from '../../src/compaction/superset/control.js';
import { superset, supersetCheck } from '../../src/compaction/superset/index.js';
import { playTraffic } from '../../src/compaction/traffic.js';
import { positionOf, UnloadMapper } from '../../src/compaction/unload-map.js';
import { xCanceling } from '../../src/compaction/x-canceling/index.js';
import { createCubes, cubesFromStrings } from '../../src/patterns/cube-set.js';
import { linkCores } from '../../src/pipeline/link/link.js';
import { runImage } from '../../src/pipeline/run/run-image.js';
import { trafficOf } from '../../src/pipeline/sign/sign.js';
import { randomCubes } from '../support/cubes.js';
import { encodeFor, failureOf } from '../support/images.js';

const responsesOf = (rows) => ({ unload: cubesFromStrings(rows), outputs: createCubes(rows.length, 0) });

/** In `rows`, a D is a 1 that some fault needs. */
function jobFor(rows, traffic = undefined, geometry = { kind: 'slices', chainLengths: [rows[0].length] }) {
  traffic ??= (port) => {
    for (const row of rows) {
      for (let shifted = 0; shifted < row.length; shifted += 32) port.write(0);
      port.capture();
    }
  };
  const shape = { ...geometry, inverting: [] };
  const mapper = new UnloadMapper({ shape, outputs: 0 });
  playTraffic(traffic, shape, mapper);
  const map = mapper.finish();
  const faults = cellsWith('D', rows).map((cell) => ({ wrong: [positionOf(map, ...cell)], unknown: [] }));
  return { map, traffic, shape, faults, responses: responsesOf(rows.map((row) => row.replaceAll('D', '1'))) };
}

const cellsWith = (symbol, rows) =>
  rows.flatMap((row, vector) => [...row].flatMap((bit, cell) => (bit === symbol ? [[vector, cell]] : [])));

/** For each response, an X where no mask sees the cell. */
function canceledCells({ map }, { control }) {
  const view = superset.view(map, control);
  return map.unloads.map((_, vector) => {
    const syndromes = new Int32Array(map.points);
    view.describe(vector, new Int32Array(map.points), syndromes);
    return Array.from(syndromes, (syndrome) => (syndrome === 0 ? 'X' : '-')).join('');
  });
}

const setsIn = ({ control }) => new Set(superset.masksOf(control).map(String)).size;

/** Every seventh cell is often unknown, and the others seldom. */
function clusteredRows(vectors, cells, seed = 1) {
  const random = new Random(seed);
  const bit = (cell) => (random.below(cell % 7 ? 300 : 4) === 0 ? 'X' : random.below(60) ? random.below(2) : 'D');
  return Array.from({ length: vectors }, () => Array.from({ length: cells }, (_, cell) => bit(cell)).join(''));
}

describe("the superset paper's example", () => {
  const rows = ['1X01X01X01XX0X', '0XX1X11X00XX00'];

  it('merges two responses with 6 unknowns each into one with 7', () => {
    const job = jobFor(rows);
    const check = superset.plan(job);
    expect(check.unknownBits).toBe(12);
    expect(setsIn(check)).toBe(1);
    expect(canceledCells(job, check)).toEqual(['-XX-X--X--XX-X', '-XX-X--X--XX-X']);
  });

  it('keeps them apart when one has a D where the other has an X', () => {
    const job = jobFor(rows.with(0, '1XD1X01X01XX0X'));
    expect(canceledCells(job, superset.plan(job))).toEqual(['-X--X--X--XX-X', '-XX-X--X--XX--']);
  });

  it('merges them all the same when that fault also shows at another cell', () => {
    const job = jobFor(rows);
    const faults = [{ wrong: [positionOf(job.map, 0, 2), positionOf(job.map, 1, 3)], unknown: [] }];
    expect(setsIn(superset.plan({ ...job, faults }))).toBe(1);
  });

  it('cancels no known bit when it is not told the faults', () => {
    const job = { ...jobFor([...rows, rows[0]]), faults: undefined };
    const check = superset.plan(job);
    expect([check.observability, setsIn(check)]).toEqual([1, 2]);
  });
});

describe.each(STORAGES)('superset masks that are %s', (storage) => {
  const rows = clusteredRows(24, 230);

  it('cancel every X and no D', () => {
    const job = jobFor(rows);
    const check = supersetCheck(job, [storage]);
    const canceled = canceledCells(job, check);
    expect(layoutOf(check.control).storage).toBe(storage);
    expect(setsIn(check)).toBeLessThan(superset.masksOf(check.control).length);
    expect(cellsWith('X', rows).filter(([vector, cell]) => canceled[vector][cell] !== 'X')).toEqual([]);
    expect(cellsWith('D', rows).filter(([vector, cell]) => canceled[vector][cell] === 'X')).toEqual([]);
  });

  // With `overlap`, the vectors take different numbers of DATA writes.
  it.each(BASE_CPUS.map((cpu, at) => [cpu, at % 2 ? 'overlap' : 'raw']))('run on %s with %s', async (cpu, format) => {
    const cubes = randomCubes({ vectors: 24, cells: 230, density: 0.01 });
    const { soc, encoded } = await encodeFor(cubes, format, { soc: { cpu, port: { chains: 3 } } });
    const flooded = rows.with(5, 'X'.repeat(70) + rows[5].slice(70));
    const job = jobFor(flooded, trafficOf(encoded), encoded.geometry);
    const faults = job.faults.filter(({ wrong }) => wrong[0] >= 0);
    const check = supersetCheck({ ...job, faults }, [storage]);
    expect(layoutOf(check.control).partitions).toBeGreaterThan(1);
    const linked = linkCores([{ ...encoded, check }], soc);
    const runWith = (strings) =>
      runImage(linked, { chips: [() => superset.unit(job.shape, (_, capture) => [responsesOf(strings), capture])] });
    const good = flooded.map((row) => row.replaceAll('D', '1'));
    await runWith(good);
    const bad = good.with(23, flooded[23].replace('D', '0').replaceAll('D', '1'));
    expect((await failureOf(runWith(bad))).code).toBe('signature-mismatch');
  });
});

describe('the superset planner', () => {
  const storageFor = (rows) => layoutOf(superset.plan({ ...jobFor(rows), faults: undefined }).control).storage;
  /** 20 unknowns in 32 cells, at a place that `phase` chooses. */
  const burst = (phase) => `${'0'.repeat(phase)}${'X'.repeat(20)}`.padEnd(32, '0');
  const rowsBy = (rowOf) => Array.from({ length: 300 }, (_, vector) => rowOf(vector));

  it('chooses the storage that suits how the unknowns change', () => {
    const slowly = (period, vector) => burst(Math.floor(vector / period));
    expect(storageFor(rowsBy((vector) => burst(vector % 3)))).toBe('indexed');
    expect(storageFor(rowsBy((vector) => slowly(100, vector)))).toBe('repeated');
    expect(storageFor(rowsBy((vector) => slowly(70, vector) + slowly(95, vector) + slowly(110, vector)))).toBe(
      'incremental',
    );
  });

  it("takes under half of X-canceling's control words on clustered unknowns, over more than one block", () => {
    const job = jobFor(clusteredRows(600, 128).map((row, vector) => (vector % 4 ? row.replaceAll('D', '0') : row)));
    expect(superset.plan(job).control.length).toBeLessThan(xCanceling.plan(job).control.length / 2);
  });

  it('reads no window from beyond the end of its words, and none from a count that is absurd', () => {
    const { control } = superset.plan(jobFor(clusteredRows(12, 230)));
    const [whole, cut] = [control, control.subarray(0, -1)].map((words) => [...readWindows(words)]);
    expect(cut.length).toBeLessThan(whole.length);
    expect(cut).toEqual(whole.slice(0, cut.length));
    expect([...readWindows(control.with(0, 2 ** 31))]).toEqual([]);
  });
});
