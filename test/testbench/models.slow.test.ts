/** Written cell models, against the library's own Verilog, or against Yosys's reading of the same Liberty file. */
import { execFileSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { expect, it } from 'vitest';
import { Random } from '../../src/base/random.js';
import { supplyLevelOf } from '../../src/netlist/physical-cells.js';
import { readDesign } from '../../src/netlist/read-design.js';
import { readModelTexts } from '../../src/netlist/read-libraries.js';
import { writeModels } from '../../src/testbench/models/write-models.js';
import { inputsOf, libraryIn, runCell } from '../netlist/models/cells.js';
import { corpus, corpusPath } from '../support/environment.js';
import { describeWith } from '../support/needs.js';
import { fixture } from '../support/netlists.js';
import { scratchFolder } from '../support/scratch.js';

const [INPUTS, STEPS, START_UP] = [8, 1500, 300];

/** One input changes at a time. */
function walk(digits) {
  const random = new Random(5);
  const row = Array(INPUTS).fill('0');
  return Array.from({ length: STEPS }, () => {
    const at = random.below(INPUTS);
    const others = [...digits].filter((digit) => digit !== row[at]);
    row[at] = others[random.below(others.length)];
    return row.join('');
  });
}

/** A netlist with each cell once, all on the same inputs. */
async function allCells(file, isWanted = (name) => /^[A-Z]/.test(name)) {
  const cells = [...(await libraryIn(file))].flatMap(([name, compile]) =>
    isWanted(name) ? { name, cell: compile() } : [],
  );
  const outputs = cells.flatMap(({ name, cell }) => cell.outputs.map(({ pin }) => ({ name, cell, pin })));
  const instances = cells.map(({ name, cell }, at) => {
    const pins = [
      ...inputsOf(cell).map((pin, place) => `.${pin}(in[${place}])`),
      ...cell.ignored.flatMap((pin) =>
        cell.order && supplyLevelOf(pin) !== undefined ? `.${pin}(level${Number(supplyLevelOf(pin))})` : [],
      ),
      ...outputs.flatMap((output, place) => (output.cell === cell ? `.${output.pin}(out${place})` : [])),
    ];
    return `${name} u${at} (${pins});`;
  });
  const nets = outputs.map((_, place) => `out${place}`);
  const netlist = `module cells(input [0:${INPUTS - 1}] in, output [0:${outputs.length - 1}] out);\nwire level0 = 0, level1 = 1;\nwire ${nets};\nassign out = {${nets}};\n${instances.join('\n')}\nendmodule\n`;
  const cwd = scratchFolder({ 'netlist.v': netlist });
  const design = (libraries) => readDesign(join(cwd, 'netlist.v'), { cells: libraries });

  /** For each output, its value at each step. */
  function simulate(models, steps, { tool = 'icarus', flags = [] } = {}) {
    const bench = `\`timescale 1ns/1ps
      module bench; reg [0:${INPUTS - 1}] in, steps [0:${STEPS - 1}]; wire [0:${outputs.length - 1}] out; integer step;
      cells all(in, out);
      initial begin $readmemb("steps", steps);
        for (step = 0; step < ${STEPS}; step = step + 1) begin #20 in = steps[step]; #20 $display("=%b", out); end
        $finish;
      end endmodule`;
    const folder = scratchFolder({
      'bench.v': bench,
      'netlist.v': netlist,
      'models.v': models,
      steps: `${steps.join('\n')}\n`,
    });
    const run = (command, ...args) =>
      execFileSync(command, args, { cwd: folder, encoding: 'utf8', stdio: 'pipe', maxBuffer: 2 ** 26 });
    const sources = [...flags, 'bench.v', 'netlist.v', 'models.v'];
    if (tool === 'icarus') run('iverilog', '-s', 'bench', '-o', 'bench', ...sources);
    else
      run(
        'verilator',
        '--binary',
        '-Wno-fatal',
        '--top-module',
        'bench',
        '-MAKEFLAGS',
        'OPT_FAST=-O0 OPT_GLOBAL=-O0',
        ...sources,
      );
    const rows = (tool === 'icarus' ? run('vvp', '-n', 'bench') : run('obj_dir/Vbench')).match(/(?<=^=).*/gm);
    expect(rows.length).toBe(STEPS);
    return outputs.map((_, place) => rows.map((row) => row[place]).join(''));
  }
  /** The outputs that differ, after start-up, at a step where `reference` gives one of `digits`. */
  const differing = (ours, reference, digits) =>
    outputs.flatMap(({ name, pin }, place) => {
      const isWrong = (digit, step) => step >= START_UP && digits.includes(digit) && ours[place][step] !== digit;
      return [...reference[place]].some(isWrong) ? `${name}.${pin}` : [];
    });
  return { outputs, design, simulate, differing };
}

const osu = '/usr/share/qflow/tech/osu035/osu035_stdcells';
const osuKit = { name: 'qflow-tech-osu035', present: existsSync(`${osu}.v`) };

describeWith(['iverilog', 'verilator', osuKit], 'cell models', () => {
  it.each([
    ['each style of model', fixture('models.lib'), fixture('models.v')],
    ['osu035', `${osu}.lib`, `${osu}.v`],
  ])("do what the library's own do, written from Liberty or Verilog, or retimed: %s", async (_, liberty, verilog) => {
    const { design, simulate, differing } = await allCells(verilog);
    const steps = walk('01');
    const theirs = simulate(readFileSync(verilog, 'utf8'), steps);
    const fromVerilog = writeModels(await design([verilog]), await readModelTexts([verilog]));
    expect(fromVerilog.own.length).toBeGreaterThan(fromVerilog.written.length);
    expect(differing(simulate(writeModels(await design([liberty])).text, steps), theirs, '01xz')).toEqual([]);
    expect(differing(simulate(fromVerilog.text, steps), theirs, '01xz')).toEqual([]);
    expect(differing(simulate(fromVerilog.text, steps, { flags: ['-DOWN_MODELS'] }), theirs, '01xz')).toEqual([]);
  });

  it('do the same in Verilator, which has no switched pull for the pad', async () => {
    const { design, simulate, differing } = await allCells(fixture('models.v'), (name) => /^(?!PAD)[A-Z]/.test(name));
    const steps = walk('01');
    const ours = simulate(writeModels(await design([fixture('models.lib')])).text, steps, { tool: 'verilator' });
    expect(differing(ours, simulate(readFileSync(fixture('models.v'), 'utf8'), steps), '01')).toEqual([]);
  });

  it('know what scanpack knows of logic with unknown inputs, and never contradict the library', async () => {
    const { outputs, design, simulate, differing } = await allCells(fixture('models.v'));
    const steps = walk('0011x');
    const ours = simulate(writeModels(await design([fixture('models.v')])).text, steps);
    const known = outputs.map(({ cell, pin }) => {
      if (cell.flipFlops.length + cell.latches.length > 0) return '';
      return runCell(
        cell,
        steps.map((step) => step.slice(0, inputsOf(cell).length)),
      )
        .map((shown) => shown[pin])
        .join('');
    });
    expect(differing(ours, known, '01')).toEqual([]);
    // Whatever is known must hold for any choice of the unknowns.
    for (const digit of '01') {
      const chosen = simulate(
        readFileSync(fixture('models.v'), 'utf8'),
        steps.map((step) => step.replaceAll('x', digit)),
      );
      expect(differing(chosen, ours, '01')).toEqual([]);
    }
  });
});

describeWith(['iverilog', 'yosys', corpus], 'models of sky130', () => {
  it("do what Yosys's do", async () => {
    const liberty = corpusPath('netlists/sky130hd_tt.lib.gz');
    const cwd = scratchFolder({ 'cells.lib': gunzipSync(readFileSync(liberty)) });
    const script = 'read_liberty -ignore_miss_func -ignore_miss_dir -ignore_miss_data_latch cells.lib';
    execFileSync('yosys', ['-q', '-p', `${script}; write_verilog -noattr cells.v`], { cwd, stdio: 'pipe' });
    const theirs = readFileSync(join(cwd, 'cells.v'), 'utf8');
    // Yosys reads neither three_state nor clear_preset_var, nor the reset of a latch.
    const isWanted = (name) =>
      theirs.includes(`module ${name}(`) && !/__(e(buf|inv)|s?dfbb|dlr|lpflow|probe|macro)/.test(name);
    const { outputs, design, simulate, differing } = await allCells(liberty, isWanted);
    expect(outputs.length).toBeGreaterThan(350);
    const steps = walk('01');
    expect(
      differing(simulate(writeModels(await design([liberty])).text, steps), simulate(theirs, steps), '01x'),
    ).toEqual([]);
  });
});
