/**
 * Multilayer data copy (Lin, Lee, Chen, Chen, Luo and Wu, 2007): a group of bits repeats the group before it, or is
 * split into the next layer's smaller groups. `firmware/decoders/data-copy.c` has the layout.
 */

import { indexBits } from '../../base/bits.js';
import { ScanpackError } from '../../base/errors.js';
import { chosenFill, FILL_PARAM, fillCubes } from '../../coding/fill.js';
import { EFFORT_SCALE, type EncodeJob, type Encoding, type Format, type GuidedFormat } from '../../coding/format.js';
import { startFramedPayload, VectorSink } from '../../coding/payload/vector-sink.js';
import { largestDivisor, layOutSlices, sliceSizes } from '../../coding/slices/slice-layout.js';
import { type BitStream, joinVectors, sampleCubes } from '../../coding/slices/slices.js';
import { type CubeSet, cubesFromRows } from '../../patterns/cube-set.js';
import { type Layout, toPortCubes } from '../../soc/layout.js';
import { GroupCopier } from './group-copier.js';
import { type CopyFilling, CopyGuide } from './guide.js';
import {
  type LayerLimits,
  type Layers,
  MAX_BUFFER_BITS,
  MAX_LAYERS,
  searchLayers,
  startingLayers,
} from './layer-search.js';

/** The firmware keeps each write in a byte. */
const WIDEST_WRITE = 8;
const SIZE_BITS = 13;
const COUNT_BITS = 4;
const USUAL_BUFFERS = [20, 32, 36, 64, 128];
/** Port bits to encode in the search, over all trials. */
const SEARCH_BITS = 3e6;
const TRIALS = 50;

const widthFor = (layers: Layers): number => largestDivisor(layers[layers.length - 1], WIDEST_WRITE);

/** Where each layer's group ends, and a ring of writes that is a power of two. */
const workBytesFor = (layers: Layers): number =>
  8 * layers.length + Math.max(4, 2 ** indexBits(layers[0] / widthFor(layers)));

function layOutFor({ geometry }: EncodeJob, layers: Layers): Layout {
  return layOutSlices(geometry, layers[0], widthFor(layers));
}

/** The bits that all vectors would take, judging by at most `mostBits` of the sample. */
function estimate(job: EncodeJob, sample: CubeSet, layers: Layers, mostBits: number): number {
  const layout = layOutFor(job, layers);
  const stream = joinVectors(toPortCubes(layout, sample));
  const copier = new GroupCopier(stream, layers);
  while (copier.history.position < Math.min(stream.bits, mostBits)) copier.slice();
  const rate = copier.bits / copier.history.position;
  return rate * layout.bits * job.cubes.vectors + SIZE_BITS * layers.length;
}

function chooseLayers(job: EncodeJob): Promise<Layers> {
  const { cubes, geometry, params, effort, ramBudget } = job;
  const fixed = (key: string): number | undefined => (params[key] === undefined ? undefined : Number(params[key]));
  const limits: LayerLimits = { count: fixed('layers'), first: fixed('buffer'), last: fixed('group') };
  const scale = Math.sqrt(EFFORT_SCALE[effort]);
  const trialBits = (SEARCH_BITS / TRIALS) * scale;
  // A trial lays out at least one whole vector, so very long vectors get fewer trials.
  const trials = TRIALS * scale * Math.min(1, (10 * trialBits) / cubes.cells);
  const sample = sampleCubes(cubes, trialBits / cubes.cells);
  const starts = startingLayers([...USUAL_BUFFERS, ...sliceSizes(geometry, [64])], limits);
  let done = 0;
  return searchLayers(starts, limits, trials, async (layers) => {
    await job.progress(Math.min(1, done++ / trials) / 2);
    // Layers that do not fit the RAM rank behind all that do, by how much they take.
    const overBudget = Math.max(0, workBytesFor(layers) - ramBudget);
    return estimate(job, sample, layers, 2 * trialBits) + 2 ** 32 * overBudget;
  });
}

