/** Renames all that two source projects would both define, so that they link into one program. */
import { ScanpackError } from '../../base/errors.js';
import type { Placement } from '../link.js';
import { END_WINDOW } from '../stubs.js';

export function checkPrefix(prefix: string | undefined): void {
  if (prefix === undefined || /^[A-Za-z]\w{0,63}$/.test(prefix)) return;
  const cause = 'a prefix is a letter and then up to 63 letters, digits or underscores';
  throw new ScanpackError('usage', `${cause}, not ${JSON.stringify(prefix)}`);
}

/** `adc` and `adc_` both give `adc_selftest`. */
export const prefixed = (prefix: string | undefined, name: string): string =>
  prefix === undefined ? name : `${prefix.replace(/_$/, '')}_${name}`;

/** Whether a symbol is `name`, with any prefix, and with any suffix that link-time optimisation adds. */
export const isNamed = (symbol: string, name: string): boolean => `_${symbol.split('.')[0]}`.endsWith(`_${name}`);

/** Start-up keeps its names, since no program has two. */
export function renamer({ routines }: Placement, prefix: string | undefined): (text: string) => string {
  if (prefix === undefined) return (text) => text;
  const entries = routines.slice(1).map(({ stub }) => stub.entry);
  const names = [...entries, END_WINDOW, 'scanpack_payload_\\d+', 'selftest_\\w+', 'SELFTEST_\\w+'];
  const pattern = new RegExp(`\\b(${names.join('|')})\\b`, 'g');
  return (text) => text.replace(pattern, (name) => prefixed(/^S/.test(name) ? prefix.toUpperCase() : prefix, name));
}
