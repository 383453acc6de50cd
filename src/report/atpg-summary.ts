/** What `atpg` prints. */
import { counted, grouped } from '../base/numbers.js';
import { listNames } from '../base/similar-names.js';
import type { AtpgResult } from '../pipeline/atpg.js';
import { describePinCoverage } from './coverage-text.js';
import { describePatterns, explanation, field } from './summary.js';

export function atpgSummary({ patterns, givenVectors, chains, coverage }: AtpgResult, file: string): string[] {
  const { faults, detected, untestable, constrained, aborted, possiblyDetected } = coverage;
  const classes = [
    `${grouped(detected)} detected`,
    ...(possiblyDetected > 0 ? [`${grouped(possiblyDetected)} possibly detected`] : []),
    `${grouped(untestable)} untestable`,
    `${grouped(aborted)} aborted`,
  ];
  const routes = chains.map(({ scanIn, scanOut, length }) => `${scanIn} to ${scanOut} (${counted(length, 'cell')})`);
  const procedure = `Of the untestable, ${grouped(constrained)} are constrained: another capture procedure might test them.`;
  return [
    ...(chains.length > 0 ? [field('chains', listNames(routes, 3))] : []),
    field('patterns', describePatterns(patterns)),
    ...(givenVectors === undefined
      ? []
      : [
          field(
            'added',
            `${counted(patterns.vectors - givenVectors, 'vector')}, after the ${grouped(givenVectors)} given`,
          ),
        ]),
    field('collapsed', `${counted(faults, 'stuck-at fault')}: ${classes.join(', ')}`),
    ...(constrained > 0 ? [explanation(procedure)] : []),
    ...(aborted > 0 ? [explanation('The search gave up on the aborted ones. More --effort may decide them.')] : []),
    field('pin faults', describePinCoverage(coverage)),
    field('written to', file),
  ];
}
