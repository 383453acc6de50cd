/** Packs patterns into an `.spk` file, and unpacks one. */

import { ScanpackError } from '../base/errors.js';
import { declareOutput } from '../base/files/inputs.js';
import { writeWhole } from '../base/files/write-whole.js';
import { runOperation } from '../base/operation.js';
import type { Params } from '../coding/format.js';
import { FORMATS } from '../formats/registry.js';
import { checkFit } from '../image/link.js';
import type { PatternSet } from '../patterns/pattern-set.js';
import { resolveSoc } from '../soc/resolve-soc.js';
import type { Stitching } from '../soc/stitching.js';
import { encode, encodingNotes } from './encode/encode.js';
import { checkByDecoding, countPatterns, type PatternCounts } from './encode/encode-core.js';
import { measurePower, powerError, withinPower } from './encode/power.js';
import { appliedVectors } from './encode/replay.js';
import { givenTests } from './generate/test-set.js';
import { footprintOf } from './link/program.js';
import { load } from './load/load.js';
import { checkModes } from './plan/modes.js';
import type { PackOptions } from './plan/options.js';
import { planEncoding, planInputs, planPacking } from './plan/plan.js';
import { readSpk, writeSpk } from './stored/spk-file.js';
import { damaged } from './stored/stored-shapes.js';

export interface PackResult {
  ok: true;
  format: string;
  params: Params;
  patterns: PatternCounts;
  size: { payloadBits: number };
  /** Only when a parameter asked for changes to the scan chains. */
  stitching?: Stitching;
  notes: string[];
}

async function packInto(file: string, patterns: PatternSet | string, options: PackOptions): Promise<PackResult> {
  const soc = resolveSoc(options.soc);
  const encoding = planEncoding(options);
  declareOutput(file);
  checkModes({ spkFile: true, listedCores: soc.cores !== undefined });
  const [input] = planInputs(patterns, soc, options);
  const [core] = await load([planPacking(input, encoding)], undefined, options.onProgress);
  const { choices, notes } = await encode([givenTests(core)], soc, options.onProgress);
  const [encoded] = choices[0];
  if (!withinPower(encoded)) throw powerError(measurePower(encoded), encoding.maxPower);
  if (soc.rom.size !== undefined || soc.ram.size !== undefined) checkFit(footprintOf([encoded], soc));
  checkByDecoding(encoded);

  const { params, payload, stitching } = encoded;
  const described = { format: encoded.format.name, params, patterns: countPatterns(core.patterns.cubes) };
  const { kind, chainLengths, joins } = encoded.geometry;
  const geometry = { kind, chainLengths: [...chainLengths], ...(joins && { joins }) };
  const order = Uint32Array.from(encoded.order ?? []);
  await writeWhole(file, writeSpk({ ...described, geometry, design: core.patterns.design, stitching, payload, order }));
  const size = { payloadBits: 32 * payload.length };
  return { ok: true, ...described, size, stitching, notes: [...encodingNotes(encoded), ...notes] };
}

/** `patterns` is a pattern set, or the path of a pattern file. */
export function pack(patterns: PatternSet | string, file: string, options: PackOptions = {}): Promise<PackResult> {
  return runOperation(() => packInto(file, patterns, options));
}

/** The vectors as applied: fully specified, and in the order in which the decoder applies them. */
export async function unpack(file: string): Promise<PatternSet> {
  const spk = await readSpk(file);
  const format = FORMATS.find(({ name }) => name === spk.format);
  if (!format) {
    const cause = `this scanpack has no format ${JSON.stringify(spk.format)}\n  upgrade to read the file`;
    throw new ScanpackError('unsupported', cause, { file });
  }
  try {
    return { cubes: appliedVectors({ ...spk, format, vectors: spk.patterns.vectors }), design: spk.design, notes: [] };
  } catch (error) {
    throw damaged(file, (error as Error).message);
  }
}
