/** The charts of the recommended image. */

import { getField, popCount } from '../../base/bits.js';
import { counted, grouped, hex32, percent } from '../../base/numbers.js';
import type { Placed } from '../../image/link.js';
import { type CubeSet, careRow } from '../../patterns/cube-set.js';
import { preludeVectors } from '../../pipeline/generate/test-set.js';
import type { Proof } from '../../pipeline/run/run.js';
import { coverageCurve } from '../../sizing/coverage-curve.js';
import { backlogs } from '../../stream/ring-trials.js';
import { arrivalCycles } from '../../stream/tester-timing.js';
import { axis, type Chart, Colour, dashedLine, LINE } from './chart.js';

const PART_COLOURS = ['#5c677d', '#9aa5b1', '#1f6fb2', '#74b3e3', '#2b8a3e', '#8ce99a', '#d9480f', '#ffc078'];
const NO_LEGEND = { legend: { display: false } };

/** The map is cut off at this many times the memory in use, or a far limit would leave its parts too small to see. */
const MAX_MAP_SCALE = 4;

export function memoryMapChart({ placement, result }: Proof): Chart {
  const { routines, stepTable, payloads, ring, state, stack, work, program } = placement;
  const parts = (region: 'ROM' | 'RAM', origin: number, placed: [string, Placed | undefined][]): object[] =>
    placed.flatMap(([name, part]) => {
      if (!part?.size) return [];
      const offset = part.address - origin;
      const tip = `${name}: ${grouped(part.size)} bytes at ${hex32(part.address)}`;
      return {
        label: `${name} (${grouped(part.size)} B)`,
        data: [{ x: [offset, offset + part.size], y: region, tip }],
      };
    });
  const datasets = [
    ...parts('ROM', program.soc.rom.origin, [
      ...routines
        .map((routine): [string, Placed] => [`${routine.name} code`, routine])
        .toSpliced(1, 0, ['steps', stepTable]),
      ...payloads.map((payload, step): [string, Placed | undefined] => [
        `data: ${program.steps[step].purpose}`,
        payload,
      ]),
    ]),
    ...parts('RAM', program.soc.ram.origin, [
      ['ring', ring],
      ['X-canceling state', state],
      ['stack', stack],
      ['work area', work],
    ]),
  ].map((dataset, index) => ({
    ...dataset,
    grouped: false,
    backgroundColor: PART_COLOURS[index % PART_COLOURS.length],
  }));
  const limits = Object.entries({ ROM: result.limits.romBytes, RAM: result.limits.ramBytes }).flatMap(
    ([region, bytes]) => (bytes === undefined ? [] : { region, bytes }),
  );
  const frames = limits.map(({ region, bytes }) => {
    const label = `${region} limit (${grouped(bytes)} B)`;
    const outline = {
      backgroundColor: 'transparent',
      borderColor: Colour.limit,
      borderWidth: 1.5,
      borderSkipped: false,
    };
    return { label, data: [{ x: [0, bytes], y: region, tip: label }], grouped: false, barPercentage: 1.05, ...outline };
  });
  const farthest = MAX_MAP_SCALE * Math.max(result.size.romBytes, result.size.ramBytes);
  const max = limits.some(({ bytes }) => bytes > farthest) ? farthest : undefined;
  const options = { indexAxis: 'y', scales: { x: axis('bytes from the start of the region', { min: 0, max }) } };
  return { type: 'bar', data: { labels: ['ROM', 'RAM'], datasets: [...datasets, ...frames] }, options };
}

const MAX_FILL_POINTS = 1200;

/** Where many reads share a point, it shows the fullest. */
export async function ringFillChart({ stream, placement }: Proof): Promise<Chart | undefined> {
  if (!stream) return undefined;
  const { trials, feed } = stream;
  const { cpuMhz } = placement.program.soc;
  const { readCycles, cycles } = await trials.send(feed);
  const fills = backlogs(arrivalCycles(trials.words, feed, cpuMhz), readCycles);
  const step = Math.ceil(fills.length / MAX_FILL_POINTS);
  const data = Array.from({ length: Math.ceil(fills.length / step) }, (_, point) => {
    const y = fills.subarray(point * step, (point + 1) * step).reduce((most, fill) => Math.max(most, fill));
    return {
      x: readCycles[point * step] / cpuMhz / 1000,
      y,
      tip: `${grouped(y)} waiting when word ${grouped(point * step)} is read`,
    };
  });
  const limit = [0, cycles / cpuMhz / 1000].map((x) => ({
    x,
    y: feed.ringWords,
    tip: `${grouped(feed.ringWords)} words`,
  }));
  const datasets = [
    { ...LINE, label: 'words waiting', data, borderColor: Colour.front },
    { ...LINE, label: 'ring size', data: limit, borderColor: Colour.chosen, borderDash: [6, 4] },
  ];
  const scales = { x: axis('time (ms)'), y: axis('words', { min: 0, grace: '10%', ticks: { precision: 0 } }) };
  return { type: 'scatter', data: { datasets }, options: { scales } };
}

