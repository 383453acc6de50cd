/** The options that `pack` and `build` share, and the formats that they ask for. */
import { ScanpackError } from '../../base/errors.js';
import { grouped } from '../../base/numbers.js';
import type { ProgressOptions } from '../../base/progress.js';
import { EFFORTS, type Effort, type Format, type Params } from '../../coding/format.js';
import { parseParams } from '../../coding/params.js';
import { FORMATS, findFormat } from '../../formats/registry.js';
import type { ShiftPower } from '../../soc/shift-power.js';
import type { SocOptions } from '../../soc/soc.js';

export interface PackOptions extends ProgressOptions {
  soc?: SocOptions;
  /** Default: `auto`, the least ROM that meets the limits. */
  format?: string;
  /** With `auto`, only the formats that take all of these are tried. */
  params?: Params;
  keepOrder?: boolean;
  effort?: Effort;
  /** In weighted transitions of a vector. */
  maxPower?: Partial<ShiftPower>;
  /** Folders, besides the including file's own, from which STIL may include files. */
  includeFolders?: string[];
}

export interface Recipe {
  format: Format;
  params: Params;
}

export const isAuto = ({ format }: PackOptions): boolean => format === undefined || format === 'auto';

export function recipesFor(options: PackOptions): Recipe[] {
  if (options.effort !== undefined && !EFFORTS.includes(options.effort)) {
    throw new ScanpackError(
      'usage',
      `the effort is one of ${EFFORTS.join(', ')}, not ${JSON.stringify(options.effort)}`,
    );
  }
  const given = options.params ?? {};
  const formats = isAuto(options) ? FORMATS : [findFormat(String(options.format))];
  const parsed = formats.map((format) => ({ format, params: parseParams(format, given) }));
  const recipes = parsed.filter((recipe): recipe is Recipe => !(recipe.params instanceof ScanpackError));
  if (recipes.length > 0) return recipes;
  const keys = Object.keys(given);
  const nearest = isAuto(options)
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

export function powerError(power: ShiftPower, { maxPower }: PackOptions): ScanpackError | undefined {
  const measure = (['peak', 'average'] as const).find((key) => power[key] > (maxPower?.[key] ?? power[key]));
  if (!measure) return undefined;
  return new ScanpackError(
    'power-limit',
    `the ${measure} shift power is ${grouped(power[measure])} weighted transitions, ` +
      `over the limit of ${grouped(maxPower?.[measure] ?? 0)}`,
  );
}
