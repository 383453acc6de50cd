import { describe, expect, it } from 'vitest';
import { generateTests } from '../../src/atpg/generate/generate-tests.js';
import { loadSatSolver } from '../../src/atpg/search/sat.js';
import { TestSearch } from '../../src/atpg/search/test-search.js';
import { collapseFaults } from '../../src/faults/collapse.js';
import { parseFault } from '../../src/faults/fault-names.js';
import { countWithStatus, FaultStatus, faultAt, rowsWithStatus } from '../../src/faults/fault-table.js';
import { grade } from '../../src/faults/grade.js';
import { cubesFromStrings } from '../../src/patterns/cube-set.js';
import { bindPatterns } from '../../src/simulation/scan-model.js';
import { simulate } from '../../src/simulation/simulate.js';
import { circuitOf, designOf, randomBench, rowsOf } from '../support/netlists.js';
import { commutedMultipliers, fullScan, generateFor } from './circuits.js';

const { detected, untestable, constrained, aborted } = FaultStatus;
const effort = 0.01;

const everyVector = (cells) => Array.from({ length: 2 ** cells }, (_, bits) => bits.toString(2).padStart(cells, '0'));

/** By plain simulation of the faulty circuit, one fault at a time. */
function detectedBy(model, faults, vectors) {
  const responses = (fault) => Object.values(simulate(model, vectors, fault));
  const good = responses();
  const differ = (bad, at) =>
    bad.care.some((care, word) => care & good[at].care[word] & (bad.value[word] ^ good[at].value[word]));
  return [...faults.status.keys()].filter((row) => responses(faultAt(faults, row)).some(differ));
}

async function expectComplete(model, options = {}, legal = everyVector(model.cells.length)) {
  const generated = await generateFor(model, { effort, ...options });
  const { cubes, faults } = generated;
  const testable = detectedBy(model, faults, cubesFromStrings(legal));
  expect([...rowsWithStatus(faults, detected)]).toEqual(testable);
  expect(detectedBy(model, faults, cubes)).toEqual(testable);
  expect(countWithStatus(faults, untestable) + countWithStatus(faults, constrained)).toBe(
    faults.size - testable.length,
  );
  return generated;
}

const statusOf = (model, faults, name) => {
  const { node, pin, value } = parseFault(model, name);
  return faults.status.find(
    (_, row) => faults.nodes[row] === node && faults.pins[row] === pin && faults.values[row] === value,
  );
};

describe('cubes detect, with their X bits, all that exhaustive simulation does', () => {
  it.each([1, 2, 3, 4, 5, 6])('in random circuit %i', async (seed) => {
    const { faults } = await expectComplete(fullScan(await circuitOf(randomBench({ seed, gates: 60 }).text)));
    expect([countWithStatus(faults, untestable) > 0, countWithStatus(faults, constrained)]).toEqual([true, 0]);
  });

  it.each([1, 2, 3, 4])('over two cycles, with flip-flops in no chain, in random circuit %i', async (seed) => {
    const circuit = await circuitOf(randomBench({ seed, inputs: 3, gates: 50 }).text);
    const inputs = [0, 1].flatMap((cycle) => [0, 1, 2].map((input) => `input i${input} ${cycle}`));
    const design = designOf(['q0', 'q1', 'q2'], inputs, [{}, {}]);
    const { faults } = await expectComplete(bindPatterns(circuit, { cubes: { cells: 9 }, design }));
    expect(countWithStatus(faults, constrained)).toBeGreaterThan(0);
  });

  it('with a reset, a clock gate, both edges and a black box', async () => {
    const circuit = await circuitOf(`module box(output level); endmodule
      module top(input clk, rst_n, a, b, output y, z); reg p, q, r; wire level, gated, hidden, late;
        box box(level); GATE gate(.CK(clk), .E(b), .GCK(gated));
        always @(posedge clk or negedge rst_n) if (!rst_n) p <= 0; else p <= a ^ r;
        always @(posedge gated) q <= p | (level & b);
        always @(negedge clk) r <= p & ~q;
        assign hidden = a & b; assign y = hidden ^ level; assign z = q ^ r;
      endmodule`);
    const model = fullScan(circuit, 1);
    const { faults } = await expectComplete(model);
    expect(statusOf(model, faults, 'hidden/1')).toBe(constrained);
  });

  it('in several batches, where the cubes would take too much memory', async () => {
    const model = fullScan(await circuitOf(randomBench({ seed: 7, gates: 60 }).text));
    const { cubes } = await expectComplete(model, { poolBytes: 1 });
    expect(cubes.vectors).toBeGreaterThan((await generateFor(model, { effort })).cubes.vectors);
  });
});

