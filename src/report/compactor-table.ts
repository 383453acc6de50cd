/** The compactors that `size` compares, as rows for the terminal and for the page. */
import { duration, grouped, percent } from '../base/numbers.js';
import type { CompactorFigures, CompactorOption } from '../sizing/size-result.js';

const FIGURES: [title: string, cell: (figures: CompactorFigures) => string | undefined][] = [
  ['control bits', ({ controlBits }) => grouped(controlBits)],
  ['vectors', ({ vectors }) => grouped(vectors)],
  ['ROM', ({ romBytes }) => grouped(romBytes)],
  ['RAM', ({ ramBytes }) => grouped(ramBytes)],
  ['test time', ({ seconds }) => duration(seconds)],
  ['observability', ({ observability }) => percent(observability, 2)],
  ['coverage', ({ faultCoverage }) => faultCoverage?.toFixed(2).concat('%')],
  ['hidden faults', ({ hiddenFaults }) => (hiddenFaults === undefined ? undefined : grouped(hiddenFaults))],
];

export function compactorRows(options: CompactorOption[]): { head: string[]; rows: string[][] } {
  return {
    head: ['compactor', ...FIGURES.map(([title]) => title), 'added gates'],
    rows: options.map(({ name, chosen, inHardware, figures, addedGates }) => [
      `${chosen ? '>' : inHardware ? ' ' : '+'} ${name}`,
      ...FIGURES.map(([, cell]) => (figures && cell(figures)) ?? '-'),
      addedGates === undefined ? '-' : grouped(addedGates),
    ]),
  };
}

export function compactorLegend(options: CompactorOption[]): string[] {
  const lines = [
    'Each row is the recommended option with that compactor. Added gates count in two-input NANDs.',
    options.some(({ inHardware }) => !inHardware) && '+ marks those that need hardware which the port does not have.',
    options.some(({ addedGates }) => addedGates === undefined) && 'For the added gates, put Yosys on the PATH.',
    ...options.map(({ name, refusal }) => refusal !== undefined && `${name} was not built: ${refusal}.`),
  ];
  return lines.filter((line) => line !== false);
}
