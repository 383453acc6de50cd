/** The page that `size --html` writes: one file that loads nothing. */
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { percent } from '../../base/numbers.js';
import { foldOptions, NEARLY_ALIKE } from '../../sizing/near-duplicates.js';
import type { Study } from '../../sizing/size.js';
import type { SizeOption } from '../../sizing/size-result.js';
import { compactorLegend, compactorRows } from '../compactor-table.js';
import { describeCheck, describeRecommendation, SIZE_LEGEND, STARS_LEGEND, sizeRows, starRows } from '../size-table.js';
import { describePatterns } from '../summary.js';
import type { Chart } from './chart.js';
import { coverageChart, densityChart, memoryMapChart, ringFillChart } from './image-charts.js';
import { starsChart, tradeOffChart } from './option-charts.js';

const STYLE = `
body { font: 15px/1.45 system-ui, sans-serif; color: #1f2933; max-width: 1180px; margin: 1.5em auto; padding: 0 1em; }
h1 { font-size: 1.5em; margin-bottom: 0; overflow-wrap: anywhere; }
h2 { font-size: 1.05em; margin: 0.8em 0 0.3em; overflow-wrap: anywhere; }
p { margin: 0.4em 0; }
pre { background: #f0f4f8; padding: 0.6em; margin: 0.4em 0; white-space: pre-wrap; overflow-wrap: anywhere; }
.charts { display: grid; grid-template-columns: repeat(auto-fit, minmax(min(460px, 100%), 1fr)); gap: 0 2em; }
.chart { position: relative; height: 300px; }
.table { overflow-x: auto; }
table { border-collapse: collapse; width: 100%; font-size: 13px; font-variant-numeric: tabular-nums; }
th, td { text-align: right; padding: 0.15em 0.6em; white-space: pre; border-bottom: 1px solid #e4e7eb; }
th:first-child, td:first-child { text-align: left; }
label { color: #1f6fb2; cursor: pointer; font-weight: 400; margin-left: 0.6em; }
label input { margin: 0 0.3em 0 0; vertical-align: middle; }
tbody:not(:has(input:checked)) tr + tr { display: none; }
tbody tr + tr td:first-child { padding-left: 2em; }
li { overflow-wrap: anywhere; }
.pareto { background: #e7f2fb; }
.recommended { background: #ffe8d9; font-weight: 600; }
`;

const SCRIPT = `
Chart.defaults.animation = false;
Chart.defaults.maintainAspectRatio = false;
Chart.defaults.plugins.legend.labels.boxWidth = 12;
Chart.defaults.plugins.tooltip.callbacks.label = (item) => item.raw.tip;
Chart.defaults.scales.logarithmic.ticks.callback = (value) => value.toLocaleString('en', { maximumSignificantDigits: 1 });
Chart.defaults.scales.logarithmic.afterBuildTicks = (axis) => {
  axis.ticks = axis.ticks.filter(({ value }) => /^[125][.]0e/.test(value.toExponential(1))).map(({ value }) => ({ value }));
};
Chart.register({
  id: 'names',
  afterDatasetDraw({ ctx, data }, { index, meta }) {
    const dataset = data.datasets[index];
    if (!dataset.named) return;
    ctx.fillStyle = dataset.borderColor;
    ctx.font = '12px sans-serif';
    ctx.textAlign = 'left';
    meta.data.forEach(({ x, y }, point) => {
      if (dataset.data[point].name !== dataset.data[point - 1]?.name) ctx.fillText(dataset.data[point].name, x + 8, y - 8);
    });
  },
});
for (const canvas of document.querySelectorAll('canvas')) new Chart(canvas, JSON.parse(canvas.nextElementSibling.text));
`;

const POLICY = "default-src 'none'; script-src 'unsafe-inline'; style-src 'unsafe-inline'; img-src data:";

function escapeHtml(text: string): string {
  return text.replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);
}

