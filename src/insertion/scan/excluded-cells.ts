/** The flip-flops that the user keeps out of the chains. */
import { ScanpackError } from '../../base/errors.js';
import { suggestNames } from '../../base/similar-names.js';
import { quoted } from '../../text/quoting.js';
import type { Part, StoredBit } from '../editing/part.js';
import { outputName, partName } from '../editing/terminals.js';

export function storedName(part: Part, { suffix, output }: StoredBit): string {
  return part.kind.cell ? partName(part) + suffix : outputName({ part, place: output });
}

/** A `*` stands for any characters, and all else for itself. */
function fits(pattern: string, name: string): boolean {
  const [first, ...rest] = pattern.split('*');
  const last = rest.pop();
  if (last === undefined) return name === first;
  let at = name.startsWith(first) ? first.length : -1;
  for (const piece of rest) {
    const found = at < 0 ? -1 : name.indexOf(piece, at);
    at = found < 0 ? -1 : found + piece.length;
  }
  return at >= 0 && name.length - last.length >= at && name.endsWith(last);
}

/** Gives the places of their outputs. A flip-flop goes by its own name or by that of its output, and a cell goes whole. */
export function findExcluded(parts: Part[], patterns: string[]): Map<Part, number[]> {
  const excluded = new Map<Part, number[]>();
  if (patterns.length === 0) return excluded;
  const flops = parts.filter(({ kind }) => kind.bits);
  const unused = new Set(patterns);
  for (const part of flops) {
    const bits = (part.kind.bits ?? []).filter((bit) => {
      const names = [storedName(part, bit), outputName({ part, place: bit.output })];
      const fitting = patterns.filter((pattern) => names.some((name) => fits(pattern, name)));
      for (const pattern of fitting) unused.delete(pattern);
      return fitting.length > 0;
    });
    if (bits.length > 0)
      excluded.set(part, part.kind.cell ? [...part.outputs.keys()] : bits.map(({ output }) => output));
  }
  for (const pattern of unused) {
    const names = flops.flatMap((part) => (part.kind.bits ?? []).map((bit) => storedName(part, bit)));
    throw new ScanpackError(
      'usage',
      `no flip-flop to exclude is named ${quoted(pattern)}${suggestNames(pattern, names)}`,
    );
  }
  return excluded;
}