const MAX_COVERAGE_POINTS = 600;

/** `undefined` for a core without a netlist. */
export async function coverageChart({ cores, result }: Proof, core: number): Promise<Chart | undefined> {
  const { tests } = cores[core];
  const { responses } = tests.core;
  if (responses.source !== 'netlist') return undefined;
  const curve = await coverageCurve(cores[core], responses);
  const [random, vectors] = [preludeVectors(tests), curve.length - 1];
  const stretch = (label: string, colour: string, from: number, to: number): object => {
    const steps = Math.min(to - from, MAX_COVERAGE_POINTS);
    const data = Array.from({ length: steps + 1 }, (_, step) => {
      const x = from + Math.round((step * (to - from)) / steps);
      return { x, y: curve[x], tip: `${curve[x].toFixed(2)}% after ${counted(x, 'vector')}` };
    });
    return { ...LINE, label, data, borderColor: colour, backgroundColor: colour, borderWidth: 2 };
  };
  const verdict = (result.cores?.[core] ?? result).coverage?.faultCoverage ?? curve[vectors];
  const datasets = [
    ...(random > 0 ? [stretch('pseudo-random vectors', Colour.other, 0, random)] : []),
    stretch(tests.centres ? 'stars' : 'stored vectors', Colour.front, random, vectors),
    dashedLine(`the image's verdict: ${verdict.toFixed(2)}%`, Colour.chosen, [
      [0, verdict],
      [vectors, verdict],
    ]),
  ];
  const scales = {
    x: axis('vectors applied', { min: 0, max: vectors, ticks: { precision: 0 } }),
    y: axis('faults that the captures show (%)', { min: 0, max: 100 }),
  };
  return { type: 'scatter', data: { datasets }, options: { scales } };
}

const DENSITY_TILES = { across: 96, down: 40 };

function careBitsIn(cubes: CubeSet, vectors: number[], cells: number[]): number {
  let count = 0;
  for (let vector = vectors[0]; vector < vectors[1]; vector++) {
    const care = careRow(cubes, vector);
    for (let cell = cells[0]; cell < cells[1]; cell += 32)
      count += popCount(getField(care, cell, Math.min(32, cells[1] - cell)));
  }
  return count;
}

export function densityChart(cubes: CubeSet): Chart {
  const spans = (total: number, most: number): number[][] => {
    const count = Math.min(total, most);
    return Array.from({ length: count }, (_, i) => [i, i + 1].map((edge) => Math.floor((edge * total) / count)));
  };
  const rows = spans(cubes.vectors, DENSITY_TILES.down);
  const tiles = rows.flatMap((vectors) =>
    spans(cubes.cells, DENSITY_TILES.across).map((cells) => {
      const density = careBitsIn(cubes, vectors, cells) / ((vectors[1] - vectors[0]) * (cells[1] - cells[0]));
      return { x: cells, y: `${vectors[0]}`, tip: `${percent(density)} care bits`, density };
    }),
  );
  const densest = Math.max(...tiles.map(({ density }) => density), Number.EPSILON);
  const backgroundColor = tiles.map(({ density }) => `hsl(207 70% ${Math.round(98 - 75 * (density / densest))}%)`);
  const dataset = {
    data: tiles.map(({ density: _, ...tile }) => tile),
    backgroundColor,
    barPercentage: 1,
    categoryPercentage: 1,
    inflateAmount: 0.5,
  };
  const scales = {
    x: axis(`cell (darkest: ${percent(densest, 0)} care bits)`, { min: 0, max: cubes.cells, grid: { display: false } }),
    y: axis('vector', { grid: { display: false }, ticks: { maxTicksLimit: 8 } }),
  };
  const data = { labels: rows.map(([first]) => `${first}`), datasets: [dataset] };
  return { type: 'bar', data, options: { indexAxis: 'y', scales, plugins: NO_LEGEND } };
}
