import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { chromium } from 'playwright-core';
import { expect, it, onTestFinished } from 'vitest';
import { projectRoot, scanpack } from '../support/command.js';
import { randomCubeStrings } from '../support/cubes.js';
import { findOnPath } from '../support/environment.js';
import { describeWith } from '../support/needs.js';
import { scratchFolder } from '../support/scratch.js';

describeWith(['chromium'], 'the page of `size --html`', () => {
  it("draws every chart offline, and shows users' names as text", async () => {
    const name = '</script><img src=x onerror="document.title=1"><!--';
    const cwd = scratchFolder({
      'cubes.txt': randomCubeStrings({ vectors: 40, cells: 200, density: 0.15 }).join('\n'),
      '<b>&.json': JSON.stringify({ cores: [{ name, patterns: 'cubes.txt' }], tester: { mhz: 20 } }),
    });
    const args = ['size', '--soc', '<b>&.json', '--format', 'raw,block,linear,fdr', '--html', 'size.html', '--json'];
    const { options } = scanpack(args, { cwd }).json;

    const browser = await chromium.launch({ executablePath: findOnPath('chromium') });
    onTestFinished(() => browser.close());
    const page = await (await browser.newContext({ offline: true })).newPage();
    const [problems, requests] = [[], []];
    page.on('pageerror', (error) => problems.push(error.message));
    page.on('console', (message) => message.type() === 'error' && problems.push(message.text()));
    page.on('request', (request) => requests.push(request.url()));
    const url = pathToFileURL(join(cwd, 'size.html')).href;
    await page.goto(url);

    expect({ problems, requests }).toEqual({ problems: [], requests: [url] });
    expect(await page.textContent('h1')).toBe('On-chip memory for <b>&.json');
    expect(await page.locator('h2').allTextContents()).toContain(`Care-bit density of ${name}`);
    expect(await page.locator('img, b').count()).toBe(0);
    expect(await page.locator('tbody tr').count()).toBe(options.length);
    const charts = await page.$$eval('canvas', (canvases) =>
      canvases.map((canvas) => {
        const { data } = canvas.getContext('2d').getImageData(0, 0, canvas.width, canvas.height);
        const coloured = data.filter((red, at) => at % 4 === 0 && Math.abs(red - data[at + 2]) > 40).length;
        return { coloured, series: globalThis.Chart.getChart(canvas).data.datasets.map((set) => set.data) };
      }),
    );
    expect(charts.map(({ coloured }) => coloured > 300)).toEqual([true, true, true, true]);
    expect(charts[0].series[1].length).toBe(options.filter(({ pareto }) => pareto).length);
    const { ringWords } = options.find(({ recommended }) => recommended).stream;
    expect(Math.max(...charts[3].series[0].map(({ y }) => y))).toBe(ringWords);
  });

  it('draws coverage and the limits, folds rows that are alike, and has no ring chart without a ring', async () => {
    const example = (name) => join(projectRoot, 'examples/self-test', name);
    const cwd = scratchFolder();
    const flags = '--format raw,linear --rom 4K --ram 1K --max-time 2ms --effort quick --html size.html --json';
    const args = ['size', example('patterns.txt'), '--netlist', example('core.v'), ...flags.split(' ')];
    const { options } = scanpack(args, { cwd }).json;
    const browser = await chromium.launch({ executablePath: findOnPath('chromium') });
    onTestFinished(() => browser.close());
    const page = await browser.newPage();
    await page.goto(pathToFileURL(join(cwd, 'size.html')).href);

    expect((await page.locator('h2').allTextContents()).join()).not.toContain('Ring');
    const [tradeOff, map, coverage] = await page.$$eval('canvas', (canvases) =>
      canvases.map((canvas) =>
        globalThis.Chart.getChart(canvas).data.datasets.map(({ label, data }) => ({ label, data })),
      ),
    );
    const [memoryLimit, timeLimit] = tradeOff.slice(-2).map(({ data }) => data[0]);
    expect([memoryLimit.x, timeLimit.y]).toEqual([5120, 2]);
    expect(map.slice(-2).map(({ data }) => data[0].x[1])).toEqual([4096, 1024]);
    // The core has no chains yet, so the captures show all that the verdict does.
    const recommended = options.find((option) => option.recommended);
    expect(coverage[0].data.at(-1).y).toBeCloseTo(recommended.coverage.faultCoverage);

    const sums = await page.locator('tbody tr:first-child td:nth-child(6)').allTextContents();
    expect(Number(sums[0].replace(',', ''))).toBe(options[0].size.romBytes + options[0].size.ramBytes);
    expect(await page.locator('tbody tr:visible').count()).toBeLessThan(options.length);
    for (const toggle of await page.locator('input').all()) await toggle.check();
    expect(await page.locator('tbody tr:visible').count()).toBe(options.length);
  });
});
