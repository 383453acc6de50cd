/** Runs a format's reference decoder into a model of the chains. */

import { type ChainContents, ScanChains } from '../../../emulator/scan-chains.js';
import { ScanpackError } from '../../base/errors.js';
import { counted } from '../../base/numbers.js';
import type { ChainGeometry } from '../../chip/scan-port.js';
import type { Format } from '../../coding/format.js';
import { PayloadReader } from '../../coding/payload/payload-reader.js';
import { type CubeSet, createCubes } from '../../patterns/cube-set.js';
import { type Stitching, unstitch } from '../../soc/stitching.js';

export interface Replayable {
  format: Pick<Format, 'name' | 'decode'>;
  payload: Uint32Array;
  geometry: ChainGeometry;
  vectors: number;
  stitching?: Stitching;
}

/** Formats may pad a vector, but a damaged payload must not shift for ever. */
const SPARE_WRITES = 2 ** 17;

export function replay(
  { format, payload, geometry, vectors }: Replayable,
  onVector: (contents: ChainContents, place: number) => void,
): void {
  const chains = new ScanChains(geometry);
  const maxWrites = 2 * geometry.chainLengths.length * Math.max(...geometry.chainLengths) + SPARE_WRITES;
  const wrongCount = (): ScanpackError =>
    new ScanpackError('bad-input', `the payload does not hold ${counted(vectors, 'vector')}`);
  let place = 0;
  let writes = 0;
  format.decode(new PayloadReader(payload), {
    setWidth: (width) => chains.setWidth(width),
    setDirection(isBackward) {
      chains.isBackward = isBackward;
    },
    write(word) {
      if (++writes > maxWrites) throw wrongCount();
      chains.write(word);
    },
    join(level) {
      if (!chains.join(level))
        throw new ScanpackError('bad-input', 'the payload joins chains that the port cannot join');
    },
    writeJoined(word) {
      if (++writes > maxWrites * geometry.chainLengths.length) throw wrongCount();
      chains.writeJoined(word);
    },
    capture() {
      if (place === vectors) throw wrongCount();
      onVector(chains.capture(), place++);
      writes = 0;
    },
  });
  if (place < vectors) throw wrongCount();
}

/** What the cells hold at each capture, in the order applied. */
export function appliedVectors(source: Replayable): CubeSet {
  const applied = createCubes(
    source.vectors,
    source.geometry.chainLengths.reduce((sum, length) => sum + length),
  );
  replay(source, ({ cells, loaded }, place) => {
    applied.care.set(loaded, place * applied.stride);
    applied.value.set(cells, place * applied.stride);
  });
  return unstitch(applied, source.stitching);
}
