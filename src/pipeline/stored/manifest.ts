/** `manifest.json`: what a build folder holds, and all that `verify` needs to judge it again. */

import { join } from 'node:path';
import { z } from 'zod';
import { readWhole } from '../../base/files/read-whole.js';
import { COMPACTORS } from '../../compaction/registry.js';
import { designFits, designShape } from '../../patterns/design-shape.js';
import type { SocOptions } from '../../soc/soc.js';
import { checkSocOptions } from '../../soc/soc-schema.js';
import type { BuildResult } from '../build-result.js';
import {
  chainsHold,
  checkVersion,
  count,
  damaged,
  geometryShape,
  isPermutation,
  paramsShape,
  parseJson,
  parseStored,
  patternCountsShape,
  stitchingShape,
} from './stored-shapes.js';
import { storedTimingShape, wrapperTimingShape } from './stored-timing.js';

export const MANIFEST_NAME = 'manifest.json';
export const MANIFEST_VERSION = 1;
const MAX_BYTES = 2 ** 29 - 2 ** 10;

/** Inside the folder, so that a manifest cannot make scanpack read or remove anything else. */
const fileName = z.string().regex(/^((source|sim(-\d+)?)\/)?\w[\w.-]*$/);

const coreShape = z
  .object({
    name: z.string().optional(),
    format: z.string(),
    params: paramsShape,
    port: geometryShape.extend({
      address: count,
      handshake: z.enum(['stall', 'poll']),
      shiftDivider: count.min(1),
      captureDivider: count.min(1).optional(),
      identity: count.optional(),
      launchMode: count.optional(),
      waitStates: count.max(255).optional(),
      twoWay: z.boolean().optional(),
      compactor: z.string().optional(),
      compactorParams: z.record(z.string(), count).optional(),
    }),
    patterns: patternCountsShape,
    design: designShape,
    /** With a capture period or constraints. */
    timing: storedTimingShape.optional(),
    /** With a netlist: the flip-flop or input that each of the cubes' cells stands for. */
    columns: z.array(z.string()).optional(),
    /** The cubes that the image must apply, as cube text. */
    cubesFile: fileName,
    /** The cube that each capture covers. Absent: the file's order. */
    order: z.array(count).optional(),
    stitching: stitchingShape.optional(),
    /** The pseudo-random captures that come before the cubes. */
    randomVectors: count.optional(),
    /** The captures between those and the cubes, for faults that the compactor would hide. */
    topUpVectors: count.optional(),
    /** The cubes are what relaxation left of the user's. */
    relaxed: z.boolean().optional(),
    /** The outputs that the MISR must absorb at each capture, in order, when the signature was computed. */
    outputs: z.array(z.string()).optional(),
    /** The hardware is that of `insert`, which shifts as `design` says. */
    inserted: z.boolean().optional(),
    /** With a launch on that hardware, so that `verify` can time it anew. */
    wrapperTiming: wrapperTimingShape.optional(),
    /** With generated tests: the rows of the fault table that the search left undetected, by their status. */
    proofs: z
      .object({ circuit: z.string(), untestable: z.array(count), constrained: z.array(count), aborted: z.array(count) })
      .optional(),
    /** How a good chip answers, when the image compares a signature. */
    recording: z
      .object({
        reads: z.array(count),
        traffic: z.string(),
        spoiler: z.object({ read: count, bits: count }),
        firstLoadWrites: count.optional(),
      })
      .optional(),
    /** Absent: `x-canceling` if the result counts control bits, and else `misr`. */
    compactor: z.enum(COMPACTORS.map(({ name }) => name)).optional(),
    /** The compactor's control words, whose masks say which bits of each read are checked and which may vary. */
    cancelingControl: z.array(count.lt(2 ** 32)).optional(),
  })
  .refine(
    ({ patterns: { cells }, port, stitching, design }) =>
      chainsHold(cells, port.chainLengths, stitching) && designFits(design, cells),
    {
      error: 'the chains do not hold the cells',
    },
  )
  .refine(({ patterns, order }) => !order || isPermutation(order, patterns.vectors), {
    error: 'the order is incomplete',
  });

const resultShape = z.looseObject({
  format: z.string(),
  params: paramsShape,
  patterns: patternCountsShape,
  size: z.looseObject({ payloadBits: count, codeBytes: count, romBytes: count, ramBytes: count }),
  notes: z.array(z.string()),
});

const manifestShape = z.object({
  manifestVersion: z.literal(MANIFEST_VERSION),
  scanpack: z.string(),
  soc: z.custom<SocOptions>(),
  result: z.custom<BuildResult>((result) => resultShape.safeParse(result).success),
  cores: z.array(coreShape).min(1),
  feed: z
    .object({
      mhz: z.number().positive(),
      channels: count.min(1),
      ringWords: count.min(1),
      pauses: z.array(z.object({ before: count, clocks: count })),
    })
    .optional(),
  memoryInit: z.object({ wordBits: count, byteOrder: z.enum(['little', 'big']), depth: count.optional(), fill: count }),
  /** The SHA-256 of every other file that the build wrote. */
  files: z.record(fileName, z.string()),
});

export type Manifest = z.infer<typeof manifestShape>;
export type ManifestCore = z.infer<typeof coreShape>;

/** Lists of numbers, which may be very long, stay on one line. */
export function writeManifest(manifest: Manifest): string {
  const text = JSON.stringify(manifest, undefined, 2);
  return `${text.replace(/\[\n[\d\s,]+\]/g, (list) => list.replace(/\s/g, ''))}\n`;
}

export async function readManifest(folder: string): Promise<Manifest> {
  const file = join(folder, MANIFEST_NAME);
  const content = parseJson(new TextDecoder().decode(await readWhole(file, MAX_BYTES)), file);
  const { manifestVersion } = parseStored(z.object({ manifestVersion: count }), content, file);
  checkVersion(manifestVersion, MANIFEST_VERSION, file);
  const manifest = parseStored(manifestShape, content, file);
  try {
    return { ...manifest, soc: checkSocOptions(manifest.soc) };
  } catch (error) {
    throw damaged(file, `soc: ${(error as Error).message}`);
  }
}
