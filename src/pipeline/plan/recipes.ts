/** The formats, with their parameters, that the user leaves open. */
import { ScanpackError } from '../../base/errors.js';
import type { Format, Params } from '../../coding/format.js';
import { parseParams } from '../../coding/params.js';
import { STARS } from '../../coding/stars/format.js';
import { FORMATS, findFormat } from '../../formats/registry.js';

export interface Recipe {
  format: Format;
  params: Params;
}

export const isAuto = (format: string | undefined): boolean => format === undefined || format === 'auto';

/** With `auto`, every format that takes all the `given` parameters. */
export function recipesFor(name: string | undefined, given: Params = {}): Recipe[] {
  const formats = isAuto(name) ? FORMATS : [name === STARS.name ? STARS : findFormat(String(name))];
  const parsed = formats.map((format) => ({ format, params: parseParams(format, given) }));
  const recipes = parsed.filter((recipe): recipe is Recipe => !(recipe.params instanceof ScanpackError));
  if (recipes.length > 0) return recipes;
  const keys = Object.keys(given);
  const nearest = isAuto(name)
    ? parsed.find(({ format }) => keys.every((key) => Object.hasOwn(format.params, key)))
    : parsed[0];
  throw (
    nearest?.params ?? new ScanpackError('usage', `no format takes ${keys.join(' and ')}: see \`scanpack formats\``)
  );
}

/** The recipe's format with each of its variants that leaves the recipe's own parameters alone. */
export function variantsOf({ format, params }: Recipe): Recipe[] {
  return (format.variants ?? [])
    .filter((variant) => Object.keys(variant).every((key) => !(key in params)))
    .map((variant) => ({ format, params: { ...variant, ...params } }));
}