describe('a bus', () => {
  const bus = (second) => `module top(input a, b, e, f, output y, both); wire bus;
    bufif1 (bus, a, e); bufif1 (bus, b, ${second}); assign y = bus; assign both = e & f & a & ~b; endmodule`;

  it('fights in no cube, however it is filled', async () => {
    const model = fullScan(await circuitOf(bus('f')));
    const fights = (vectors) => rowsOf(simulate({ ...model, outputs: model.contentions }, vectors).outputs);
    const all = everyVector(4);
    const verdicts = fights(cubesFromStrings(all));
    const { cubes, faults, unavoidable } = await expectComplete(
      model,
      {},
      all.filter((_, at) => verdicts[at] === '0'),
    );
    expect([new Set(fights(cubes)), unavoidable]).toEqual([new Set(['0']), []]);
    expect(countWithStatus(faults, constrained)).toBeGreaterThan(0);
  });

  it('is named if nothing can keep it from fighting', async () => {
    const text = `module box(output p, q, r); endmodule module top(input a, output y, z); wire p, q, r;
      box box(p, q, r); bufif1 (y, a, p); bufif1 (y, r, q); assign z = ~a; endmodule`;
    const { unavoidable, cubes } = await generateFor(fullScan(await circuitOf(text)), { effort });
    expect([unavoidable.length > 0, cubes.vectors]).toEqual([true, 2]);
  });
});

it('the search and CaDiCaL agree on every fault', async () => {
  const model = fullScan(await circuitOf(randomBench({ seed: 9, inputs: 12, flipFlops: 12, gates: 90 }).text));
  const faults = collapseFaults(model.circuit);
  const search = new TestSearch(model, faults);
  const solver = await loadSatSolver();
  const outcomes = new Set();
  for (let fault = 0; fault < faults.size; fault++) {
    search.focus(fault);
    const outcome = search.within(search.blank, { nodes: Number.POSITIVE_INFINITY, conflicts: 10_000 });
    expect(search.bySat(solver, 10_000, [])).toBe(outcome);
    outcomes.add(outcome);
    if (outcome !== 'found') continue;
    const cube = Array(24).fill('X');
    for (const bit of search.bits) cube[bit >> 1] = bit & 1;
    const good = simulate(model, cubesFromStrings([cube.join('')]));
    expect(simulate(model, cubesFromStrings([cube.join('')]), faultAt(faults, fault))).not.toEqual(good);
  }
  expect(outcomes).toEqual(new Set(['found', 'impossible']));
});

it('a fault that outlasts the budget is aborted, and with more steps it is proven', async () => {
  const { text, differs } = commutedMultipliers(4);
  const model = fullScan(await circuitOf(text));
  const hurried = await generateFor(model, { effort, proofSteps: 0 });
  expect(statusOf(model, hurried.faults, `${differs}/0`)).toBe(aborted);
  const { faults } = await expectComplete(model);
  expect(statusOf(model, faults, `${differs}/0`)).toBe(untestable);
  for (const fault of rowsWithStatus(hurried.faults, untestable)) expect(faults.status[fault]).toBe(untestable);
});

it('aims only at the faults that are still undetected', async () => {
  const model = fullScan(await circuitOf(randomBench({ seed: 3, gates: 60 }).text));
  const whole = await generateFor(model, { effort });
  const given = await grade(model, collapseFaults(model.circuit), cubesFromStrings(rowsOf(whole.cubes).slice(1)));
  const { cubes, faults } = await generateTests(model, given, { effort });
  expect([cubes.vectors, faults.status]).toEqual([1, whole.faults.status]);
});
