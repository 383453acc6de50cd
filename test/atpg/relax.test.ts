import { describe, expect, it } from 'vitest';
import { freeCostlyBits } from '../../src/atpg/relax/costly-bits.js';
import { growFixedEntries } from '../../src/atpg/relax/fixed-entries.js';
import { relaxPatterns } from '../../src/atpg/relax/relax.js';
import { allFaults, collapseFaults } from '../../src/faults/collapse.js';
import { FaultGrader } from '../../src/faults/fault-grader.js';
import { describeFault } from '../../src/faults/fault-names.js';
import { FaultSimulator } from '../../src/faults/fault-simulator.js';
import { countWithStatus, FaultStatus, faultAt, rowsWithStatus } from '../../src/faults/fault-table.js';
import { grade } from '../../src/faults/grade.js';
import { findFormat } from '../../src/formats/registry.js';
import { countCareBits, cubesFromStrings, selectVectors } from '../../src/patterns/cube-set.js';
import { bindPatterns } from '../../src/simulation/scan-model.js';
import { randomCubeStrings, randomCubes } from '../support/cubes.js';
import { circuitOf, designOf, randomBench, rowsOf } from '../support/netlists.js';
import { encodeWith, filledFromSeed, randomVectors } from '../support/relaxing.js';

const effort = 0.002;

async function modelOf(text, cubes, design = {}) {
  return bindPatterns(await circuitOf(text), { cubes, design });
}

const relaxOn = (model, given, options) => relaxPatterns(model, collapseFaults(model.circuit), given, options);

/** Over all faults, not only the collapsed ones that relaxation looks at. */
async function lostFaults(model, given, ...applied) {
  const faults = allFaults(model.circuit);
  const wanted = rowsWithStatus(await grade(model, faults, given), FaultStatus.detected);
  const { status } = await grade(model, faults, applied);
  return [...wanted].filter((row) => status[row] !== FaultStatus.detected);
}

/** A bit for each care bit. Any change to the cubes changes all the fill, and the order is reversed. */
async function restless(cubes) {
  const hash = [...cubes.care, ...cubes.value].reduce((sum, word) => Math.imul(sum ^ word, 0x9e3779b1) >>> 3, 1);
  const order = Array.from({ length: cubes.vectors }, (_, row) => cubes.vectors - 1 - row);
  return { payloadBits: countCareBits(cubes), applied: selectVectors(filledFromSeed(cubes, hash), order), order };
}

/** Gives no help at all: its fill is unknown. */
const unfilled = async (cubes) => ({ payloadBits: countCareBits(cubes), applied: cubes });

const WIDE_AND = `${[...'abcdefghijklmnop'].map((name) => `INPUT(${name})`).join('\n')}
OUTPUT(y)\nOUTPUT(z)\ny = AND(a, b, c, d, e, f, g, h, i, j, k, l, m, n, o)\nz = NOT(p)`;
const WIDE_AND_TESTS = [
  '1'.repeat(16),
  ...Array.from({ length: 15 }, (_, at) => `${'0'.padStart(at + 1, '1').padEnd(15, '1')}0`),
];

