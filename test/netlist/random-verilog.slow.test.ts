import { expect, it } from 'vitest';
import { Random } from '../../src/base/random.js';
import { writeVerilog } from '../../src/netlist/verilog/write-verilog.js';
import { flatten } from '../../src/simulation/flatten/flatten.js';
import { run } from '../hardware/verilog-tools.js';
import { describeWith } from '../support/needs.js';
import { designOf, respond } from '../support/netlists.js';
import { scratchFolder } from '../support/scratch.js';
import { designFrom } from './designs.js';
import { INPUT_BITS, randomVerilog, STATE_BITS, SUBMODULES } from './random-verilog.js';

const NETLISTS = Number(process.env.SCANPACK_NETLISTS ?? 120);
const VECTORS = 32;
const bitNames = (name, width) => Array.from({ length: width }, (_, bit) => `${name}[${width - 1 - bit}]`);

const DESIGN = designOf(
  bitNames('q', STATE_BITS),
  [...bitNames('a', 6), ...bitNames('u', 2)].map((name) => `input ${name}`),
  [{ clk: 0, pulses: ['clk'] }],
);

function randomRows(seed) {
  const random = new Random(seed);
  const cells = STATE_BITS + INPUT_BITS;
  const symbol = (cell) => (cell >= cells - 2 && random.below(6) === 0 ? 'X' : random.below(2));
  return Array.from({ length: VECTORS }, () => Array.from({ length: cells }, (_, cell) => symbol(cell)).join(''));
}

/** For each row, what `respond` gives: the cells after one pulse, and the outputs before it. */
function runIcarus(text, outputs, rows) {
  const bench = `module bench; reg clk = 0; reg [7:0] in; reg [${outputs - 1}:0] seen; wire [${outputs - 1}:0] y;
    top dut (clk, in[7:2], in[1:0], y);
    task apply(input [11:0] row); begin
      in = 0; #1 dut.q = row[11:8]; #1 in = row[7:0];
      #1 seen = y; clk = 1; #1 clk = 0; #1 $display("%b%b %b", dut.q, in, seen);
    end endtask
    initial begin #1 ${rows.map((row) => `apply(12'b${row});`).join(' ')} end endmodule`;
  const folder = scratchFolder({ 'all.v': text + bench });
  const compiled = run('iverilog', ['-gstrict-expr-width', '-o', 'bench', 'all.v'], folder);
  expect(compiled.status, compiled.output + text).toBe(0);
  return run('vvp', ['bench'], folder).output.trim().replace(/[xz]/g, 'X').split('\n');
}

describeWith(['iverilog'], 'on random netlists', () => {
  it(
    'Icarus gives every value that we call known, and so does the netlist once it is written back',
    async () => {
      const known = { ours: 0, theirs: 0 };
      for (let seed = 1; seed <= NETLISTS; seed++) {
        const { text, outputs } = randomVerilog('top', seed);
        const rows = randomRows(seed);
        const design = await designFrom(text + SUBMODULES, { top: 'top' });
        const ours = respond(flatten(design), rows, DESIGN);
        const theirs = runIcarus(text + SUBMODULES, outputs, rows);
        const whereKnown = theirs.map((line, row) =>
          line.replace(/./g, (bit, at) => (ours[row][at] === 'X' ? 'X' : bit)),
        );
        expect(ours, `seed ${seed}\n${text}`).toEqual(whereKnown);
        const written = await designFrom(writeVerilog(design), { top: 'top' });
        expect(respond(flatten(written), rows, DESIGN), `seed ${seed}, written back`).toEqual(ours);
        known.ours += ours.join('').replace(/[X ]/g, '').length;
        known.theirs += theirs.join('').replace(/[X ]/g, '').length;
      }
      // Calling everything unknown would agree with anything.
      expect(known.ours / known.theirs).toBeGreaterThan(0.95);
    },
    1000 * NETLISTS,
  );
});
