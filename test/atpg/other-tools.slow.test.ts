/** The generator's verdicts on the benchmark circuits, held against Icarus, Yosys and the published counts. */
import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { FaultGrader } from '../../src/faults/fault-grader.js';
import { faultNamer } from '../../src/faults/fault-names.js';
import { countWithStatus, FaultStatus, faultAt, rowsWithStatus } from '../../src/faults/fault-table.js';
import { cubeToString } from '../../src/patterns/cube-set.js';
import { readNetlist } from '../../src/simulation/read-netlist.js';
import { run } from '../hardware/verilog-tools.js';
import { corpus, corpusPath } from '../support/environment.js';
import { describeWith } from '../support/needs.js';
import { scratchFolder } from '../support/scratch.js';
import { fullScan, generateFor } from './circuits.js';

const OPERATORS = { AND: '&', NAND: '&', OR: '|', NOR: '|', XOR: '^', XNOR: '^' };
const INVERTING = /^(NAND|NOR|XNOR|NOT)$/;

/**
 * The logic of a `.bench` file, from its text alone, as a module whose input `stuck[k]` plants the k-th of the faults.
 */
function plantable(text, faults) {
  const named = (keyword) => [...text.matchAll(new RegExp(`^${keyword}\\((\\S+)\\)`, 'gm'))].map(([, name]) => name);
  const all = [...text.matchAll(/^(\S+) *= *(\w+)\((.*)\)/gm)].map(([, name, kind, reads]) => ({
    name,
    kind: kind.toUpperCase(),
    reads: reads.split(/, */),
  }));
  const [flops, gates] = [true, false].map((isFlop) => all.filter(({ kind }) => (kind === 'DFF') === isFlop));
  const unplanted = new Map(faults.map((name, at) => [name, at]));
  const plant = (line, into, value) =>
    [0, 1].reduce((inner, level) => {
      const name = `${line}/${level}${into ? ` into ${into}` : ''}`;
      const at = unplanted.get(name);
      unplanted.delete(name);
      return at === undefined ? inner : `(stuck[${at}] ? 1'b${level} : ${inner})`;
    }, value);
  const pin = (net, sink) => plant(net, sink, `\\${net} `);
  const drive = (net, value) => `assign \\${net} = ${plant(net, '', value)};`;
  const sources = [...named('INPUT'), ...flops.map(({ name }) => name)];
  const lines = [
    ...[...sources, ...gates.map(({ name }) => name)].map((net) => `wire \\${net} ;`),
    ...sources.map((net, at) => drive(net, `cube[${at}]`)),
    ...gates.map(({ name, kind, reads }) =>
      drive(name, `${INVERTING.test(kind) ? '~' : ''}(${reads.map((net) => pin(net, name)).join(OPERATORS[kind])})`),
    ),
  ];
  const ends = [...flops.map(({ name, reads }) => pin(reads[0], name)), ...named('OUTPUT').map((net) => pin(net, net))];
  expect([...unplanted.keys()]).toEqual([]);
  const [cube, stuck, seen] = [sources, faults, ends].map(({ length }) => `[0:${length - 1}]`);
  const logic = `module logic_(input ${cube} cube, input ${stuck} stuck, output ${seen} seen);
    ${lines.join('\n')}
    assign seen = {${ends.join(', ')}};
    endmodule
    module pair(input ${cube} cube, input ${stuck} stuck, output differs);
      wire ${seen} good, bad;
      logic_ good_chip(cube, ${faults.length}'b0, good), bad_chip(cube, stuck, bad);
      assign differs = |(good ^ bad);
    endmodule\n`;
  return { logic, cube, stuck };
}

const sample = (rows, most) => rows.filter((_, at) => at % Math.ceil(rows.length / most) === 0);

/** For each fault, whether Icarus sees a known difference under its cube, with x for X. */
function detectedInIcarus(text, names, cubes) {
  const { logic, cube, stuck } = plantable(text, names);
  const steps = cubes.map((bits, at) => `cube = 'b0${bits}; stuck = 0; stuck[${at}] = 1; #1 $write("%b", differs);`);
  const bench = `module bench; reg ${cube} cube; reg ${stuck} stuck; wire differs; pair pair(cube, stuck, differs);
    initial begin ${steps.join('\n')} end endmodule`;
  const folder = scratchFolder({ 'bench.v': logic + bench });
  expect(run('iverilog', ['-s', 'bench', '-o', 'bench', 'bench.v'], folder)).toMatchObject({ status: 0 });
  return run('vvp', ['-n', 'bench'], folder).output;
}

/** Whether Yosys proves that none of the faults, one at a time, changes any response. */
function harmlessInYosys(text, names) {
  const { logic, cube } = plantable(text, names);
  const top = `module top(input ${cube} cube, input [15:0] fault, output differs);
    pair pair(cube, ${names.length}'b1 << fault, differs); endmodule`;
  const script = 'hierarchy -top top; flatten; opt_expr; opt_merge; opt_clean; sat -prove differs 0';
  const { output } = run('yosys', ['-p', script, 'pair.v'], scratchFolder({ 'pair.v': logic + top }));
  expect(output).toContain('SAT proof finished');
  return output.includes('no model found: SUCCESS');
}

async function generated(name, options) {
  const file = corpusPath('netlists', `${name}.bench`);
  const model = fullScan(await readNetlist(file));
  return { model, text: readFileSync(file, 'utf8'), ...(await generateFor(model, options)) };
}

describeWith([corpus, 'iverilog', 'vvp', 'yosys'], 'verdicts against other tools', () => {
  it.each([
    ['c432', 1000, 1000],
    ['c2670', 300, 60],
    ['s5378', 200, 60],
    ['s9234', 200, 60],
  ])(
    '%s: up to %i tests detect their faults in Icarus, and Yosys confirms up to %i untestable faults',
    async (name, tests, proofs) => {
      const { model, text, cubes, faults } = await generated(name, { effort: 0.1 });
      const namer = faultNamer(model.circuit);
      const namesOf = (rows) => Array.from(rows, (row) => namer(faultAt(faults, row)));
      const detected = sample(rowsWithStatus(faults, FaultStatus.detected), tests);
      const grader = new FaultGrader(model, faults);
      const { first } = await grader.detections(detected, cubes, 1);
      await grader.close();
      const rows = Array.from(first, (vector) => cubeToString(cubes, vector));
      expect(detectedInIcarus(text, namesOf(detected), rows)).toBe('1'.repeat(detected.length));

      const untestable = namesOf(sample(rowsWithStatus(faults, FaultStatus.untestable), proofs));
      expect(harmlessInYosys(text, untestable)).toBe(true);
      if (name === 'c432') expect(harmlessInYosys(text, [...untestable, ...namesOf([detected[0]])])).toBe(false);
    },
  );
});

describeWith([corpus], 'the benchmark circuits', () => {
  it.each([
    ['c7552', 131, 100],
    ['s5378', 40, 105],
    ['s9234', 452, 130],
    ['s13207', 151, 236],
    ['s15850', 389, 100],
    ['s38417', 165, 90],
    ['s38584', 1506, 120],
  ])('%s has %i redundant faults, and needs at most %i cubes for the others', async (name, redundant, most) => {
    const { cubes, faults } = await generated(name);
    expect(countWithStatus(faults, FaultStatus.untestable)).toBe(redundant);
    expect(countWithStatus(faults, FaultStatus.detected)).toBe(faults.size - redundant);
    expect(cubes.vectors).toBeLessThanOrEqual(most);
  });
});
