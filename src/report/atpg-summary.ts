/** What `atpg` prints. */
import { counted, grouped } from '../base/numbers.js';
import { listNames } from '../base/similar-names.js';
import type { AtpgResult } from '../pipeline/atpg.js';
import { describePinCoverage } from './coverage-text.js';
import { describePatterns, explanation, field } from './summary.js';

function coverageLines(coverage: AtpgResult['coverage']): string[] {
  const { model, faults, detected, untestable, constrained, aborted, possiblyDetected } = coverage;
  const classes = [
    `${grouped(detected)} detected`,
    ...(possiblyDetected > 0 ? [`${grouped(possiblyDetected)} possibly detected`] : []),
    `${grouped(untestable)} untestable`,
    `${grouped(aborted)} aborted`,
  ];
  const procedure = `Of the untestable, ${grouped(constrained)} are constrained: another capture procedure might test them.`;
  return [
    field('collapsed', `${counted(faults, `${model} fault`)}: ${classes.join(', ')}`),
    ...(constrained > 0 ? [explanation(procedure)] : []),
    ...(aborted > 0 ? [explanation('The search gave up on the aborted ones. More --effort may decide them.')] : []),
    field('pin faults', describePinCoverage(coverage)),
    ...(coverage.transition ? coverageLines(coverage.transition) : []),
  ];
}

export function atpgSummary({ patterns, givenVectors, chains, coverage }: AtpgResult, file: string): string[] {
  const routes = chains.map(({ scanIn, scanOut, length }) => `${scanIn} to ${scanOut} (${counted(length, 'cell')})`);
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
    ...coverageLines(coverage),
    field('written to', file),
  ];
}
