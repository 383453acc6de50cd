/**
 * Embedded deterministic test (Rajski and others, 2002). Channels inject bits into a ring generator in every clock,
 * and a phase shifter spreads its state over a slice. A cube that does not fit gets more channels, and at last the
 * bypass. `firmware/decoders/edt.c` gives the layout.
 */
import { counted, grouped } from '../../base/numbers.js';
import { MAX_JOIN_LEVELS } from '../../chip/scan-port.js';
import { EFFORT_SCALE, type Effort, type EncodeJob, type Format } from '../../coding/format.js';
import { PayloadWriter } from '../../coding/payload/payload-writer.js';
import { cutSlices, sampleCubes } from '../../coding/slices/slices.js';
import type { CubeSet } from '../../patterns/cube-set.js';
import { layOut, toPortCubes } from '../../soc/layout.js';
import { type Decompressor, designDecompressor, MAX_SLICE_WORDS, MAX_SLICES, POLYNOMIALS } from './decompressor.js';
import { readDecompressor, writeDecompressor } from './header.js';
import { CHANNEL_BITS, compressLoad, decompressLoad, hopedBits, type Load, loadsOf } from './load.js';
import { perLoadGuides } from './per-load-guides.js';
import { phaseShifterTaps } from './phase-shifter.js';
import { decodePhases, encodePhases, hasFixedChannels, phasedGuide } from './phases.js';

const RING_SIZES = Object.keys(POLYNOMIALS);
const SAMPLE_BITS = 500_000;
/** Longer vectors are sampled in pieces. */
const LONGEST_SAMPLE = 2 * 32 * MAX_SLICE_WORDS * MAX_SLICES;
/** For each ring size, how many designs are tried with the solver, of those that look best without it. */
const FINALISTS: Record<Effort, number> = { quick: 1, normal: 2, thorough: 8 };

/** Slices in a load: the whole vector, then halves, quarters and so on, so that injection can follow the density. */
function loadLengths(slices: number): number[] {
  const lengths = new Set<number>();
  for (let loads = Math.ceil(slices / MAX_SLICES); loads < 2 * slices; loads *= 2)
    lengths.add(Math.ceil(slices / loads));
  return [...lengths];
}

async function chooseDecompressor(vectors: CubeSet, job: EncodeJob): Promise<Decompressor> {
  const { params, effort, ramBudget, progress } = job;
  const affordable = RING_SIZES.map(Number).filter((stages, i) => i === 0 || stages <= ramBudget);
  const rings = params.ring ? [Number(params.ring)] : affordable;
  const widths = params.slice ? [Number(params.slice)] : [1, 2, 4, 8].filter((words) => words < 2 * vectors.stride);
  const designsFor = (stages: number): Decompressor[] =>
    widths.flatMap((sliceWords) => {
      const lengths = params.length ? [Number(params.length)] : loadLengths(Math.ceil(vectors.stride / sliceWords));
      const design = designDecompressor(stages, sliceWords);
      return lengths.map((length) => ({ ...design, loadWords: length * sliceWords }));
    });
  const pieces = vectors.cells > LONGEST_SAMPLE ? cutSlices(vectors, LONGEST_SAMPLE) : vectors;
  const sample = sampleCubes(pieces, (SAMPLE_BITS * EFFORT_SCALE[effort]) / pieces.cells);
  const totalBits = (design: Decompressor, bitsOf: (load: Load) => number): number => {
    let total = 0;
    for (const load of loadsOf(sample, design.loadWords)) total += CHANNEL_BITS + bitsOf(load);
    return total;
  };
  const finalists = rings.flatMap((stages) =>
    designsFor(stages)
      .map((design) => ({ design, hoped: totalBits(design, (load) => hopedBits(design, load)) }))
      .sort((a, b) => a.hoped - b.hoped)
      .slice(0, FINALISTS[effort]),
  );
  let best = { design: finalists[0].design, bits: Number.POSITIVE_INFINITY };
  for (const { design, hoped } of finalists.sort((a, b) => a.hoped - b.hoped)) {
    if (hoped >= best.bits) break;
    await progress(0);
    const taps = phaseShifterTaps(design.tapSeed, 32 * design.sliceWords);
    const bits = totalBits(design, (load) => compressLoad(design, taps, load).bits);
    if (bits < best.bits) best = { design, bits };
  }
  return best.design;
}

export const edt: Format = {
  name: 'edt',
  summary: 'embedded deterministic test: a ring generator with continuous injection and a phase shifter',
  params: {
    ring: { summary: 'stages in the ring generator', choices: RING_SIZES },
    slice: { summary: 'port words that the phase shifter gives in a clock', min: 1, max: MAX_SLICE_WORDS },
    length: { summary: 'slices in a load, after which the ring starts anew', min: 1, max: MAX_SLICES },
    channels: { summary: 'stored bits in a clock, the same for all vectors', min: 1, max: 2 ** CHANNEL_BITS - 1 },
    ratios: {
      summary: 'with fixed channels: expansion ratios, each with the chains joined in pairs',
      min: 1,
      max: MAX_JOIN_LEVELS + 1,
    },
  },
  slow: true,

  async encode(job) {
    if (hasFixedChannels(job.params)) return encodePhases(job);
    const vectors = toPortCubes(layOut(job.geometry), job.cubes);
    const decompressor = await chooseDecompressor(vectors, job);
    const { stages, sliceWords, loadWords } = decompressor;
    const taps = phaseShifterTaps(decompressor.tapSeed, 32 * decompressor.sliceWords);
    const writer = new PayloadWriter();
    writer.words([vectors.stride, vectors.vectors]);
    writeDecompressor(writer, decompressor);

    const loads = vectors.vectors * Math.ceil(vectors.stride / loadWords);
    const loadsInReport = Math.ceil(1024 / loadWords);
    let [done, bypassed, mostChannels] = [0, 0, 0];
    for (const load of loadsOf(vectors, loadWords)) {
      if (done++ % loadsInReport === 0) await job.progress(done / loads);
      const { channels, bits, variables = load.value } = compressLoad(decompressor, taps, load);
      writer.bits(channels, CHANNEL_BITS);
      writer.bitString(variables, bits);
      if (channels === 0) bypassed++;
      mostChannels = Math.max(mostChannels, channels);
    }
    return {
      payload: writer.finish(),
      workBytes: stages,
      tableBytes: 0,
      params: { ring: String(stages), slice: sliceWords, length: loadWords / sliceWords },
      notes: [
        `the vectors are cut into ${counted(loads, 'load')} of the decompressor, which takes up to ` +
          `${counted(mostChannels, 'stored bit')} (channels) in a clock; loads stored uncompressed: ${grouped(bypassed)}`,
      ],
    };
  },

  guides: async (job) => (hasFixedChannels(job.params) ? [phasedGuide(job)] : perLoadGuides(job)),

  usesOptionalPart: ([words]) => words === 0,

  decode(payload, port) {
    const words = payload.next();
    if (words === 0) return decodePhases(payload, port);
    const vectors = payload.next();
    const decompressor = readDecompressor(payload);
    const taps = phaseShifterTaps(decompressor.tapSeed, 32 * decompressor.sliceWords);
    for (let vector = 0; vector < vectors; vector++) {
      for (let left = words; left > 0; left -= decompressor.loadWords) {
        const [channels, count] = [payload.bits(CHANNEL_BITS), Math.min(left, decompressor.loadWords)];
        for (const word of decompressLoad(payload, decompressor, taps, channels, count)) port.write(word);
      }
      port.capture();
    }
  },
};
