import { execFileSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { expect, it } from 'vitest';
import { Random } from '../../../src/base/random.js';
import { sameCell } from '../../../src/netlist/cell.js';
import { supplyLevelOf } from '../../../src/netlist/physical-cells.js';
import { describeWith } from '../../support/needs.js';
import { circuitOf, fixture, respond } from '../../support/netlists.js';
import { scratchFolder } from '../../support/scratch.js';
import { allRows, inputsOf, libraryIn, runCell } from './cells.js';

const STEPS = 600;
const hasState = (cell) => cell.flipFlops.length + cell.latches.length > 0;

/** Without state, every row with unknowns too. With it, a walk that changes one input at a time. */
function stepsFor(cell) {
  const width = inputsOf(cell).length;
  if (!hasState(cell)) return allRows(width, '01x');
  const random = new Random(width);
  const row = new Array(width).fill(0);
  return Array.from({ length: STEPS }, () => {
    row[random.below(width)] ^= 1;
    return row.join('');
  });
}

function benchFor(name, cell, steps) {
  const [inputs, outputs] = [inputsOf(cell), cell.outputs.map(({ pin }) => pin)];
  const supplies = cell.ignored.map((pin) => `supply${Number(supplyLevelOf(pin))} ${pin};`);
  const show = `$display("${name} %b", {${outputs}});`;
  return `module bench_${name}; reg ${inputs}; wire ${outputs}; ${supplies.join(' ')}
    ${name} u (${cell.order.map((pin) => `.${pin}(${pin})`)});
    initial begin ${steps.map((step) => `{${inputs}} = ${step.length}'b${step}; #20 ${show}`).join('\n')} end
  endmodule`;
}

function runIcarus(models, cells) {
  const benches = cells.map(({ name, cell, steps }) => benchFor(name, cell, steps));
  const cwd = scratchFolder({ 'bench.v': `\`timescale 1ns/1ps\n${benches.join('\n')}` });
  const tops = cells.map(({ name }) => `-sbench_${name}`);
  execFileSync('iverilog', ['-o', 'bench', ...tops, 'bench.v', models], { cwd, stdio: 'pipe' });
  const lines = execFileSync('vvp', ['bench'], { cwd, encoding: 'utf8', maxBuffer: 2 ** 26 }).split('\n');
  return (name) => lines.filter((line) => line.startsWith(`${name} `)).map((line) => line.split(' ')[1]);
}

/** Ours may be unknown only while the cell starts up, or where an input is unknown. */
function expectAgreement(label, ours, theirs, steps, startUp) {
  expect(theirs.length, label).toBe(steps.length);
  const mayBeUnknown = (step) => step < startUp || steps[step].includes('x');
  const excused = ours.map((row, step) =>
    row.replace(/x/g, (x, place) => (mayBeUnknown(step) ? theirs[step][place] : x)),
  );
  expect(excused, label).toEqual(theirs);
}

/** The cell alone in a netlist, through scanpack's own simulator. */
async function simulated(name, cell, library, rows) {
  const [inputs, outputs] = [inputsOf(cell), cell.outputs.map(({ pin }) => pin)];
  const pins = cell.pins.map((pin) => `.${pin}(${pin})`);
  const netlist = `module m(input ${inputs}, output ${outputs}); ${name} u (${pins}); endmodule`;
  const circuit = await circuitOf(netlist, { liberty: [library] });
  return respond(circuit, rows).map((line) => line.split(' ')[1].toLowerCase());
}

async function compareLibraries(verilog, liberty, { differing = [], count }) {
  const [models, described] = await Promise.all([libraryIn(verilog), libraryIn(liberty)]);
  const all = [...described.keys()].map((name) => ({ name, cell: models.get(name)(), twin: described.get(name)() }));
  expect(all.length).toBe(count);
  expect(all.filter(({ cell, twin }) => !sameCell(cell, twin)).map(({ name }) => name)).toEqual(differing);
  const cells = all.filter(({ cell }) => cell.outputs.length > 0).map((one) => ({ ...one, steps: stepsFor(one.cell) }));
  const icarus = runIcarus(verilog, cells);
  for (const { name, cell, twin, steps } of cells) {
    const theirs = icarus(name);
    const outputsOf = (from) => {
      const reordered = steps.map((step) => inputsOf(from).map((pin) => step[inputsOf(cell).indexOf(pin)]));
      return runCell(from, reordered).map((shown) => cell.outputs.map(({ pin }) => shown[pin]).join(''));
    };
    const startUp = hasState(cell) ? STEPS / 4 : 0;
    const known = (rows) => rows.filter((_, step) => !steps[step].includes('x'));
    expectAgreement(`${name} from Verilog`, outputsOf(cell), theirs, steps, startUp);
    expectAgreement(`${name} from Liberty`, known(outputsOf(twin)), known(theirs), known(steps), startUp);
    if (hasState(cell)) {
      expect(new Set(theirs.slice(startUp)).size, name).toBeGreaterThan(1);
      continue;
    }
    const unfloated = known(theirs).map((row) => row.replaceAll('z', 'x'));
    for (const library of [verilog, liberty]) {
      expect(await simulated(name, cell, library, known(steps)), `${name} of ${library}`).toEqual(unfloated);
    }
  }
}

describeWith(['iverilog'], 'a cell in each style of model', () => {
  it('behaves the same from Verilog, from Liberty and in Icarus', () =>
    compareLibraries(fixture('models.v'), fixture('models.lib'), { count: 30 }));
});

for (const [kit, count] of [
  ['osu035', 39],
  ['osu018', 32],
]) {
  const path = `/usr/share/qflow/tech/${kit}/${kit}_stdcells`;
  describeWith(
    ['iverilog', { name: `qflow-tech-${kit}`, present: existsSync(`${path}.v`) }],
    `every cell of ${kit}`,
    () => {
      it('behaves the same from Verilog, from Liberty and in Icarus', () =>
        compareLibraries(`${path}.v`, `${path}.lib`, { count }));
    },
  );
}
