/** The faults that a build says its image detects, in a folder with its fault list `faults` and its output `out`. */
import { readFileSync } from 'node:fs';
import { join } from 'node:path';

export const rowsOf = (cwd, file) =>
  readFileSync(join(cwd, file), 'utf8')
    .trimEnd()
    .split('\n')
    .map((line) => line.split('\t'));

export const detectedFaults = (cwd) =>
  rowsOf(cwd, 'faults').flatMap(([fault, status]) => (status === 'detected' ? fault : []));

/** Those on whole nets, which the testbench can plant. */
export function detectedNetFaults(cwd) {
  const nets = new Set(rowsOf(cwd, 'out/sim/nets.txt').map(([net]) => net));
  return detectedFaults(cwd).filter((fault) => nets.has(fault.slice(0, -2)));
}
