/** Checks a user's parameters against a format's specs. */
import { ScanpackError } from '../base/errors.js';
import { grouped } from '../base/numbers.js';
import { parseSize } from '../base/sizes.js';
import { didYouMean } from '../base/spelling.js';
import type { Format, ParamSpec, Params } from './format.js';

export function describeRange(spec: ParamSpec): string {
  return 'choices' in spec ? spec.choices.join(', ') : `${grouped(spec.min)} to ${grouped(spec.max)}`;
}

function parseValue(spec: ParamSpec, given: number | string): number | string | undefined {
  if ('choices' in spec) return spec.choices.find((choice) => choice === String(given));
  const value = typeof given === 'string' ? parseSize(given) : given;
  return value !== undefined && Number.isInteger(value) && value >= spec.min && value <= spec.max ? value : undefined;
}

/** Gives the parameters with numbers as numbers, or the error that says why the format does not take them. */
export function parseParams(format: Format, given: Params): Params | ScanpackError {
  const keys = Object.keys(format.params);
  const params: Params = {};
  for (const [key, text] of Object.entries(given)) {
    if (!keys.includes(key)) {
      const help = keys.length > 0 ? didYouMean(key, keys) : 'it has none';
      return new ScanpackError('usage', `${format.name} has no parameter ${JSON.stringify(key)}\n  ${help}`);
    }
    const value = parseValue(format.params[key], text);
    if (value === undefined) {
      const range = describeRange(format.params[key]);
      return new ScanpackError('usage', `${key} of ${format.name} takes ${range}, not ${JSON.stringify(text)}`);
    }
    params[key] = value;
  }
  return params;
}

export function describeParams(format: string, params: Params): string {
  return [format, ...Object.entries(params).map(([key, value]) => `${key}=${value}`)].join(' ');
}
