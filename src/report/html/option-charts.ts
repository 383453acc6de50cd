/** The charts that compare options. */

import { duration, grouped } from '../../base/numbers.js';
import type { Study } from '../../sizing/size.js';
import { memoryBytes, type SizeOption } from '../../sizing/size-result.js';
import { optionName } from '../size-table.js';
import { axis, type Chart, Colour, dashedLine } from './chart.js';

/** Keeps points and limits off the edges of a logarithmic axis. */
const MARGIN = 1.1;

/** The ends are rounded outwards to a 1, 2 or 5, where the page puts its labels. */
function spanOf(values: number[]): { min: number; max: number } {
  const sorted = values.filter((value) => value > 0).sort((a, b) => a - b);
  const [least, most] = [sorted[0] / MARGIN, sorted[sorted.length - 1] * MARGIN];
  const stepsNear = (value: number): number[] =>
    [1, 2, 5, 10].map((step) => step * 10 ** Math.floor(Math.log10(value)));
  return {
    min: stepsNear(least).findLast((step) => step <= least) ?? least,
    max: stepsNear(most).find((step) => step >= most) ?? most,
  };
}

export function tradeOffChart({ result: { options }, excluded, maxSeconds }: Study): Chart {
  const points = (wanted: (option: SizeOption) => boolean, among = options): object[] =>
    among.filter(wanted).map((option) => ({
      x: memoryBytes(option),
      y: 1000 * option.run.seconds,
      tip: `${optionName(option)}, ${option.cpu}: ${grouped(memoryBytes(option))} bytes, ${duration(option.run.seconds)}`,
      name: option.pareto ? option.format : undefined,
    }));
  const series = (label: string, colour: string, data: object[], more: object): object => ({
    ...{ label, data, backgroundColor: colour, borderColor: colour },
    ...more,
  });
  const datasets = [
    series(
      'recommended',
      Colour.chosen,
      points(({ recommended }) => recommended),
      { pointRadius: 8, pointStyle: 'rectRot' },
    ),
    series(
      'Pareto front',
      Colour.front,
      points(({ pareto }) => pareto),
      { pointRadius: 4, showLine: true, stepped: 'before', named: true },
    ),
    series(
      'others',
      Colour.other,
      points(({ pareto }) => !pareto),
      { pointRadius: 3 },
    ),
  ];
  const { romBytes, ramBytes } = options[0].limits;
  // A limit on one memory alone does not bound their sum. The memory map shows it.
  const mostBytes = romBytes === undefined || ramBytes === undefined ? [] : [romBytes + ramBytes];
  const mostTime = maxSeconds === undefined ? [] : [1000 * maxSeconds];
  const all = [...options, ...excluded];
  const x = spanOf([...all.map(memoryBytes), ...mostBytes]);
  const y = spanOf([...all.map(({ run }) => 1000 * run.seconds), ...mostTime]);
  if (excluded.length > 0) {
    const crosses = { pointRadius: 4, pointStyle: 'crossRot' };
    datasets.push(
      series(
        'over a limit',
        Colour.limit,
        points(() => true, excluded),
        crosses,
      ),
    );
  }
  datasets.push(
    ...mostBytes.map((bytes) =>
      dashedLine('memory limit', Colour.limit, [
        [bytes, y.min],
        [bytes, y.max],
      ]),
    ),
    ...mostTime.map((ms) =>
      dashedLine('time limit', Colour.limit, [
        [x.min, ms],
        [x.max, ms],
      ]),
    ),
  );
  const logarithmic = { type: 'logarithmic' };
  const scales = {
    x: axis('ROM + RAM (bytes)', { ...logarithmic, ...x }),
    y: axis('test time (ms)', { ...logarithmic, ...y }),
  };
  return { type: 'scatter', data: { datasets }, options: { scales } };
}

/** The stars, after the other option with the least ROM. With a tester the payload takes no ROM, so it stands in. */
export function starsChart({ result: { options, stars }, excluded }: Study): Chart | undefined {
  if (!stars) return undefined;
  const bytesOf = ({ size, stream }: SizeOption): number => size.romBytes + 4 * (stream?.words ?? 0);
  const others = [...options, ...excluded].filter((option) => !stars.includes(option));
  const plain = others.toSorted((a, b) => bytesOf(a) - bytesOf(b)).slice(0, 1);
  const points = (among: SizeOption[]): object[] =>
    among.map((option) => ({
      x: 1000 * option.run.seconds,
      y: bytesOf(option),
      tip: `${optionName(option)}: ${grouped(bytesOf(option))} bytes, ${duration(option.run.seconds)}`,
      name: `${grouped(bytesOf(option))} B`,
    }));
  const series = (label: string, colour: string, data: object[]): object => ({
    ...{ label, data, backgroundColor: colour, borderColor: colour },
    ...{ pointRadius: 4, showLine: true, named: true },
  });
  const datasets = [
    ...plain.map((option) => series(optionName(option), Colour.chosen, points(plain))),
    series('stars', Colour.front, points(stars)),
  ];
  const all = [...plain, ...stars];
  const scales = {
    x: axis('test time (ms)', {
      type: 'logarithmic',
      ...spanOf(all.flatMap(({ run }) => [1000 * run.seconds, 1500 * run.seconds])),
    }),
    y: axis(stars[0].stream ? 'ROM and stream (bytes)' : 'ROM (bytes)', { min: 0, grace: '10%' }),
  };
  return { type: 'scatter', data: { datasets }, options: { scales } };
}
