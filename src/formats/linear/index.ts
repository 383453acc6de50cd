/**
 * The port words as one linear stream: about a payload bit for each care bit.
 *
 *   word 0   port words in a vector
 *   then     segments, up to the one marked as the last
 */
import { ScanpackError } from '../../base/errors.js';
import type { Format } from '../../coding/format.js';
import { encodeVectors, LINEAR_STREAM_PARAMS } from '../../coding/linear-stream/encode-vectors.js';
import { LinearStream } from '../../coding/linear-stream/segment.js';

export const linear: Format = {
  name: 'linear',
  summary: 'segments of solved linear equations: a bit for each care bit, at a few instructions a word',
  params: LINEAR_STREAM_PARAMS,
  suitsGenerated: true,
  encode: encodeVectors,

  decode(payload, port) {
    const words = payload.next();
    if (words === 0) throw new ScanpackError('bad-input', 'the payload has vectors of no words');
    const stream = new LinearStream(payload);
    do {
      for (let word = 0; word < words; word++) port.write(stream.next());
      port.capture();
    } while (!stream.ended);
  },
};
