/** Describes a pattern file or an `.spk` file. */

import type { Params } from '../coding/format.js';
import { type Outline, outline } from '../patterns/outline.js';
import { type ReadOptions, readPatterns } from '../patterns/read-patterns.js';
import { countPatterns, type PatternCounts } from './encode/encode-core.js';
import { isSpk, readSpk } from './stored/spk-file.js';

export interface InspectResult extends Outline {
  ok: true;
  patterns: PatternCounts;
  /** Only of an `.spk` file. */
  format?: string;
  params?: Params;
  size?: { payloadBits: number };
  notes: string[];
}

export async function inspect(file: string, options: ReadOptions = {}): Promise<InspectResult> {
  if (await isSpk(file)) {
    const { format, params, patterns, payload, design } = await readSpk(file);
    return {
      ok: true,
      patterns,
      format,
      params,
      size: { payloadBits: 32 * payload.length },
      ...outline(design, patterns),
      notes: [],
    };
  }
  const { cubes, design, notes } = await readPatterns(file, options);
  const patterns = countPatterns(cubes);
  return { ok: true, patterns, ...outline(design, patterns), notes };
}
