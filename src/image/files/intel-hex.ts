/**
 * Intel HEX, after Intel's Hexadecimal Object File Format Specification.
 *
 *   :  length  offset (2 bytes)  type  data  checksum
 */

import { ScanpackError } from '../../base/errors.js';
import { counted } from '../../base/numbers.js';
import { isArm } from '../../chip/cpus.js';
import type { Image, LinkedImage } from '../image.js';
import { bigEndian, formatRecord, inChunks, type RecordSyntax, readRecords, recordSizedPieces } from './hex-records.js';
import { SegmentCollector } from './segment-collector.js';

const SYNTAX: RecordSyntax = { name: 'an Intel HEX record', mark: /^:/, markName: '":"', uncounted: 5, sum: 0 };
const Type = { DATA: 0, END: 1, SEGMENT: 2, START_SEGMENT: 3, LINEAR: 4, START_LINEAR: 5 } as const;
const DATA_BYTES: Record<number, number> = {
  [Type.END]: 0,
  [Type.SEGMENT]: 2,
  [Type.START_SEGMENT]: 4,
  [Type.LINEAR]: 2,
  [Type.START_LINEAR]: 4,
};
const PAGE_BYTES = 0x10000;

function record(type: number, offset: number, data: ArrayLike<number>): string {
  return formatRecord(SYNTAX, ':', [...bigEndian(offset, 2), type], data);
}

export function writeIntelHex(image: LinkedImage): Iterable<string> {
  return inChunks(function* () {
    let page = -1;
    for (const { address, bytes } of recordSizedPieces(image.segments)) {
      if (address >>> 16 !== page) yield record(Type.LINEAR, 0, bigEndian(address >>> 16, 2));
      page = address >>> 16;
      yield record(Type.DATA, address % PAGE_BYTES, bytes);
    }
    yield record(Type.START_LINEAR, 0, bigEndian(image.entry | Number(isArm(image.cpu)), 4));
    yield record(Type.END, 0, []);
  });
}

export function readIntelHex(text: string, file: string): Image {
  const collector = new SegmentCollector(file);
  let base = 0;
  let segmented = false;
  let entry: number | undefined;
  let ended = false;
  let lastLine = 1;
  for (const { body, line, fail } of readRecords(text, SYNTAX, file)) {
    if (ended) fail('a record follows the end-of-file record');
    const [offset, type, data] = [body.readUInt16BE(0), body[2], body.subarray(3)];
    lastLine = line;
    if (type === Type.DATA) {
      // An offset wraps within a segment, but carries into a linear address.
      const beforeWrap = segmented ? PAGE_BYTES - offset : data.length;
      collector.add(base + offset, data.subarray(0, beforeWrap), line);
      collector.add(base, data.subarray(beforeWrap), line);
      continue;
    }
    if (DATA_BYTES[type] === undefined) fail(`Intel HEX has no record type ${type}`);
    if (data.length !== DATA_BYTES[type]) {
      fail(`a record of type ${type} holds ${counted(DATA_BYTES[type], 'byte')}, not ${data.length}`);
    }
    if (type === Type.SEGMENT || type === Type.LINEAR) {
      segmented = type === Type.SEGMENT;
      base = data.readUInt16BE(0) * (segmented ? 16 : PAGE_BYTES);
    }
    if (type === Type.START_SEGMENT) entry = 16 * data.readUInt16BE(0) + data.readUInt16BE(2);
    if (type === Type.START_LINEAR) entry = data.readUInt32BE(0);
    ended = type === Type.END;
  }
  if (!ended) {
    throw new ScanpackError('bad-input', 'the file is cut short: no end-of-file record', { file, line: lastLine });
  }
  return { segments: collector.finish(), sections: [], symbols: [], entry };
}
