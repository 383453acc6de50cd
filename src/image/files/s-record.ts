/**
 * Motorola S-records.
 *
 *   S type  length  address (2 to 4 bytes)  data  checksum
 *
 * S0 is a header, S1 to S3 hold data, S5 and S6 count the data records, and S7 to S9 end the file with the entry point.
 */

import { ScanpackError } from '../../base/errors.js';
import { counted, grouped } from '../../base/numbers.js';
import { isArm } from '../../chip/cpus.js';
import type { Image, LinkedImage } from '../image.js';
import { bigEndian, formatRecord, inChunks, type RecordSyntax, readRecords, recordSizedPieces } from './hex-records.js';
import { SegmentCollector } from './segment-collector.js';

const SYNTAX: RecordSyntax = { name: 'an S-record', mark: /^S\d/i, markName: 'S0 to S9', uncounted: 1, sum: 0xff };

const TYPES: Record<string, { role: 'header' | 'data' | 'count' | 'end'; addressBytes: number }> = {
  S0: { role: 'header', addressBytes: 2 },
  S1: { role: 'data', addressBytes: 2 },
  S2: { role: 'data', addressBytes: 3 },
  S3: { role: 'data', addressBytes: 4 },
  S5: { role: 'count', addressBytes: 2 },
  S6: { role: 'count', addressBytes: 3 },
  S7: { role: 'end', addressBytes: 4 },
  S8: { role: 'end', addressBytes: 3 },
  S9: { role: 'end', addressBytes: 2 },
};

function record(type: string, address: number, data: ArrayLike<number> = []): string {
  return formatRecord(SYNTAX, type, bigEndian(address, TYPES[type].addressBytes), data);
}

export function writeSRecord(image: LinkedImage): Iterable<string> {
  return inChunks(function* () {
    yield record('S0', 0, Buffer.from('scanpack'));
    let count = 0;
    for (const { address, bytes } of recordSizedPieces(image.segments)) {
      yield record('S3', address, bytes);
      count++;
    }
    if (count < 2 ** 24) yield record(count < 2 ** 16 ? 'S5' : 'S6', count);
    yield record('S7', image.entry | Number(isArm(image.cpu)));
  });
}

export function readSRecord(text: string, file: string): Image {
  const collector = new SegmentCollector(file);
  let count = 0;
  let entry: number | undefined;
  let last = { role: 'header', line: 1 };
  for (const { mark, body, line, fail } of readRecords(text, SYNTAX, file)) {
    if (last.role === 'end') fail('a record follows the termination record');
    const { role, addressBytes } = TYPES[mark.toUpperCase()] ?? fail(`there is no record type ${mark}`);
    if (body.length < addressBytes) fail(`the record is too short for the address of an ${mark} record`);
    const [address, data] = [body.readUIntBE(0, addressBytes), body.subarray(addressBytes)];
    // The checksum leaves out the type, so this is all that shows a data record whose type was damaged.
    if (role === 'header' ? count > 0 || address !== 0 : role !== 'data' && data.length > 0) {
      fail(`an ${mark} record cannot hold the image's data`);
    }
    if (role === 'data') {
      collector.add(address, data, line);
      count++;
    }
    if (role === 'count' && address !== count) {
      fail(`the count record says ${counted(address, 'data record')}, but ${grouped(count)} came before it`);
    }
    if (role === 'end') entry = address;
    last = { role, line };
  }
  // With no entry point to give, srec_cat ends a file with the count, which shows just as well that it is whole.
  if (last.role !== 'end' && last.role !== 'count') {
    throw new ScanpackError('bad-input', 'the file is cut short: no termination record', { file, line: last.line });
  }
  return { segments: collector.finish(), sections: [], symbols: [], entry };
}
