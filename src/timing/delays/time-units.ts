const NANOSECONDS = new Map([
  ['fs', 1e-6],
  ['ps', 1e-3],
  ['ns', 1],
  ['us', 1e3],
  ['ms', 1e6],
  ['s', 1e9],
]);

/** Of a time such as `100ps` or `1.5 ns`. A number without a unit is in ns. */
export function nanosecondsOf(text: string): number | undefined {
  const [, count, unit = 'ns'] = /^(\d+\.?\d*|\.\d+) ?([a-z]+)?$/.exec(text.trim().toLowerCase()) ?? [];
  const scale = NANOSECONDS.get(unit);
  return count === undefined || scale === undefined ? undefined : Number(count) * scale;
}