describe('relaxation', () => {
  const encoders = {
    restless,
    unfilled,
    ...Object.fromEntries(['linear', 'fdr', 'block', 'raw'].map((name) => [name, encodeWith(findFormat(name))])),
  };

  it.each(Object.keys(encoders))('loses no fault and shrinks the payload with the %s encoder', async (name) => {
    const encode = encoders[name];
    for (const [seed, density] of [
      [1, 1],
      [2, 0.9],
    ]) {
      const given = randomCubes({ vectors: 70, cells: 40, density, seed });
      const model = await modelOf(randomBench({ seed, inputs: 10, flipFlops: 30, gates: 120 }).text, given);
      const { cubes, encoded } = await relaxOn(model, given, { encode, relax: true, effort });
      const again = await encode(cubes);
      expect(await lostFaults(model, given, again.applied)).toEqual([]);
      expect(encoded.payloadBits).toBe(again.payloadBits);
      expect(encoded.payloadBits).toBeLessThan(0.6 * (await encode(given)).payloadBits);
    }
  });

  it('keeps just the bits that a wide gate needs, and gives the same twice', async () => {
    const given = cubesFromStrings(WIDE_AND_TESTS);
    const model = await modelOf(WIDE_AND, given);
    const relax = async () => rowsOf((await relaxOn(model, given, { encode: unfilled, relax: true, effort })).cubes);
    const rows = await relax();
    expect(rows.map((row) => row.slice(0, 15)).sort()).toEqual(WIDE_AND_TESTS.map((row) => row.slice(0, 15)).sort());
    expect(
      rows
        .map((row) => row[15])
        .sort()
        .join(''),
    ).toBe('01XXXXXXXXXXXXXX');
    expect(await relax()).toEqual(rows);
  });

  it('merges vectors where each one costs', async () => {
    const text = 'INPUT(a)\nINPUT(b)\nINPUT(c)\nOUTPUT(a)\nOUTPUT(b)\nOUTPUT(c)';
    const given = cubesFromStrings(['0XX', '1XX', 'X0X', 'X1X', 'XX0', 'XX1']);
    const encode = async (cubes) => ({ payloadBits: 32 * cubes.vectors, applied: cubes });
    const { cubes } = await relaxOn(await modelOf(text, given), given, { encode, relax: true, effort });
    expect(cubes.vectors).toBe(2);
  });

  it('never frees a cell that says which clocks pulse', async () => {
    const text = `module m(input c1, c2, a, output y);
      DFF p (.CK(c1), .D(a), .Q(pq)); DFF q (.CK(c2), .D(pq), .Q(qq)); XOR2 x (.A(pq), .B(qq), .Y(y)); endmodule`;
    const rows = randomCubeStrings({ vectors: 24, cells: 3, density: 1 }).map(
      (row, at) => row + (at % 2 ? '01' : '10'),
    );
    const given = cubesFromStrings(rows);
    const model = await modelOf(
      text,
      given,
      designOf(['p', 'q'], ['input a', 'clock c1', 'clock c2'], [{ c1: 0, c2: 0 }]),
    );
    const { cubes, encoded } = await relaxOn(model, given, { encode: restless, relax: true, effort });
    expect(new Set(rowsOf(cubes).map((row) => row.slice(3)))).toEqual(new Set(['01', '10']));
    expect(await lostFaults(model, given, encoded.applied)).toEqual([]);
  });

  it('fails with coverage-loss when the encoder does not apply the cubes', async () => {
    const given = cubesFromStrings(WIDE_AND_TESTS);
    const encode = async (cubes) => ({ payloadBits: 1, applied: randomVectors(cubes.vectors, 16)(0) });
    await expect(relaxOn(await modelOf(WIDE_AND, given), given, { encode, relax: true, effort })).rejects.toMatchObject(
      {
        code: 'coverage-loss',
        message: expect.stringMatching(/miss 16 stuck-at faults[^\n]*\n {2}\w\/[01], /),
      },
    );
  });

  it('is refused for patterns that detect nothing', async () => {
    const given = cubesFromStrings(['X'.repeat(16)]);
    const relaxing = relaxOn(await modelOf(WIDE_AND, given), given, { encode: unfilled, relax: true });
    await expect(relaxing).rejects.toThrow(/detect no fault/);
  });

  it('says so when unknown values may hide faults', async () => {
    const given = cubesFromStrings(['0', '1']);
    const notesFor = async (other) => {
      const model = await modelOf(`module m(input a, output y); and (y, a, ${other}); endmodule`, given);
      return (await relaxOn(model, given, { encode: unfilled, relax: true, effort })).notes;
    };
    expect(await notesFor('a')).toEqual([expect.stringContaining('only stuck-at coverage')]);
    expect(await notesFor('undriven')).toContainEqual(expect.stringContaining('unknown values'));
  });

  it.each([
    [designOf([], ['input a 0', 'input a 1'], [{}, {}]), /2 capture cycles/],
    [{ ...designOf([], ['input a', 'input b'], [{}]), orderReason: 'they are a sequence' }, /they are a sequence/],
  ])('is refused for sequential patterns, case %#', async (design, message) => {
    const given = cubesFromStrings(['01']);
    const model = await modelOf(`${WIDE_AND}\nheld = DFF(y)`, given, design);
    await expect(relaxOn(model, given, { encode: unfilled, relax: true })).rejects.toThrow(message);
  });
});

