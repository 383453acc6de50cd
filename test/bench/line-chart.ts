const [WIDTH, HEIGHT, LEFT, TOP, RIGHT, BOTTOM] = [640, 380, 60, 20, 620, 330];
const COLORS = ['#0072b2', '#d55e00', '#009e73', '#cc79a7'];
const TICKS = 5;

/** An SVG of `curves`, each a list of points by its name. Both axes start at 0, and have a `label` and a `most`. */
export function lineChart(curves, { x, y }) {
  const across = (value) => (LEFT + ((RIGHT - LEFT) * value) / x.most).toFixed(1);
  const up = (value) => (BOTTOM - ((BOTTOM - TOP) * value) / y.most).toFixed(1);
  const grid = Array.from({ length: TICKS + 1 }, (_, tick) => {
    const [atX, atY] = [(tick * x.most) / TICKS, (tick * y.most) / TICKS];
    return [
      `<path d="M${across(atX)} ${TOP}V${BOTTOM}M${LEFT} ${up(atY)}H${RIGHT}" stroke="#ddd"/>`,
      `<text x="${across(atX)}" y="${BOTTOM + 18}" text-anchor="middle">${atX}</text>`,
      `<text x="${LEFT - 8}" y="${up(atY)}" dy="4" text-anchor="end">${atY}</text>`,
    ];
  });
  const lines = Object.entries(curves).map(([name, points], at) => {
    const shown = points.filter(([value]) => value <= x.most).map(([a, b]) => `${across(a)},${up(b)}`);
    return [
      `<polyline points="${shown.join(' ')}" fill="none" stroke="${COLORS[at]}" stroke-width="2"/>`,
      `<text x="${RIGHT - 80}" y="${BOTTOM - 90 + 20 * at}" fill="${COLORS[at]}">${name}</text>`,
    ];
  });
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 ${WIDTH} ${HEIGHT}" font-family="sans-serif" font-size="13">`,
    `<title>${y.label} against ${x.label}</title>`,
    `<rect width="${WIDTH}" height="${HEIGHT}" fill="#fff"/>`,
    ...grid.flat(),
    ...lines.flat(),
    `<text x="${(LEFT + RIGHT) / 2}" y="${HEIGHT - 10}" text-anchor="middle">${x.label}</text>`,
    `<text transform="translate(18 ${(TOP + BOTTOM) / 2}) rotate(-90)" text-anchor="middle">${y.label}</text>`,
    '</svg>\n',
  ].join('\n');
}
