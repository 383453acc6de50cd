/** Encodes a core with the recipes that stand a chance. */

import { counted, grouped, percent } from '../../base/numbers.js';
import { describeParams } from '../../coding/params.js';
import { overflows, place } from '../../image/link.js';
import { countCareBits } from '../../patterns/cube-set.js';
import type { Core } from '../../soc/cores.js';
import type { Soc } from '../../soc/soc.js';
import { programFor } from '../link/program.js';
import { isAuto, type PackOptions, powerError, type Recipe, variantsOf } from '../plan/options.js';
import { type Attempts, type EncodedCore, measurePower, type Refusal, tryEach } from './encode-core.js';
import { sampleOf } from './sample.js';

export interface Candidates {
  encodings: EncodedCore[];
  notes: string[];
}

/** Of a large set's recipes, this many are encoded in full, if their estimates are this near to the best. */
const MAX_FINALISTS = 3;
const FINALIST_MARGIN = 0.05;

/** Past this many care bits, a slow format is encoded in full only if its estimate is the best by this share. */
const SLOW = { careBits: 500_000, leastGain: 0.01 };

const powerVerdicts = new WeakMap<EncodedCore, boolean>();

export function withinPower(encoded: EncodedCore, options: PackOptions): boolean {
  if (options.maxPower?.average === undefined && options.maxPower?.peak === undefined) return true;
  if (!powerVerdicts.has(encoded)) powerVerdicts.set(encoded, !powerError(measurePower(encoded), options));
  return powerVerdicts.get(encoded) === true;
}

/** ROM is left out: when the smallest payload does not fit, no other will. */
function withinLimits(encoded: EncodedCore, soc: Soc, options: PackOptions): boolean {
  const over = overflows(place(programFor([encoded], soc)));
  return over.every(({ region }) => region === 'ROM') && withinPower(encoded, options);
}

/** With `auto`, a format that needs too much RAM or power gets a second chance with its variants. */
async function encodeWithFallbacks(core: Core, recipes: Recipe[], soc: Soc, options: PackOptions): Promise<Attempts> {
  const { encodings, refusals } = await tryEach(core, recipes, soc, options);
  const over = isAuto(options) ? encodings.filter((encoded) => !withinLimits(encoded, soc, options)) : [];
  const variants = over.flatMap(({ recipe }) => variantsOf(recipe));
  const fallbacks = await tryEach(core, variants, soc, options);
  return { encodings: [...encodings, ...fallbacks.encodings], refusals };
}

export function describeRefusal({ recipe, error }: Refusal): string {
  return `${describeParams(recipe.format.name, recipe.params)} was left out: ${error.message.split('\n')[0]}`;
}

/** Refusals are notes, as long as some recipe is left. */
function candidatesFrom({ encodings, refusals }: Attempts, notes: string[] = []): Candidates {
  if (encodings.length === 0) throw refusals[0].error;
  return { encodings, notes: [...notes, ...refusals.map(describeRefusal)] };
}

export interface Estimate {
  /** The sample's encoding. */
  encoded: EncodedCore;
  payloadBytes: number;
  codeBytes: number;
}

const bytesOf = ({ payloadBytes, codeBytes }: Estimate): number => payloadBytes + codeBytes;

/** Smallest first. */
export async function estimate(
  core: Core,
  sample: Core,
  recipes: Recipe[],
  soc: Soc,
  options: PackOptions,
): Promise<{ estimates: Estimate[]; refusals: Refusal[] }> {
  const [whole, part] = [core, sample].map(({ patterns: { cubes } }) => cubes.vectors * cubes.cells);
  const { encodings, refusals } = await tryEach(sample, recipes, soc, options);
  const estimates = encodings.map((encoded) => ({
    encoded,
    codeBytes: place(programFor([encoded], soc)).codeBytes,
    payloadBytes: (encoded.payload.byteLength * whole) / part,
  }));
  return { estimates: estimates.sort((a, b) => bytesOf(a) - bytesOf(b)), refusals };
}

export function describeSample({ patterns: { cubes } }: Core): string {
  return `a sample of ${counted(cubes.vectors, 'vector')} × ${grouped(cubes.cells)} cells`;
}

export async function candidatesFor(
  core: Core,
  recipes: Recipe[],
  soc: Soc,
  options: PackOptions,
): Promise<Candidates> {
  const sample = recipes.length > 1 && options.effort !== 'thorough' ? sampleOf(core) : undefined;
  if (!sample) return candidatesFrom(await encodeWithFallbacks(core, recipes, soc, options));

  const { estimates, refusals } = await estimate(core, sample, recipes, soc, options);
  const veryLarge = countCareBits(core.patterns.cubes) > SLOW.careBits;
  const isSlow = ({ encoded }: Estimate): boolean => veryLarge && encoded.format.slow === true;
  const price = (entry: Estimate): number => bytesOf(entry) * (isSlow(entry) ? 1 + SLOW.leastGain : 1);
  const encodings: EncodedCore[] = [];
  const dropped: Estimate[] = [];
  for (const [rank, entry] of estimates.toSorted((a, b) => price(a) - price(b)).entries()) {
    // A gain on the sample's short vectors can vanish on whole ones, and then the runners-up are back in the race.
    const achieved = Math.min(...encodings.map(({ payload }) => payload.byteLength));
    const toBeat = Math.max(bytesOf(estimates[0]), achieved);
    const hopeless = rank >= MAX_FINALISTS || bytesOf(entry) > (1 + FINALIST_MARGIN) * toBeat;
    if ((hopeless || isSlow(entry)) && encodings.some((encoded) => withinLimits(encoded, soc, options))) {
      dropped.push(entry);
      continue;
    }
    const attempts = await encodeWithFallbacks(core, [entry.encoded.recipe], soc, options);
    encodings.push(...attempts.encodings);
    refusals.push(...attempts.refusals);
  }
  if (dropped.length === 0) return candidatesFrom({ encodings, refusals });
  const finalists = [...new Set(encodings.map(({ format }) => format.name))];
  const gap = Math.min(...dropped.map(bytesOf)) / bytesOf(estimates[0]) - 1;
  const reason =
    gap < SLOW.leastGain ? 'with no clear gain in sight' : `estimated at least ${percent(gap)} larger than the best`;
  const note =
    `auto estimated from ${describeSample(sample)}, packed only ${finalists.join(', ')} in full, and dropped ` +
    `${counted(dropped.length, 'format')}, ${reason}`;
  return candidatesFrom({ encodings, refusals }, [note]);
}