/** `filled` has values for the bits of the `stream` that nothing decides. */
async function encodeWith(
  job: EncodeJob,
  layers: Layers,
  layout: Layout,
  stream: BitStream,
  filled: Uint32Array,
): Promise<Encoding> {
  const copier = new GroupCopier(stream, layers);
  for (let slice = 1; copier.history.position < stream.bits; slice++) {
    copier.slice();
    if (slice % 4096 === 0) await job.progress((1 + copier.history.position / stream.bits) / 2);
  }

  const fill = chosenFill(job.params);
  const literalBit = copier.history.literalBits(filled);
  const writer = startFramedPayload(layout, stream.bits / layout.bits);
  writer.bits(layers.length, COUNT_BITS);
  for (const size of layers) writer.bits(size / layout.width, SIZE_BITS);
  copier.replay(
    (copied) => writer.bits(copied, 1),
    (at, distance) => distance === 0 && writer.bits(literalBit(at), 1),
  );
  return {
    payload: writer.finish(),
    workBytes: workBytesFor(layers),
    tableBytes: 0,
    params: { layers: layers.length, buffer: layers[0], group: layers[layers.length - 1], fill },
    notes: [`the decoder copies groups of bits; their size in each layer, largest first, is ${layers.join(', ')}`],
  };
}

/** A guide chooses the fill itself, so there is none for a user who has chosen one. */
async function guides(job: EncodeJob): Promise<GuidedFormat[]> {
  if (job.params.fill !== undefined) return [];
  const layers = await chooseLayers(job);
  const layout = layOutFor(job, layers);
  const guided: GuidedFormat<CopyFilling> = {
    guide: new CopyGuide(layers, layout, job.geometry),
    encode(fillings) {
      // With the padding as the guide filled it, since copies of it are part of the vector.
      const vectors = cubesFromRows(
        fillings.map(({ portBits }) => portBits),
        layout.bits,
      );
      const stream = joinVectors(vectors);
      return encodeWith(job, layers, layout, stream, stream.value);
    },
  };
  return [guided];
}

export const dataCopy: Format = {
  name: 'data-copy',
  summary: 'nested groups of bits, each a copy of the group before or split further',
  params: {
    layers: { summary: 'how many layers', min: 1, max: MAX_LAYERS },
    buffer: { summary: 'bits in a group of the first layer: a slice', min: 1, max: MAX_BUFFER_BITS },
    group: { summary: 'bits in a group of the last layer', min: 1, max: MAX_BUFFER_BITS },
    fill: FILL_PARAM,
  },
  variants: [{ fill: 'min-transition' }],

  async encode(job) {
    const layers = await chooseLayers(job);
    const layout = layOutFor(job, layers);
    const streamOf = (cubes: CubeSet): BitStream => joinVectors(toPortCubes(layout, cubes));
    const filled = streamOf(fillCubes(job.cubes, chosenFill(job.params))).value;
    return encodeWith(job, layers, layout, streamOf(job.cubes), filled);
  },

  guides,

  decode(payload, port) {
    const sink = new VectorSink(payload, port);
    const sizes = Array.from({ length: payload.bits(COUNT_BITS) }, () => payload.bits(SIZE_BITS));
    if (sizes.length === 0 || sizes.includes(0)) throw new ScanpackError('bad-input', 'the payload has an empty layer');
    const recent = new Uint32Array(2 ** SIZE_BITS);
    let written = 0;
    const readGroup = (layer: number): void => {
      const copied = payload.bits(1);
      for (const end = written + sizes[layer]; written < end; ) {
        if (!copied && layer + 1 < sizes.length) {
          readGroup(layer + 1);
          continue;
        }
        const word = copied ? recent[(written - sizes[layer]) & (recent.length - 1)] : payload.bits(sink.width);
        recent[written++ & (recent.length - 1)] = word;
        sink.put(word, sink.width);
      }
    };
    while (sink.vectorsLeft > 0) readGroup(0);
  },
};
