/** What `grade` prints. */
import { counted, grouped } from '../base/numbers.js';
import { type ModuleCoverage, openFaults } from '../faults/fault-list.js';
import type { GradeResult } from '../pipeline/grade.js';
import { coveragePercent, describePinCoverage } from './coverage-text.js';
import { plainTable } from './plain-table.js';
import { printable } from './printable.js';
import { describePatterns, explanation, field } from './summary.js';

const MODULES_SHOWN = 40;

function moduleLines(modules: ModuleCoverage[]): string[] {
  const head = ['module', 'faults', 'detected', 'untestable', 'left', 'fault coverage', 'test coverage'];
  const rows = modules
    .slice(0, MODULES_SHOWN)
    .map((row) => [
      printable(row.module),
      ...[row.faults, row.detected, row.untestable, openFaults(row)].map(grouped),
      ...[row.faultCoverage, row.testCoverage].map(coveragePercent),
    ]);
  const more = modules.length - rows.length;
  return [plainTable(head, rows), ...(more > 0 ? [`--json lists ${counted(more, 'module')} more.`] : [])];
}

function coverageLines(coverage: GradeResult['coverage']): string[] {
  const { model, faults, detected, untestable, possiblyDetected } = coverage;
  const classes = [
    `${grouped(detected)} detected`,
    `${grouped(possiblyDetected)} possibly detected`,
    `${grouped(untestable)} untestable`,
    `${grouped(faults - detected - possiblyDetected - untestable)} undetected`,
  ];
  return [
    field('collapsed', `${counted(faults, `${model} fault`)}: ${classes.join(', ')}`),
    field('pin faults', describePinCoverage(coverage)),
    ...(coverage.transition ? coverageLines(coverage.transition) : []),
  ];
}

export function gradeSummary({ patterns, expected, coverage, modules }: GradeResult): string[] {
  const agreeing = `the netlist gives ${grouped(expected.compared - expected.unknown)} of ${counted(expected.compared, 'expected bit')}, and contradicts none`;
  return [
    field('patterns', describePatterns(patterns)),
    ...(expected.compared > 0 ? [field('responses', agreeing)] : []),
    ...coverageLines(coverage),
    explanation('Test coverage leaves out the faults that are tied, blocked or unobservable.'),
    '',
    ...moduleLines(modules),
  ];
}
