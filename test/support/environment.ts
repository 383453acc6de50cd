/** What tests and benchmarks find on the machine. */
import { existsSync } from 'node:fs';
import { delimiter, join, resolve } from 'node:path';

const corpusFolder = process.env.SCANPACK_CORPUS ?? resolve(import.meta.dirname, '../../../shared/corpus');

export const corpusPath = (...parts) => join(corpusFolder, ...parts);
export const corpus = { name: 'the corpus (SCANPACK_CORPUS)', present: existsSync(corpusPath('cubes')) };

const timingFolder = process.env.SCANPACK_RTL_TIMING ?? join(corpusFolder, '../rtl-timing');

export const rtlTimingPath = (name) => join(timingFolder, name);
export const rtlTiming = {
  name: 'cycles measured on RTL (SCANPACK_RTL_TIMING)',
  present: existsSync(rtlTimingPath('measured.tsv')),
};

export const findOnPath = (command) =>
  (process.env.PATH ?? '')
    .split(delimiter)
    .map((folder) => join(folder, command))
    .find(existsSync);

/** A need is a command's name, or `{ name, present }`. Gives the names of those that are missing, or ''. */
export function missingNeeds(needs) {
  return needs
    .map((need) => (typeof need === 'string' ? { name: need, present: findOnPath(need) } : need))
    .filter((need) => !need.present)
    .map((need) => need.name)
    .join(', ');
}
