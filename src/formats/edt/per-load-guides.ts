/** Guides for the layout in which each load has its own number of channels. */
import { range } from '../../base/search.js';
import type { EncodeJob, Encoding, GuidedFormat } from '../../coding/format.js';
import { PayloadWriter } from '../../coding/payload/payload-writer.js';
import { countCareBits } from '../../patterns/cube-set.js';
import { type Layout, layOut } from '../../soc/layout.js';
import { type Decompressor, designDecompressor, MAX_SLICES, POLYNOMIALS, variableCount } from './decompressor.js';
import { type EdtFilling, EdtGuide, type LoadPlan } from './guide.js';
import { writeDecompressor } from './header.js';
import { CHANNEL_BITS, mostChannels } from './load.js';
import { bypassMode, compressedMode } from './load-draft.js';

/** A vector stores at least this share of an unguided cube's care bits, which bounds the number of vectors. */
const LEAST_SHARE = 1 / 3;

function planLoad(decompressor: Decompressor, layout: Layout, firstWord: number, leastBits: number): LoadPlan {
  const words = Math.min(decompressor.loadWords, layout.words - firstWord);
  const inLoad = (cell: number): number => layout.positions[cell] - 32 * firstWord;
  const cells = [...layout.positions.keys()].filter((cell) => inLoad(cell) >= 0 && inLoad(cell) < 32 * words);
  const positions = cells.map(inLoad);
  const bitsWith = (channels: number): number => variableCount(decompressor, channels, words);
  const counts = range(1, mostChannels(decompressor)).filter((channels) => bitsWith(channels) < 32 * words);
  const least = counts.findLast((channels) => bitsWith(channels) <= (leastBits * words) / layout.words) ?? 1;
  const modes = counts
    .filter((channels) => channels >= least)
    .sort((a, b) => bitsWith(a) - bitsWith(b))
    .map((channels) => compressedMode(channels, decompressor, channels, words, positions));
  return { cells, modes: [...modes, bypassMode(0, words, positions)] };
}

function writePayload(decompressor: Decompressor, layout: Layout, fillings: readonly EdtFilling[]): Encoding {
  const { stages, sliceWords, loadWords } = decompressor;
  const writer = new PayloadWriter();
  writer.words([layout.words, fillings.length]);
  writeDecompressor(writer, decompressor);
  for (const { mode, stored, bits } of fillings.flatMap(({ loads }) => loads)) {
    writer.bits(mode, CHANNEL_BITS);
    writer.bitString(stored, bits);
  }
  const params = { ring: String(stages), slice: sliceWords, length: loadWords / sliceWords };
  return { payload: writer.finish(), workBytes: stages, tableBytes: 0, params };
}

export function perLoadGuides({ cubes, geometry, params, ramBudget }: EncodeJob): GuidedFormat<EdtFilling>[] {
  const layout = layOut(geometry);
  const leastBits = (LEAST_SHARE * countCareBits(cubes)) / cubes.vectors;
  const affordable = Object.keys(POLYNOMIALS)
    .map(Number)
    .filter((stages, i) => i === 0 || stages <= ramBudget);
  const rings = params.ring ? [Number(params.ring)] : affordable;
  const widths = params.slice ? [Number(params.slice)] : [1, 2, 4, 8].filter((words) => words < 2 * layout.words);
  const shapes = rings.flatMap((stages) => widths.map((sliceWords) => ({ stages, sliceWords })));
  return shapes.map(({ stages, sliceWords }) => {
    const slices = Math.ceil(layout.words / sliceWords);
    const length = Number(params.length ?? Math.ceil(slices / Math.ceil(slices / MAX_SLICES)));
    const decompressor = designDecompressor(stages, sliceWords, length * sliceWords);
    const plans = Array.from({ length: Math.ceil(slices / length) }, (_, load) =>
      planLoad(decompressor, layout, load * decompressor.loadWords, leastBits),
    );
    return { guide: new EdtGuide(plans), encode: async (fillings) => writePayload(decompressor, layout, fillings) };
  });
}
