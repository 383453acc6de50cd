import { describe, expect, it } from 'vitest';
import { allFaults, collapseFaults } from '../../src/faults/collapse.js';
import { describeFault } from '../../src/faults/fault-names.js';
import { FaultSimulator } from '../../src/faults/fault-simulator.js';
import { countWithStatus, FaultStatus, faultAt, rowsWithStatus } from '../../src/faults/fault-table.js';
import { grade } from '../../src/faults/grade.js';
import { cubesFromStrings } from '../../src/patterns/cube-set.js';
import { readPatterns } from '../../src/patterns/read-patterns.js';
import { readNetlist } from '../../src/simulation/read-netlist.js';
import { bindPatterns } from '../../src/simulation/scan-model.js';
import { simulate } from '../../src/simulation/simulate.js';
import { randomCubeStrings } from '../support/cubes.js';
import { corpus, corpusPath } from '../support/environment.js';
import { describeWith } from '../support/needs.js';
import { circuitOf, designOf, randomBench, rowsOf, simulateSerially } from '../support/netlists.js';

const contradict = (a, b) => [...a].some((bit, at) => bit !== 'X' && b[at] !== 'X' && bit !== b[at]);
const laneMask = (flags) => flags.reduce((lanes, flag, lane) => lanes | (Number(flag) << lane), 0);

function responseRows(model, cubes, fault) {
  const { captured, outputs } = simulate(model, cubes, fault);
  const outputRows = rowsOf(outputs);
  return rowsOf(captured).map((row, vector) => row + outputRows[vector]);
}

/** Each fault of the table with the lanes that detect it, asked for later nodes first, as grading does. */
function detections(model, faults, cubes) {
  const simulator = new FaultSimulator(model, faults);
  simulator.load(cubes, 0);
  return [...faults.nodes.keys()]
    .reverse()
    .map((row) => ({ fault: faultAt(faults, row), lanes: simulator.detect(row) }));
}

/** Checks every fault, collapsed or not, against a whole simulation of the faulty circuit. */
function expectExactDetection(model, cubes) {
  const good = responseRows(model, cubes);
  const found = detections(model, allFaults(model.circuit), cubes);
  const wanted = found.map(({ fault }) =>
    laneMask(responseRows(model, cubes, fault).map((row, at) => contradict(row, good[at]))),
  );
  expect(found.map(({ lanes }) => lanes)).toEqual(wanted);
  const collapsed = detections(model, collapseFaults(model.circuit), cubes);
  expect(new Set(collapsed.map(({ lanes }) => lanes))).toEqual(new Set(wanted));
  expect(wanted.filter(Boolean).length).toBeGreaterThan(found.length / 10);
}

describe('fault simulation', () => {
  it.each([1, 2, 3])('agrees with a serial simulator on every net, over %i cycles', async (cycles) => {
    for (let seed = 1; seed <= 4; seed++) {
      const bench = randomBench({ seed: 10 * cycles + seed });
      const circuit = await circuitOf(bench.text);
      const wrapper = Array.from({ length: cycles }, (_, cycle) =>
        bench.inputs.map((name) => `input ${name} ${cycle}`),
      );
      const rows = randomCubeStrings({ vectors: 20, cells: 5 + 5 * cycles, density: seed % 2 ? 1 : 0.85, seed });
      const cubes = cubesFromStrings(rows);
      const model = bindPatterns(circuit, {
        cubes,
        design: designOf(
          bench.states,
          wrapper.flat(),
          wrapper.map(() => ({})),
        ),
      });
      const serial = (stuck) =>
        rows.map((row) => {
          const { captured, outputs } = simulateSerially(bench, row.slice(0, 5), row.slice(5).match(/.{5}/g), stuck);
          return captured + row.slice(5) + outputs;
        });
      const good = serial();
      expect(responseRows(model, cubes)).toEqual(good);

      const onNets = detections(model, allFaults(circuit), cubes).filter(({ fault }) => fault.pin < 0);
      for (const { fault, lanes } of onNets) {
        const faulty = serial({ net: circuit.netNames[fault.node], value: fault.value });
        expect(lanes).toBe(laneMask(faulty.map((row, at) => contradict(row, good[at]))));
      }
      expectExactDetection(model, cubes);
    }
  });

  it('is exact on clocks, gates, resets, buses and cells with shared pins', async () => {
    const circuit = await circuitOf(`module m(input ck, se, si, a, b, c, rn, output y, z);
      GATE g (.CK(ck), .E(a), .GCK(gated));
      SDFF p (.CK(gated), .SE(se), .SI(si), .D(sum), .Q(pq), .QN(pn));
      DFFRS q (.CK(ck), .D(bus), .RN(rn), .SN(1'b1), .Q(qq));
      DFFN r (.CK(ck), .D(mixed), .Q(rq));
      HALF h (.A(pn), .B(rq), .S(sum), .C(y));
      MUX2 x (.A(qq), .B(b), .S(pq), .Y(mixed));
      TBUF t (.A(c), .E(b), .Y(bus));
      TBUF u (.A(sum), .E(c), .Y(bus));
      AOI21 o (.A(bus), .B(a), .C(mixed), .Y(z));
    endmodule`);
    for (const density of [1, 0.9]) {
      const cubes = cubesFromStrings(randomCubeStrings({ vectors: 32, cells: 9, density }));
      expectExactDetection(bindPatterns(circuit, { cubes, design: {} }), cubes);
    }
  });

  it('tells a branch from its stem', async () => {
    const circuit = await circuitOf('INPUT(a)\nINPUT(b)\nOUTPUT(y)\nOUTPUT(z)\ny = AND(a, b)\nz = NOT(a)');
    const cubes = cubesFromStrings(['00']);
    const model = bindPatterns(circuit, { cubes, design: {} });
    const graded = await grade(model, collapseFaults(circuit), cubes);
    const named = (status) =>
      Array.from(rowsWithStatus(graded, status), (row) => describeFault(model, faultAt(graded, row)));
    expect(named(FaultStatus.undetected)).toContain('a/1 into y');
    expect(named(FaultStatus.detected).sort()).toEqual(['a/1', 'y/1', 'z/0']);
    expect(graded.size).toBe(8);
  });

  it('puts faults on the pins of a cell, and none inside it', async () => {
    const circuit = await circuitOf(
      'module m(input a, b, s, output y); MUX2 u (.A(a), .B(b), .S(s), .Y(y)); endmodule',
    );
    expect(allFaults(circuit).size).toBe(8);
  });
});

describeWith([corpus], 'the benchmark circuits', () => {
  it.each(
    Object.entries({
      c17: 22,
      c432: 524,
      c2670: 2747,
      c5315: 5350,
      c7552: 7550,
      s27: 32,
      s298: 308,
      s5378: 4603,
      s9234: 6927,
      s13207: 9815,
    }),
  )('have the published number of collapsed faults: %s, %i', async (name, count) => {
    expect(collapseFaults(await readNetlist(corpusPath('netlists', `${name}.bench`))).size).toBe(count);
  });

  it.each([
    ['c2670', 'atalanta-c2670.test', 117],
    ['s9234', 'tessent-s9234.ascii', 452],
  ])('keep only their known redundant faults undetected by a complete set: %s', async (name, file, redundant) => {
    const patterns = await readPatterns(corpusPath('tool-files', file));
    const model = bindPatterns(await readNetlist(corpusPath('netlists', `${name}.bench`)), patterns);
    const graded = await grade(model, collapseFaults(model.circuit), patterns.cubes);
    expect(countWithStatus(graded, FaultStatus.undetected)).toBe(redundant);
  });
});