describe('pseudo-random vectors first', () => {
  it('leave only the whole vectors that are still needed, without relaxation', async () => {
    const given = cubesFromStrings([...WIDE_AND_TESTS, '0101010101010101', WIDE_AND_TESTS[3]]);
    const random = () => cubesFromStrings(WIDE_AND_TESTS.slice(0, 13));
    const { cubes } = await relaxOn(await modelOf(WIDE_AND, given), given, {
      encode: unfilled,
      relax: false,
      random,
      effort,
    });
    expect(rowsOf(cubes)).toEqual(WIDE_AND_TESTS.slice(13));
  });

  it('come from the seed that leaves least, which may be nothing', async () => {
    const given = cubesFromStrings(WIDE_AND_TESTS);
    const random = (seed) => (seed === 5 ? given : randomVectors(16, 16)(seed));
    const encode = () => expect.unreachable('there is nothing to encode');
    const relaxed = await relaxOn(await modelOf(WIDE_AND, given), given, { encode, relax: true, random });
    expect(relaxed).toMatchObject({ seed: 5, cubes: { vectors: 0 }, encoded: undefined });
    expect(countWithStatus(relaxed.applied, FaultStatus.undetected)).toBe(0);
  });
});

describe('relaxation by the cost of bits', () => {
  const relaxedAt = async (costs) => {
    const applied = cubesFromStrings(['111']);
    const model = await modelOf('INPUT(a)\nINPUT(b)\nINPUT(c)\nOUTPUT(y)\nw = AND(b, c)\ny = OR(a, w)', applied);
    const faults = allFaults(model.circuit);
    const rows = rowsWithStatus(faults, FaultStatus.undetected).filter(
      (row) => describeFault(model, faultAt(faults, row)) === 'y/0',
    );
    return rowsOf(
      await freeCostlyBits(
        { simulator: new FaultSimulator(model, faults), grader: new FaultGrader(model, faults) },
        rows,
        applied,
        costs,
        async () => {},
      ),
    )[0];
  };

  it('frees the costliest bits, even at the price of more care bits', async () => {
    expect([await relaxedAt([1, 1, 1]), await relaxedAt([5, 2, 2])]).toEqual(['1XX', 'X11']);
  });

  it('keeps the bits that cost nothing, and leans on them', async () => {
    expect([await relaxedAt([2, 0, 1]), await relaxedAt([1, 0, 2])]).toEqual(['X11', '11X']);
  });
});

describe('relaxation with a growing set of fixed entries', () => {
  it('fixes the slices of more and more entries, shrinks the table, and loses no fault', async () => {
    const cubes = randomCubes({ vectors: 24, cells: 24, density: 1 });
    const gates = Array.from(
      { length: 12 },
      (_, at) => `INPUT(a${at})\nINPUT(b${at})\nOUTPUT(y${at})\ny${at} = NAND(a${at}, b${at})`,
    );
    const model = await modelOf(gates.join('\n'), cubes);
    const faults = collapseFaults(model.circuit);
    const format = findFormat('two-length');
    const encodeSlices = encodeWith({
      ...format,
      encode: (job) => format.encode({ ...job, params: { slice: 8 }, effort: 'quick' }),
    });
    const asked = [];
    const encode = async (set) => {
      const encoded = await encodeSlices(set);
      return { ...encoded, entryCosts: (fixed) => encoded.entryCosts(asked[asked.push(fixed) - 1]) };
    };
    const start = { cubes, encoded: await encode(cubes) };
    const { encoded } = await growFixedEntries(
      { simulator: new FaultSimulator(model, faults), grader: new FaultGrader(model, faults) },
      rowsWithStatus(await grade(model, faults, cubes), FaultStatus.detected),
      start,
      { encode, effort: 1, progress: async () => {} },
    );
    expect(asked.slice(0, 3)).toEqual([1, 2, 4]);
    expect(encoded.tableBytes).toBeLessThan(start.encoded.tableBytes / 2);
    expect(await lostFaults(model, cubes, encoded.applied)).toEqual([]);
  });
});
