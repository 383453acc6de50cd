/** What the page's charts share. They are Chart.js configurations, as plain data: a point's `tip` is its tooltip. */

export interface Chart {
  type: string;
  data: object;
  options: object;
}

export const Colour = { front: '#1f6fb2', chosen: '#d9480f', other: '#9aa5b1', limit: '#a61e4d' } as const;

export const axis = (text: string, settings: object = {}): object => ({ title: { display: true, text }, ...settings });

export const LINE = { showLine: true, pointRadius: 0, pointHitRadius: 4, borderWidth: 1.5 };

export function dashedLine(label: string, colour: string, ends: [x: number, y: number][]): object {
  const data = ends.map(([x, y]) => ({ x, y, tip: label }));
  return { ...LINE, label, data, borderColor: colour, backgroundColor: 'transparent', borderDash: [6, 4] };
}
