/** The options of `size` as rows, for the terminal and for the page. */

import { counted, duration, grouped } from '../base/numbers.js';
import { describeParams } from '../coding/params.js';
import { type CompactorOption, memoryBytes, type SizeOption, type SizeResult } from '../sizing/size-result.js';
import { compactorLegend, compactorRows } from './compactor-table.js';
import { PARETO_FRONT, WEIGHTED_TRANSITIONS } from './explanations.js';
import { plainTable } from './plain-table.js';
import { describePatterns, field } from './summary.js';

interface Column {
  title: string;
  cell(option: SizeOption): string;
  /** Left out when it is the same for every option. Any column is when no option has a value for it. */
  swept?: boolean;
}

export function optionName({ format, build, relaxed }: SizeOption): string {
  const name = describeParams(format, build.params);
  return relaxed?.centres ? `${name} (${counted(relaxed.patterns.vectors, 'vector')})` : name;
}

const COLUMNS: Column[] = [
  {
    title: 'format',
    cell: (option) => `${option.recommended ? '>' : option.pareto ? '*' : ' '} ${optionName(option)}`,
  },
  { title: 'CPU', cell: ({ cpu }) => cpu, swept: true },
  { title: 'chains', cell: ({ chains }) => grouped(chains), swept: true },
  { title: 'tester MHz', cell: ({ stream }) => `${stream?.testerMhz}`, swept: true },
  { title: 'compactor', cell: ({ responses }) => responses?.compactor ?? '-', swept: true },
  { title: 'code', cell: ({ size }) => grouped(size.codeBytes) },
  { title: 'payload', cell: ({ size }) => grouped(size.payloadBits / 8) },
  { title: 'ROM', cell: ({ size }) => grouped(size.romBytes) },
  { title: 'RAM', cell: ({ size }) => grouped(size.ramBytes) },
  { title: 'ROM + RAM', cell: (option) => grouped(memoryBytes(option)) },
  { title: 'stack', cell: ({ size }) => grouped(size.stackBytes) },
  { title: 'ring', cell: ({ stream }) => (stream ? grouped(stream.ringWords) : '-') },
  { title: 'cycles', cell: ({ run }) => grouped(run.cycles) },
  { title: 'test time', cell: ({ run }) => duration(run.seconds) },
  { title: 'coverage', cell: ({ coverage }) => coverage?.faultCoverage?.toFixed(2).concat('%') ?? '-' },
  { title: 'mean power', cell: ({ power }) => grouped(power.average) },
  { title: 'peak power', cell: ({ power }) => grouped(power.peak) },
];

export const SIZE_LEGEND = [
  'Sizes are in bytes, the ring is in words, and power is in weighted transitions. RAM includes stack and ring.',
  'The rows are sorted by ROM + RAM.',
  WEIGHTED_TRANSITIONS,
  `* marks the Pareto front: ${PARETO_FRONT}.`,
  '> marks the recommended option.',
];

export function sizeRows(options: SizeOption[]): { head: string[]; rows: string[][] } {
  const columns = COLUMNS.filter(({ swept, cell }) => {
    const cells = new Set(options.map(cell));
    return cells.size > 1 || !(swept || cells.has('-'));
  });
  return {
    head: columns.map(({ title }) => title),
    rows: options.map((option) => columns.map(({ cell }) => cell(option))),
  };
}

export function recommendedOf({ options }: SizeResult): SizeOption {
  return options.find(({ recommended }) => recommended) as SizeOption;
}

export function describeRecommendation(result: SizeResult): string {
  const option = recommendedOf(result);
  const memory = `${grouped(option.size.romBytes)} bytes of ROM and ${grouped(option.size.ramBytes)} of RAM`;
  return `${optionName(option)} on ${option.cpu}: ${memory}, ${duration(option.run.seconds)}; ${result.reason}`;
}

/** What the images hold besides their vectors. */
export function describeCheck({ responses, cores }: SizeOption): string {
  const isChecked = responses !== undefined || cores?.some((core) => core.responses);
  return isChecked
    ? 'checked: the figures include the signature check'
    : 'not checked: with --netlist, --responses or --signature the figures include the signature check';
}

function compactorLines(compactors: CompactorOption[]): string[] {
  const { head, rows } = compactorRows(compactors);
  return [plainTable(head, rows), '', ...compactorLegend(compactors), ''];
}

export const STARS_LEGEND =
  'Stars spend test time to save ROM, and keep only the faults. Give `build` the flag in the first column.';

export function starRows(stars: SizeOption[]): { head: string[]; rows: string[][] } {
  return {
    head: ['stars with', 'centres', 'vectors', 'payload', 'ROM', 'RAM', 'test time'],
    rows: stars.map(({ build: { maxVectors, maxSeconds = 0 }, relaxed, size, run }) => [
      maxVectors ? `--max-vectors ${maxVectors}` : `--max-time ${duration(maxSeconds).replace(' ', '')}`,
      ...[
        relaxed?.centres ?? 0,
        relaxed?.patterns.vectors ?? 0,
        size.payloadBits / 8,
        size.romBytes,
        size.ramBytes,
      ].map(grouped),
      duration(run.seconds),
    ]),
  };
}

function starLines(stars: SizeOption[]): string[] {
  const { head, rows } = starRows(stars);
  return [plainTable(head, rows), '', STARS_LEGEND, ''];
}

export function sizeSummary(result: SizeResult, command: string): string[] {
  const { head, rows } = sizeRows(result.options);
  return [
    field('patterns', describePatterns(result.options[0].patterns)),
    field('responses', describeCheck(result.options[0])),
    '',
    plainTable(head, rows),
    '',
    ...SIZE_LEGEND,
    ...(result.overLimits > 0 ? [`Left out for breaking a limit: ${counted(result.overLimits, 'option')}.`] : []),
    '',
    ...(result.stars ? starLines(result.stars) : []),
    ...(result.compactors ? compactorLines(result.compactors) : []),
    field('recommended', describeRecommendation(result)),
    field('build it', command),
  ];
}
