import { expect, it } from 'vitest';
import { functionsOf } from '../../src/netlist/cell.js';
import { supportOf } from '../../src/netlist/logic.js';
import { cellOf, inputsOf, runCell } from './models/cells.js';
import { BANKS } from './models/samples.js';

/** `steps` has a word of inputs for each step, and the result a word of outputs. */
async function run(name, pins, steps) {
  const cell = await cellOf(BANKS, name);
  const rows = steps.split(' ').map((step) => inputsOf(cell).map((pin) => step[pins.split(' ').indexOf(pin)]));
  const inOrder = (shown) =>
    Object.keys(shown)
      .sort()
      .map((pin) => shown[pin]);
  return runCell(cell, rows)
    .map((shown) => inOrder(shown).join(''))
    .join(' ');
}

it('gives each bit of an ff_bank its members of the bundles', async () => {
  const steps = '0000000 0101100 1101100 0111101 1111101';
  expect(await run('BUNDLED', 'CK RN M D0 D1 T0 T1', steps)).toBe('01 01 10 10 00');
  expect((await cellOf(BANKS, 'BUNDLED')).flipFlops).toMatchObject([
    { scanEnable: 'M', scanIn: 'T0' },
    { scanEnable: 'M', scanIn: 'T1' },
  ]);
});

it('gives each bit of a latch_bank its bit of the buses', async () => {
  expect(await run('BUSED', 'G D[0] D[1]', '110 010 001 101')).toBe('10 10 10 01');
});

it('copies a state table for each input_map', async () => {
  expect(await run('SHIFTER', 'A K', '11 10 01 00 01 00')).toBe('xxx 1xx 1xx 010 010 001');
  expect((await cellOf(BANKS, 'SHIFTER')).flipFlops).toHaveLength(2);
});

it('finds a flip-flop in the two latches of a state table', async () => {
  expect(await cellOf(BANKS, 'TWO_NODES')).toMatchObject({ flipFlops: [{ next: 'D', clock: 'CK' }], latches: [] });
});

it('builds a scan flip-flop from a test_cell alone', async () => {
  expect(await run('TEST_ONLY', 'D T M CK', '1010 1011 1000 1001')).toBe('xx 1x 10 01');
});

it('lets the test pin of a postcontrol gate pass its latch', async () => {
  expect(await run('LATE_TEST', 'CK E TE', '100 000 010 011 110 010 000')).toBe('1 1 1 0 1 0 0');
});

const tableCell = (rows) =>
  cellOf(`library (l) { cell (C) { pin (A, B) { direction : input; }
    pin (Q) { direction : output; internal_node : N; } statetable ("A B", "N") { table : "${rows}"; } } }`);

it('leaves unknown a node that has two clocks', async () => {
  const cell = await tableCell('R - : - : H, - R : - : L, - - : - : N');
  expect([...cell.flipFlops, ...cell.latches]).toEqual([]);
  expect(supportOf(...functionsOf(cell)).filter((name) => cell.pins.includes(name))).toEqual([]);
});

it('refuses a row that does not fit its table', async () => {
  await expect(tableCell('R : - : H')).rejects.toMatchObject({ message: /is not a row/, location: { line: 2 } });
});
