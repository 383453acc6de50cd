/**
 * A serial multiplier as the decompressor (Sivanantham and others, 2013). A block of n × n bits is the n states that a
 * shift-and-add multiplier over GF(2) passes through, so two n-bit operands stand for it.
 * `firmware/decoders/multiplier.c` gives the layout.
 */

import { grouped } from '../../base/numbers.js';
import { range } from '../../base/search.js';
import type { ChainGeometry } from '../../chip/scan-port.js';
import { chosenFill, FILL_PARAM, fillCubes } from '../../coding/fill.js';
import { EFFORT_SCALE, type Effort, type EncodeJob, type Format } from '../../coding/format.js';
import { startFramedPayload, VectorSink } from '../../coding/payload/vector-sink.js';
import { cutSlices, sampleCubes } from '../../coding/slices/slices.js';
import type { CubeSet } from '../../patterns/cube-set.js';
import { layOut, toPortCubes } from '../../soc/layout.js';
import { findOperands, Load } from './operands.js';

const LOAD_BITS = 2;
const SAMPLE_BITS = 200_000;
/** The search for operands takes about three times as long with each further bit. */
const LARGEST: Record<Effort, number> = { quick: 6, normal: 8, thorough: 10 };

function rowsOf(cubes: CubeSet, geometry: ChainGeometry, size: number): CubeSet {
  return cutSlices(toPortCubes(layOut(geometry, size), cubes), size);
}

async function bestSize({ cubes, geometry, effort, progress }: EncodeJob): Promise<number> {
  const sample = sampleCubes(cubes, (SAMPLE_BITS * EFFORT_SCALE[effort]) / cubes.cells);
  let best = { size: 0, bits: Number.POSITIVE_INFINITY };
  for (const size of range(3, LARGEST[effort])) {
    const { loads } = await findOperands(rowsOf(sample, geometry, size), () => progress(0));
    const bits = loads.reduce((sum, load) => sum + LOAD_BITS + size * (load === Load.escape ? size : load), 0);
    if (bits < best.bits) best = { size, bits };
  }
  return best.size;
}

export const multiplier: Format = {
  name: 'multiplier',
  summary: 'blocks as the states of a serial multiplier, stored as its two operands',
  params: { size: { summary: 'bits in an operand; a block has the square of it', min: 2, max: 10 }, fill: FILL_PARAM },
  variants: [{ fill: 'min-transition' }],

  async encode(job) {
    const { cubes, geometry, params } = job;
    const size = Number(params.size ?? (await bestSize(job)));
    const { loads, a, b } = await findOperands(rowsOf(cubes, geometry, size), job.progress);
    const fill = chosenFill(params);
    const escaped = rowsOf(fillCubes(cubes, fill), geometry, size).value;
    const writer = startFramedPayload(layOut(geometry, size), cubes.vectors);
    const uses = [0, 0, 0, 0];
    loads.forEach((load, block) => {
      uses[load]++;
      writer.bits(load, LOAD_BITS);
      if (load === Load.both) writer.bits(b[block], size);
      if (load === Load.a || load === Load.both) writer.bits(a[block], size);
      if (load === Load.escape)
        for (const row of escaped.subarray(block * size, (block + 1) * size)) writer.bits(row, size);
    });
    const [shareBoth, shareOne, pairs, escapes] = uses.map(grouped);
    const notes = [
      `blocks are stored as a multiplier's two operands: ${pairs} with two new operands, ${shareOne} with one, ` +
        `${shareBoth} with none, and ${escapes} uncompressed because no operands produce them`,
    ];
    return { payload: writer.finish(), workBytes: 0, tableBytes: 0, params: { size, fill }, notes };
  },

  decode(payload, port) {
    const sink = new VectorSink(payload, port);
    const size = sink.width;
    let [a, b] = [0, 0];
    while (sink.vectorsLeft > 0) {
      const load = payload.bits(LOAD_BITS);
      if (load === Load.both) b = payload.bits(size);
      if (load === Load.a || load === Load.both) a = payload.bits(size);
      for (let bit = size - 1, state = 0; bit >= 0 && sink.vectorsLeft > 0; bit--) {
        state = load === Load.escape ? payload.bits(size) : (state >>> 1) ^ ((a >>> bit) & 1 ? b : 0);
        sink.put(state, size);
      }
    }
  },
};