function chartLibrary(): string {
  const folder = dirname(createRequire(import.meta.url).resolve('chart.js'));
  return readFileSync(join(folder, 'chart.umd.min.js'), 'utf8').replace(/\/\/# sourceMappingURL=.*/, '');
}

/** Nothing, where the image has nothing to draw. */
function section(title: string, chart: Chart | undefined): string[] {
  if (!chart) return [];
  const canvas = `<canvas role="img" aria-label="${escapeHtml(title)}"></canvas>`;
  const data = `<script type="application/json">${JSON.stringify(chart).replaceAll('<', '\\u003c')}</script>`;
  return [`<section><h2>${escapeHtml(title)}</h2><div class="chart">${canvas}${data}</div></section>`];
}

const FOLDING = `A format's variants within ${percent(NEARLY_ALIKE, 0)} of each other in memory and time are folded into one row.`;

function cells(tag: string, texts: string[]): string {
  return texts.map((text) => `<${tag}>${escapeHtml(text)}</${tag}>`).join('');
}

function compactorTable({ result: { compactors } }: Study): string {
  if (!compactors) return '';
  const { head, rows } = compactorRows(compactors);
  const bodies = rows.map(
    (row, at) => `<tbody><tr${compactors[at].chosen ? ' class="recommended"' : ''}>${cells('td', row)}</tr></tbody>`,
  );
  return `<h2>Compactors</h2><p>${escapeHtml(compactorLegend(compactors).join(' '))}</p>
<div class="table"><table><thead><tr>${cells('th', head)}</tr></thead>\n${bodies.join('\n')}\n</table></div>`;
}

function starTable({ result: { stars } }: Study): string {
  if (!stars) return '';
  const { head, rows } = starRows(stars);
  const bodies = rows.map((row) => `<tbody><tr>${cells('td', row)}</tr></tbody>`);
  return `<h2>Stars</h2><p>${escapeHtml(STARS_LEGEND)}</p>
<div class="table"><table><thead><tr>${cells('th', head)}</tr></thead>\n${bodies.join('\n')}\n</table></div>`;
}

function optionTable({ result: { options } }: Study): string {
  const { head, rows } = sizeRows(options);
  const row = (option: SizeOption, folded: number): string => {
    const [name, ...figures] = rows[options.indexOf(option)];
    const marked = option.recommended ? ' class="recommended"' : option.pareto ? ' class="pareto"' : '';
    const toggle = folded > 0 ? `<label><input type="checkbox">show ${folded} alike</label>` : '';
    return `<tr${marked}><td>${escapeHtml(name)}${toggle}</td>${cells('td', figures)}</tr>`;
  };
  const bodies = foldOptions(options).map(
    ([best, ...alike]) => `<tbody>${row(best, alike.length)}${alike.map((option) => row(option, 0)).join('')}</tbody>`,
  );
  return `<div class="table"><table><thead><tr>${cells('th', head)}</tr></thead>\n${bodies.join('\n')}\n</table></div>`;
}

function noteList(notes: string[]): string {
  if (notes.length === 0) return '';
  return `<h2>Notes</h2><ul>${notes.map((note) => `<li>${escapeHtml(note)}</li>`).join('\n')}</ul>`;
}

export async function writeSizePage(study: Study, title: string, command: string): Promise<string> {
  const { result, proof } = study;
  const sections = [
    ...section('ROM against test time', starsChart(study)),
    ...section('Memory against test time', tradeOffChart(study)),
    ...section('Memory map of the recommended image', memoryMapChart(proof)),
  ];
  for (const [index, { tests }] of proof.cores.entries()) {
    const ofCore = tests.core.name ? ` of ${tests.core.name}` : '';
    sections.push(
      ...section(`Coverage${ofCore} against vectors`, await coverageChart(proof, index)),
      ...section(`Care-bit density${ofCore}`, tests.centres ? undefined : densityChart(tests.cubes)),
    );
  }
  sections.push(...section('Ring fill over time', await ringFillChart(proof)));
  return `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="${POLICY}">
<link rel="icon" href="data:,">
<title>scanpack size: ${escapeHtml(title)}</title>
<style>${STYLE}</style>
</head>
<body>
<h1>On-chip memory for ${escapeHtml(title)}</h1>
<p>${escapeHtml(describePatterns(proof.result.patterns))}. Responses are ${escapeHtml(describeCheck(result.options[0]))}.</p>
<p><strong>Recommended:</strong> ${escapeHtml(describeRecommendation(result))}.</p>
<pre>${escapeHtml(command)}</pre>
<div class="charts">
${sections.join('\n')}
</div>
<h2>All options within the limits</h2>
<p>${escapeHtml([...SIZE_LEGEND, FOLDING].join(' '))}</p>
${optionTable(study)}
${starTable(study)}
${compactorTable(study)}
${noteList(result.notes)}
<script>${chartLibrary()}</script>
<script>${SCRIPT}</script>
</body>
</html>
`;
}
