/** Images that ran on the RTL of PicoRV32 and Ibex with the shipped port, and the cycles that they took there. */
import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { verify } from '../../src/index.js';
import { rtlTiming, rtlTimingPath } from '../support/environment.js';
import { describeWith } from '../support/needs.js';

const MEASURED_ON = { rv32i: 'picorv32', rv32imc: 'ibex' };

function readRows() {
  const lines = readFileSync(rtlTimingPath('measured.tsv'), 'utf8').trim().split('\n');
  const [names, ...rows] = lines.map((line) => line.split('\t'));
  return rows.map((row) => Object.fromEntries(names.map((name, at) => [name, row[at] === '-' ? undefined : row[at]])));
}

/** The cycles, or the code of the failure. */
function outcomeOf({ image, romOrigin, testerMhz, ringWords, stream }, cpu, waitStates) {
  const tester = stream && { mhz: Number(testerMhz), ring: Number(ringWords) };
  return verify(rtlTimingPath(image), {
    patterns: rtlTimingPath('cubes.txt'),
    keepOrder: true,
    stream: stream && rtlTimingPath(stream),
    soc: { cpu, rom: { origin: Number(romOrigin) }, port: { chains: 4, waitStates }, tester },
  }).then(
    ({ run }) => run.cycles,
    ({ code }) => code,
  );
}

const expected = (cycles) => (cycles === undefined ? 'ring-overflow' : Number(cycles));

describeWith([rtlTiming], 'cycles and overflows', () => {
  it.each(readRows())('of $image are those of the RTL, with APB and with an ideal bus', async (row) => {
    expect(row.apbCycles === undefined).toBe(row.overflowsWithApb === 'yes');
    expect(await outcomeOf(row, row.cpu)).toBe(expected(row.apbCycles));
    expect(await outcomeOf(row, MEASURED_ON[row.cpu], 0)).toBe(expected(row.idealBusCycles));
  });
});
