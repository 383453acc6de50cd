/** The recipes that `size` builds. */

import { counted } from '../base/numbers.js';
import { describeRefusal, describeSample, estimate } from '../pipeline/encode/candidates.js';
import { type EncodedCore, type Refusal, tryEach } from '../pipeline/encode/encode-core.js';
import { sampleOf } from '../pipeline/encode/sample.js';
import { type PackOptions, type Recipe, recipesFor, variantsOf } from '../pipeline/plan/options.js';
import { prove } from '../pipeline/prove.js';
import type { Core } from '../soc/cores.js';
import type { Soc } from '../soc/soc.js';
import { paretoFront } from './pareto.js';

export interface Shortlist {
  recipes: Recipe[];
  notes: string[];
}

export function allRecipes(formats: string[] | undefined, options: PackOptions): Recipe[] {
  const asked = (formats ?? ['auto']).flatMap((format) => recipesFor({ ...options, format }));
  const distinct = asked.filter(({ format }, index) => asked.findIndex((other) => other.format === format) === index);
  return distinct.flatMap((recipe) => [recipe, ...variantsOf(recipe)]);
}

/** A large set is built only with the recipes that, on a sample, no other beats in size, time, RAM and limited power. */
export async function shortlist(cores: Core[], recipes: Recipe[], soc: Soc, options: PackOptions): Promise<Shortlist> {
  const kept = new Set<Recipe>();
  const refused = new Map<Recipe, string>();
  const notes: string[] = [];
  const fromRom = {
    ...soc,
    tester: undefined,
    rom: { ...soc.rom, size: undefined },
    ram: { ...soc.ram, size: undefined },
  };
  const limitsPower = Object.values(options.maxPower ?? {}).some((limit) => limit !== undefined);
  for (const core of cores) {
    const sample = options.effort === 'thorough' ? undefined : sampleOf(core);
    if (!sample) continue;
    const measured: { recipe: Recipe; measures: number[] }[] = [];
    const { estimates, refusals } = await estimate(core, sample, recipes, soc, options);
    if (estimates.length === 0) throw refusals[0].error;
    for (const refusal of refusals) refused.set(refusal.recipe, describeRefusal(refusal));
    for (const { encoded, payloadBytes, codeBytes } of estimates) {
      const { run, size, power } = (await prove([encoded], fromRom, {})).result;
      const limited = [soc.ram.size === undefined ? 0 : size.ramBytes, limitsPower ? power.peak : 0];
      const code = soc.tester ? codeBytes + size.ramBytes + encoded.tableBytes : 0;
      measured.push({ recipe: encoded.recipe, measures: [payloadBytes + codeBytes, run.cycles, code, ...limited] });
    }
    for (const { recipe } of paretoFront(measured, ({ measures }) => measures)) kept.add(recipe);
    notes.push(describeSample(sample));
  }
  if (notes.length === 0 || kept.size === recipes.length) return { recipes, notes: [] };
  const beaten = recipes.filter((recipe) => !kept.has(recipe) && !refused.has(recipe)).length;
  const note = `${counted(beaten, 'option')} that others beat on ${notes.join(' and ')} were not built`;
  return {
    recipes: recipes.filter((recipe) => kept.has(recipe)),
    notes: [...(beaten > 0 ? [note] : []), ...refused.values()],
  };
}

/** For each recipe of the shortlist that no core refuses, an encoding of every core. */
export async function encodeShortlist(
  cores: Core[],
  asked: Recipe[],
  soc: Soc,
  options: PackOptions,
): Promise<{ choices: EncodedCore[][]; notes: string[] }> {
  let { recipes, notes } = await shortlist(cores, asked, soc, options);
  const encodings: EncodedCore[] = [];
  const refusals: Refusal[] = [];
  for (const core of cores) {
    const attempts = await tryEach(core, recipes, soc, options);
    encodings.push(...attempts.encodings);
    refusals.push(...attempts.refusals);
    recipes = attempts.encodings.map(({ recipe }) => recipe);
  }
  if (recipes.length === 0) throw refusals[0].error;
  return {
    choices: recipes.map((recipe) => encodings.filter((encoded) => encoded.recipe === recipe)),
    notes: [...notes, ...refusals.map(describeRefusal)],
  };
}
