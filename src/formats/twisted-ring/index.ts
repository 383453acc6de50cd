/**
 * Tri-state coding on a twisted ring counter (Kanagavalli and Saraniya, after Seo, Lee and Kang, 2016). The ring holds
 * one port write. The payload has only the bits that turn it into the next, and their count in place of the paper's Z.
 * `firmware/decoders/twisted-ring.c` gives the layout.
 */
import { counted, grouped } from '../../base/numbers.js';
import { cheapest, range } from '../../base/search.js';
import { chosenFill, FILL_PARAM } from '../../coding/fill.js';
import { EFFORT_SCALE, type Format } from '../../coding/format.js';
import { startFramedPayload, VectorSink } from '../../coding/payload/vector-sink.js';
import { bestShiftCode, readShift, writeShifts } from '../../coding/shifting/shift-code.js';
import { ShiftStream } from '../../coding/shifting/shift-stream.js';
import { cutSlices, sampleCubes } from '../../coding/slices/slices.js';
import type { CubeSet } from '../../patterns/cube-set.js';
import { type Layout, layOut, toPortCubes } from '../../soc/layout.js';

const SAMPLE_BITS = 200_000;

function feedRing(layout: Layout, cubes: CubeSet): ShiftStream {
  const blocks = cutSlices(toPortCubes(layout, cubes), layout.width);
  const stream = new ShiftStream(layout.width);
  for (let block = 0; block < blocks.vectors; block++) stream.append(blocks, block);
  return stream;
}

export const twistedRing: Format = {
  name: 'twisted-ring',
  summary: 'each port write is the one before, shifted by a few new bits',
  params: { ring: { summary: 'bits in the ring counter', min: 1, max: 32 }, fill: FILL_PARAM },
  variants: [{ fill: 'min-transition' }],

  async encode({ cubes, geometry, params, effort, progress }) {
    const sample = sampleCubes(cubes, (SAMPLE_BITS * EFFORT_SCALE[effort]) / cubes.cells);
    const lengths = params.ring ? [Number(params.ring)] : range(Math.min(8, cubes.cells), 32).reverse();
    const ring = cheapest(lengths, (length) => {
      const { countBits, dataBits } = bestShiftCode([feedRing(layOut(geometry, length), sample)]);
      return countBits + dataBits;
    });
    await progress(0.5);

    const layout = layOut(geometry, ring);
    const stream = feedRing(layout, cubes);
    const { order, countBits, dataBits } = bestShiftCode([stream]);
    const fill = chosenFill(params);
    const writer = startFramedPayload(layout, cubes.vectors);
    writer.word(order);
    writeShifts(writer, [stream], order, fill);
    const marks = stream.shifts.length;
    const notes = [
      `marking the ends of ${counted(marks, 'block')} takes ${counted(countBits, 'bit')} of the payload; a tester that could ` +
        `mark each end with a third state, Z, would send ${grouped(dataBits + marks)} symbols in all`,
    ];
    return { payload: writer.finish(), workBytes: 0, tableBytes: 0, params: { ring, fill }, notes };
  },

  decode(payload, port) {
    const sink = new VectorSink(payload, port);
    const order = payload.next() & 31;
    let ring = 0;
    while (sink.vectorsLeft > 0) {
      for (let shift = readShift(payload, order, sink.width); shift > 0; shift--) {
        ring = (ring >>> 1) | (payload.bits(1) << (sink.width - 1));
      }
      sink.put(ring, sink.width);
    }
  },
};
