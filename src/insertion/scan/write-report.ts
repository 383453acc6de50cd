/** What scan insertion did, as plain text. */
import { counted, grouped, percent } from '../../base/numbers.js';
import { visible } from '../../text/quoting.js';
import type { ScanInsertion } from '../insert-scan.js';
import type { AddedArea, Finding, InsertedChain } from './scan-types.js';

function section(title: string, lines: string[]): string {
  return `${title}\n${(lines.length > 0 ? lines : ['none']).map((line) => `  ${visible(line)}\n`).join('')}`;
}

const findingLine = ({ rule, subject, text }: Finding): string => `${rule.padEnd(12)}${subject}: ${text}`;

function areaLines({ before, added, cells, plain }: AddedArea): string[] {
  const total =
    before && added !== undefined
      ? [`${added.toFixed(1)} on ${before.toFixed(1)}, in the library's unit: ${percent(added / before)}`]
      : [];
  return [
    ...total,
    ...Object.entries(cells).map(
      ([type, count]) => `${`${count > 0 ? '+' : ''}${grouped(count)}`.padStart(10)} ${type}`,
    ),
    ...(plain > 0 ? [`${counted(plain, 'gate')} or storage bits in plain Verilog, which have no area`] : []),
  ];
}

function chainSection({ scanIn, scanOut, cells }: InsertedChain, number: number): string {
  const lines = cells.flatMap(({ name, edge, clock, lockUp }) => [
    `${name}  (${clock}, ${edge})`,
    ...(lockUp ? [`${lockUp.name}  (lock-up latch)`] : []),
  ]);
  return section(visible(`Chain ${number}: ${counted(cells.length, 'cell')}, from ${scanIn} to ${scanOut}`), lines);
}

export function writeScanReport({ design, pins, chains, changes, unrepaired, area }: ScanInsertion): string {
  const pinLines = [
    `test mode     ${pins.testMode}`,
    `test clock    ${pins.testClock}`,
    `scan enable   ${pins.scanEnable}`,
    ...pins.controls.map((name) => `set or clear  ${name}`),
  ];
  return [
    `Scan insertion for ${visible(design.top.name)}\n`,
    section('Added pins', pinLines),
    section('Area added', areaLines(area)),
    section('Not repaired', unrepaired.map(findingLine)),
    section('Changes', changes.map(findingLine)),
    ...chains.map(chainSection),
  ].join('\n');
}
