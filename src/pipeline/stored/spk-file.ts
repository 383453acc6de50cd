/**
 * The `.spk` file: a payload, with what is needed to unpack it. Numbers are little-endian words.
 *
 *   magic   version   header bytes   payload words   order words   header (JSON)   payload   order   SHA-256 of all that
 */

import { createHash } from 'node:crypto';
import { stat } from 'node:fs/promises';
import { Parser } from 'binary-parser';
import { z } from 'zod';
import { ScanpackError } from '../../base/errors.js';
import { readStart, readWhole } from '../../base/files/read-whole.js';
import { bytesToWords, wordsToBytes } from '../../base/files/words.js';
import { designFits, designShape } from '../../patterns/design-shape.js';
import {
  chainsHold,
  checkVersion,
  damaged,
  geometryShape,
  isPermutation,
  paramsShape,
  parseJson,
  parseStored,
  patternCountsShape,
  stitchingShape,
} from './stored-shapes.js';

/** Rises when a reader of the last version would misread a new file, as after a change to a format's bit layout. */
const VERSION = 1;

/** As in PNG, the high bit and the line ends show a transfer in text mode. */
const MAGIC = Buffer.from('\x89SPK\r\n\x1a\n', 'latin1');
const SIGNATURE = MAGIC.subarray(0, 4);
const PREAMBLE_BYTES = 24;
const CHECKSUM_BYTES = 32;
const MAX_BYTES = 2 ** 31;

const preamble = new Parser()
  .buffer('magic', { length: MAGIC.length })
  .uint32le('version')
  .uint32le('headerBytes')
  .uint32le('payloadWords')
  .uint32le('orderWords');

const sections = new Parser()
  .nest({ type: preamble })
  .string('header', { length: 'headerBytes' })
  .buffer('payload', { length: (item) => 4 * item.payloadWords })
  .buffer('order', { length: (item) => 4 * item.orderWords });

const headerShape = z.object({
  format: z.string(),
  params: paramsShape,
  patterns: patternCountsShape,
  geometry: geometryShape.readonly(),
  design: designShape,
  stitching: stitchingShape.optional(),
});

export interface Spk extends z.infer<typeof headerShape> {
  payload: Uint32Array;
  /** The cube that each applied vector covers. Empty for the given order. */
  order: Uint32Array;
}

const checksum = (parts: Uint8Array[]): Buffer =>
  parts.reduce((hash, part) => hash.update(part), createHash('sha256')).digest();

export function writeSpk({ payload, order, ...header }: Spk): Uint8Array[] {
  const json = Buffer.from(JSON.stringify(header));
  const counts = Uint32Array.of(VERSION, json.length, payload.length, order.length);
  const parts = [MAGIC, wordsToBytes(counts), json, wordsToBytes(payload), wordsToBytes(order)];
  return [...parts, checksum(parts)];
}

/** Looks only at plain files, since looking at a pipe would use up its start. */
export async function isSpk(file: string): Promise<boolean> {
  const plain = (await stat(file).catch(() => undefined))?.isFile();
  return plain === true && (file.endsWith('.spk') || SIGNATURE.equals(await readStart(file, SIGNATURE.length)));
}

export async function readSpk(file: string): Promise<Spk> {
  const bytes = await readWhole(file, MAX_BYTES);
  if (!SIGNATURE.equals(bytes.subarray(0, SIGNATURE.length))) {
    throw new ScanpackError('bad-input', 'this is not an .spk file, or its start is damaged', { file });
  }
  if (bytes.length < PREAMBLE_BYTES + CHECKSUM_BYTES) throw damaged(file, 'it is cut short');
  const { magic, version, headerBytes, payloadWords, orderWords } = preamble.parse(bytes);
  if (!MAGIC.equals(magic)) throw damaged(file, 'its first bytes are changed, as by a transfer in text mode');
  checkVersion(version, VERSION, file);
  const end = PREAMBLE_BYTES + headerBytes + 4 * (payloadWords + orderWords);
  if (bytes.length < end + CHECKSUM_BYTES) throw damaged(file, 'it is cut short');
  if (!checksum([bytes.subarray(0, end)]).equals(bytes.subarray(end))) throw damaged(file, 'its checksum is wrong');

  const stored = sections.parse(bytes);
  const header = parseStored(headerShape, parseJson(stored.header, file), file);
  const order = bytesToWords(stored.order);
  const { cells } = header.patterns;
  if (!chainsHold(cells, header.geometry.chainLengths, header.stitching) || !designFits(header.design, cells)) {
    throw damaged(file, 'its chains do not hold its cells');
  }
  if (order.length > 0 && !isPermutation(order, header.patterns.vectors))
    throw damaged(file, 'its order is incomplete');
  return { ...header, payload: bytesToWords(stored.payload), order };
}
