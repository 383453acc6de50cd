/** The one place that names the formats. Where two tie, `auto` takes the earlier. */
import { ScanpackError } from '../base/errors.js';
import type { Format, ParamSpec } from '../coding/format.js';
import { adaptiveRun } from './adaptive-run/index.js';
import { bitmask } from './bitmask/index.js';
import { block } from './block/index.js';
import { cellClasses } from './cell-classes/index.js';
import { cluster } from './cluster/index.js';
import { correction } from './correction/index.js';
import { dataCopy } from './data-copy/index.js';
import { edt } from './edt/index.js';
import { fdr } from './fdr/index.js';
import { golomb } from './golomb/index.js';
import { huffman } from './huffman/index.js';
import { linear } from './linear/index.js';
import { lz77 } from './lz77/index.js';
import { lzw } from './lzw/index.js';
import { multiplier } from './multiplier/index.js';
import { overlap } from './overlap/index.js';
import { raw } from './raw/index.js';
import { segmentMask } from './segment-mask/index.js';
import { sliceHuffman } from './slice-huffman/index.js';
import { statistical } from './statistical/index.js';
import { twistedRing } from './twisted-ring/index.js';
import { twoLength } from './two-length/index.js';
import { xor } from './xor/index.js';

// biome-ignore format: one line for each format
export const FORMATS: readonly Format[] = [
  raw,
  block,
  xor,
  linear,
  cluster,
  golomb,
  fdr,
  adaptiveRun,
  huffman,
  sliceHuffman,
  twoLength,
  correction,
  bitmask,
  lzw,
  lz77,
  dataCopy,
  segmentMask,
  twistedRing,
  overlap,
  cellClasses,
  multiplier,
  edt,
  statistical,
];

export function findFormat(name: string): Format {
  const format = FORMATS.find((candidate) => candidate.name === name);
  if (format) return format;
  const names = FORMATS.map((candidate) => candidate.name).join(', ');
  throw new ScanpackError('usage', `unknown format ${JSON.stringify(name)}\n  the formats are auto, ${names}`);
}

export interface FormatInfo {
  name: string;
  summary: string;
  params: Record<string, ParamSpec>;
}

export function formats(): FormatInfo[] {
  return FORMATS.map(({ name, summary, params }) => ({ name, summary, params: structuredClone(params) }));
}
