import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect } from 'vitest';
import { ScanpackError } from '../../src/base/errors.js';
import { readPatterns } from '../../src/patterns/read-patterns.js';
import { mutantsOf } from '../support/mutants.js';
import { scratchFolder } from '../support/scratch.js';
import { sample, written } from './reading.js';

const INSERTS = [
  ...'{};=\'"#%\\![]()|:,-+*/@\n\0é',
  '..',
  '0',
  '1',
  'Z',
  'P',
  '99999999999',
  '\\r3 ',
  '\\h',
  '\\d',
  '\\l2 ',
  '\\j ',
  '\\m ',
  'Ann {*',
  'Loop 3 {',
  'Shift {',
  'end;',
  '__proto__',
];

/** Errors about the file as a whole have no line. */
const WHOLE_FILE = /holds no patterns|no Pattern block|runs no pattern|give no input any data/;

/** Each mutant gives a located error, or a result that can be written and read back. */
export async function checkMutants(name, { seed, numRuns }) {
  const path = join(scratchFolder(), 'mutant');
  const readFrom = (content) => {
    writeFileSync(path, content);
    return readPatterns(path);
  };
  const outcomes = { read: 0, refused: 0 };
  const property = fc.asyncProperty(mutantsOf(sample(name), INSERTS), async (text) => {
    const set = await readFrom(text).catch((error) => {
      if (!(error instanceof ScanpackError)) throw error;
      expect(error.location.file).toBe(path);
      if (!WHOLE_FILE.test(error.message)) expect(error.location.line, error.message).toBeGreaterThan(0);
    });
    outcomes[set ? 'read' : 'refused']++;
    if (!set || /["'\n]/.test(namesIn(set.design))) return;
    expect((await readFrom(written(set, 'stil'))).cubes, text).toEqual(set.cubes);
  });
  await fc.assert(property, { seed, numRuns });
  expect(Math.min(outcomes.read, outcomes.refused)).toBeGreaterThan(0);
}

function namesIn({ signals = [], chains = [] }) {
  return [...signals, ...chains].flatMap(({ name, cellNames = [] }) => [name, ...cellNames]).join();
}
