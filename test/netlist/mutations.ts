import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect } from 'vitest';
import { ScanpackError } from '../../src/base/errors.js';
import { readLibraries } from '../../src/netlist/read-libraries.js';
import { readNetlist } from '../../src/simulation/read-netlist.js';
import { mutantsOf } from '../support/mutants.js';
import { fixture } from '../support/netlists.js';
import { scratchFolder } from '../support/scratch.js';
import { HIERARCHY, REGISTERS } from './designs.js';
import { BANKS, CARRYING } from './models/samples.js';

const INSERTS = [
  ...'{};=\'"#`\\![]()|:,-+*/@?~&^.\n\0é01x',
  ...'99999999999 [65535:0] {9999{ (* /* __proto__ constructor'.split(' '),
  ...'input output inout reg module endmodule assign posedge begin else table specify nmos'
    .split(' ')
    .map((word) => `${word} `),
  "1'bz",
  '`define A `A\n',
  '`ifdef A ',
  '`endif ',
  '`include "mutant" ',
  'L/H ',
];

const text = (name) => readFileSync(fixture(name), 'utf8').replace(/\/\/.*/g, '');
const asNetlist = (path) => readNetlist(path, { liberty: [fixture('cells.lib')] });

/** Compiles every cell, and then throws the first error. */
async function asLibrary(path, check) {
  const errors = [];
  for (const compile of (await readLibraries([path])).library.values()) {
    try {
      compile();
    } catch (error) {
      errors.push(check(error));
    }
  }
  if (errors.length > 0) throw errors[0];
}

export const SAMPLES = {
  'Verilog models': [text('models.v'), asLibrary],
  'Liberty library': [text('models.lib'), asLibrary],
  'Liberty banks': [BANKS, asLibrary],
  'hierarchical netlist': [HIERARCHY, asNetlist],
  'netlist of registers': [REGISTERS, asNetlist],
  'netlist with macros and models': [CARRYING, asNetlist],
};

/** Errors about the file as a whole have no line. */
const WHOLE_FILE = /not a text file|could be the top one/;

export async function checkMutants(name, { seed, numRuns }) {
  const [sample, read] = SAMPLES[name];
  const path = join(scratchFolder(), 'mutant');
  const check = (error) => {
    if (!(error instanceof ScanpackError)) throw error;
    expect(error.location.file).toBe(path);
    if (!WHOLE_FILE.test(error.message)) expect(error.location.line, error.message).toBeGreaterThan(0);
    return error;
  };
  const isRead = async (content) => {
    writeFileSync(path, content);
    return read(path, check).then(
      () => true,
      (error) => !check(error),
    );
  };
  expect(await isRead(sample)).toBe(true);
  const outcomes = new Set();
  const property = fc.asyncProperty(mutantsOf(sample, INSERTS), async (mutant) => {
    outcomes.add(await isRead(mutant));
  });
  await fc.assert(property, { seed, numRuns });
  return outcomes;
}
