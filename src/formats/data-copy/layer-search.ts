/** The search for the layers' group sizes: a descending list in which each divides the one before. */
import { ScanpackError } from '../../base/errors.js';

export type Layers = readonly number[];

export const MAX_BUFFER_BITS = 4096;
export const MAX_LAYERS = 13;

/** What the user fixed. */
export interface LayerLimits {
  count?: number;
  first?: number;
  last?: number;
}

function divisors(of: number): number[] {
  const found: number[] = [];
  for (let divisor = 1; divisor <= of; divisor++) if (of % divisor === 0) found.push(divisor);
  return found;
}

function allowed(layers: Layers, { count, first, last }: LayerLimits): boolean {
  const nested = layers.every((size, i) => i === 0 || (size < layers[i - 1] && layers[i - 1] % size === 0));
  const fixed = [count ?? layers.length, first ?? layers[0], last ?? layers.at(-1)];
  const asFixed = fixed[0] === layers.length && fixed[1] === layers[0] && fixed[2] === layers.at(-1);
  return layers.length > 0 && nested && asFixed && layers[0] <= MAX_BUFFER_BITS && layers.every((size) => size > 0);
}

/** Some allowed layers that start with `layers`, with steps of about four and a last group of about four. */
function complete(layers: Layers, limits: LayerLimits): Layers | undefined {
  const size = layers[layers.length - 1];
  if (size <= 6 && allowed(layers, limits)) return layers;
  const distance = (next: number): number => Math.abs(Math.log(next / Math.max(4, size / 4)));
  const toCome = (limits.count ?? 0) - layers.length;
  const nexts = toCome === 0 || size < 2 ** toCome ? [] : divisors(size).slice(0, -1);
  for (const next of nexts.filter((n) => n % (limits.last ?? 1) === 0).sort((a, b) => distance(a) - distance(b))) {
    const found = complete([...layers, next], limits);
    if (found) return found;
  }
  return allowed(layers, limits) ? layers : undefined;
}

/** Allowed layers for each buffer size that has any; failing that, for the smallest size that has. */
export function startingLayers(buffers: readonly number[], limits: LayerLimits): Layers[] {
  const starts = (limits.first ? [limits.first] : buffers).map((buffer) => complete([buffer], limits));
  const found = starts.filter((layers) => layers !== undefined);
  const last = limits.last ?? 1;
  const smallest = complete([limits.first ?? last * 2 ** ((limits.count ?? 1) - 1)], limits);
  if (smallest) return [...found, smallest];
  throw new ScanpackError(
    'usage',
    `data-copy: no layers fit these parameters\n  each layer's group divides the one before, and the buffer has at most ${MAX_BUFFER_BITS} bits`,
  );
}

/** One layer more, one fewer, one of another size, or one step between two layers a little larger or smaller. */
export function neighbours(layers: Layers, limits: LayerLimits): Layers[] {
  const found: Layers[] = [2, 3, 4].map((factor) => [factor * layers[0], ...layers]);
  layers.forEach((size, i) => {
    const below = layers[i + 1] ?? 1;
    for (const step of [size / below - 1, size / below + 1]) {
      found.push(layers.map((other, j) => (j <= i ? (other / size) * step * below : other)));
    }
    found.push(layers.toSpliced(i, 1));
    for (const divisor of divisors(size))
      found.push(layers.toSpliced(i + 1, 0, divisor), layers.toSpliced(i + 1, 1, divisor));
  });
  return found.filter((other) => allowed(other, limits));
}

/** Best-first search: tries the starts, then the neighbours of the cheapest layers not yet explored, `trials` in all. */
export async function searchLayers(
  starts: readonly Layers[],
  limits: LayerLimits,
  trials: number,
  costOf: (layers: Layers) => Promise<number>,
): Promise<Layers> {
  const seen = new Set<string>();
  const tried: { layers: Layers; cost: number; explored: boolean }[] = [];
  for (let batch = starts; ; ) {
    for (const layers of batch) {
      if (seen.has(layers.join()) || (batch !== starts && seen.size >= trials)) continue;
      seen.add(layers.join());
      tried.push({ layers, cost: await costOf(layers), explored: false });
    }
    const next = tried.sort((a, b) => a.cost - b.cost).find(({ explored }) => !explored);
    if (!next || seen.size >= trials) return tried[0].layers;
    next.explored = true;
    batch = neighbours(next.layers, limits);
  }
}
