/** The page that `size --html` writes: one file that loads nothing. */
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import type { Study } from '../../sizing/size.js';
import { describeRecommendation, SIZE_LEGEND, sizeRows } from '../size-table.js';
import { describePatterns } from '../summary.js';
import { type Chart, densityChart, memoryMapChart, ringFillChart, tradeOffChart } from './charts.js';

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
.pareto { background: #e7f2fb; }
.recommended { background: #ffe8d9; font-weight: 600; }
`;

const SCRIPT = `
Chart.defaults.animation = false;
Chart.defaults.maintainAspectRatio = false;
Chart.defaults.plugins.legend.labels.boxWidth = 12;
Chart.defaults.plugins.tooltip.callbacks.label = (item) => item.raw.tip;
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

function section(title: string, content: Chart | string): string {
  const body =
    typeof content === 'string'
      ? `<p>${escapeHtml(content)}</p>`
      : `<div class="chart"><canvas role="img" aria-label="${escapeHtml(title)}"></canvas>` +
        `<script type="application/json">${JSON.stringify(content).replaceAll('<', '\\u003c')}</script></div>`;
  return `<section><h2>${escapeHtml(title)}</h2>${body}</section>`;
}

function optionTable({ result: { options } }: Study): string {
  const { head, rows } = sizeRows(options);
  const cells = (tag: string, texts: string[]): string =>
    texts.map((text) => `<${tag}>${escapeHtml(text)}</${tag}>`).join('');
  const body = options.map(({ recommended, pareto }, row) => {
    const marked = recommended ? ' class="recommended"' : pareto ? ' class="pareto"' : '';
    return `<tr${marked}>${cells('td', rows[row])}</tr>`;
  });
  return `<div class="table"><table><thead><tr>${cells('th', head)}</tr></thead><tbody>\n${body.join('\n')}\n</tbody></table></div>`;
}

export async function writeSizePage(study: Study, title: string, command: string): Promise<string> {
  const { result, proof } = study;
  const noRing = 'The payload is in ROM, so there is no ring. Give --tester-mhz to stream it.';
  const sections = [
    section('Memory against test time', tradeOffChart(result.options)),
    section('Memory map of the recommended image', memoryMapChart(proof)),
    ...proof.cores.map(({ tests: { core } }) =>
      section(`Care-bit density${core.name ? ` of ${core.name}` : ''}`, densityChart(core.patterns.cubes)),
    ),
    section('Ring fill over time', (await ringFillChart(proof)) ?? noRing),
  ];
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
<p>${escapeHtml(describePatterns(proof.result.patterns))}</p>
<p><strong>Recommended:</strong> ${escapeHtml(describeRecommendation(result))}.</p>
<pre>${escapeHtml(command)}</pre>
${result.notes.map((note) => `<p>Note: ${escapeHtml(note)}</p>`).join('\n')}
<div class="charts">
${sections.join('\n')}
</div>
<h2>All options within the limits</h2>
<p>${escapeHtml(SIZE_LEGEND.join(' '))}</p>
${optionTable(study)}
<script>${chartLibrary()}</script>
<script>${SCRIPT}</script>
</body>
</html>
`;
}
