/**
 * The layout for a fixed number of channels (Lee, Touba and Yang, 2017). A vector is one load. One that does not fit
 * goes to a later phase, whose chains are joined, so that more bits are injected. The last phase is the serial top-off.
 */
import { indexBits } from '../../base/bits.js';
import { ScanpackError } from '../../base/errors.js';
import { counted, grouped } from '../../base/numbers.js';
import { Random } from '../../base/random.js';
import type { EncodeJob, Encoding, GuidedFormat, Params, PortWriter } from '../../coding/format.js';
import type { PayloadReader } from '../../coding/payload/payload-reader.js';
import { PayloadWriter } from '../../coding/payload/payload-writer.js';
import { careBitsOf } from '../../patterns/cube-set.js';
import { joinedGroups, layOutJoined } from '../../soc/joined-chains.js';
import { type Layout, layOut } from '../../soc/layout.js';
import { type Decompressor, designDecompressor, MAX_SLICE_WORDS, variableCount } from './decompressor.js';
import { type EdtFilling, EdtGuide } from './guide.js';
import { readDecompressor, writeDecompressor } from './header.js';
import { CHANNEL_BITS, decompressLoad, mostChannels } from './load.js';
import { bypassMode, compressedMode } from './load-draft.js';
import { phaseShifterTaps } from './phase-shifter.js';

const FIELD_BITS = { level: 3, words: 16, vectors: 24 };
const PAPER_RING = 32;
const USUAL_CHANNELS = 2;
/** One system's unknowns, and the bits of all cells' equations together. */
const SOLVER_LIMITS = { variables: 4096, bits: 2 ** 30 };

interface Phase {
  /** 0 for the top-off. */
  channels: number;
  /** Of `ChainGeometry.joins`, from 1. 0: the chains are not joined. */
  level: number;
  layout: Layout;
}

export const hasFixedChannels = ({ channels, ratios }: Params): boolean => (channels ?? ratios) !== undefined;

export const channelsOf = (params: Params): number => Number(params.channels ?? USUAL_CHANNELS);

/** By default it has the smallest ring that takes the channels, and gives a bit for each chain in a clock, as nearly as whole words allow. */
export function fixedDecompressor(params: Params, chains: number, loadWords?: number): Decompressor {
  const sliceWords = Number(params.slice ?? Math.min(MAX_SLICE_WORDS, Math.ceil(chains / 32)));
  return designDecompressor(
    Number(params.ring ?? Math.max(PAPER_RING, 2 ** indexBits(2 * channelsOf(params)))),
    sliceWords,
    loadWords,
  );
}

export function fitsSolver(decompressor: Decompressor, channels: number, { words, positions }: Layout): boolean {
  const variables = variableCount(decompressor, channels, words);
  const isSmall = variables <= SOLVER_LIMITS.variables && variables * positions.length <= SOLVER_LIMITS.bits;
  return isSmall && words < 2 ** FIELD_BITS.words;
}

/** The cheapest first. A phase that would store no less than the top-off is left out. */
function planPhases({ geometry, params }: EncodeJob): { decompressor: Decompressor; phases: Phase[] } {
  const { chainLengths, joins = [] } = geometry;
  const plain = layOut(geometry);
  const decompressor = fixedDecompressor(params, chainLengths.length, plain.words);
  const [channels, ratios] = [channelsOf(params), Number(params.ratios ?? 1 + joins.length)];
  if (params.length !== undefined)
    throw new ScanpackError('usage', 'with channels, a load of edt is a whole vector: leave length out');
  if (channels > mostChannels(decompressor)) {
    throw new ScanpackError(
      'usage',
      `edt's ring of ${decompressor.stages} stages takes up to ${mostChannels(decompressor)} channels`,
    );
  }
  if (!fitsSolver(decompressor, channels, plain)) {
    throw new ScanpackError(
      'limit-exceeded',
      `a vector of ${grouped(plain.bits)} bits is too long for edt with fixed channels: leave channels out`,
    );
  }
  const joined = joins.slice(0, ratios - 1).map((feeders) => layOutJoined(chainLengths, joinedGroups(feeders)));
  const phases = [plain, ...joined]
    .map((layout, level) => ({ channels, level, layout }))
    .filter(({ layout }) => fitsSolver(decompressor, channels, layout))
    .filter(({ layout }) => variableCount(decompressor, channels, layout.words) < plain.bits);
  return { decompressor, phases: [...phases, { channels: 0, level: 0, layout: plain }] };
}

export function phasedGuide(job: EncodeJob): GuidedFormat<EdtFilling> {
  const { decompressor, phases } = planPhases(job);
  const modes = phases.map(({ channels, layout: { words, positions } }, id) =>
    channels > 0 ? compressedMode(id, decompressor, channels, words, positions) : bypassMode(id, words, positions),
  );
  const encode = async (fillings: readonly EdtFilling[]): Promise<Encoding> => {
    const phaseOf = (vector: number): Phase => phases[fillings[vector].loads[0].mode];
    const order = [...fillings.keys()];
    if (!job.keepOrder) order.sort((a, b) => fillings[a].loads[0].mode - fillings[b].loads[0].mode);
    const runs: number[][] = [];
    for (const [place, vector] of order.entries()) {
      if (place === 0 || phaseOf(vector) !== phaseOf(order[place - 1])) runs.push([]);
      runs[runs.length - 1].push(vector);
    }
    const writer = new PayloadWriter();
    writer.words([0, runs.length]);
    writeDecompressor(writer, decompressor);
    for (const run of runs) {
      const { channels, level, layout } = phaseOf(run[0]);
      writer.bits(level, FIELD_BITS.level);
      writer.bits(channels, CHANNEL_BITS);
      writer.bits(layout.words, FIELD_BITS.words);
      writer.bits(run.length, FIELD_BITS.vectors);
      for (const { stored, bits } of run.flatMap((vector) => fillings[vector].loads)) writer.bitString(stored, bits);
    }
    const counts = phases.map((phase) => grouped(order.filter((vector) => phaseOf(vector) === phase).length));
    const { stages, sliceWords } = decompressor;
    const available = 1 + (job.geometry.joins?.length ?? 0);
    const ratios = Number(job.params.ratios ?? available);
    const lacking = `the port's multiplexers give ${counted(available, 'ratio')}, not ${ratios}: more take more chains, and insert --ratios or a netlist without chains`;
    return {
      payload: writer.finish(),
      order,
      workBytes: stages,
      tableBytes: 0,
      params: { ring: String(stages), slice: sliceWords, channels: channelsOf(job.params), ratios },
      notes: [
        `vectors at each expansion ratio, the highest first, and last in the top-off: ${counts.join(', ')}`,
        ...(ratios > available ? [lacking] : []),
      ],
    };
  };
  return { guide: new EdtGuide([{ cells: [...phases[0].layout.positions.keys()], modes }]), encode };
}

/** Each given cube goes to the first phase in which it fits. */
export async function encodePhases(job: EncodeJob): Promise<Encoding> {
  const { guide, encode } = phasedGuide(job);
  const fillings: EdtFilling[] = [];
  for (let vector = 0; vector < job.cubes.vectors; vector++) {
    if (vector % 16 === 0) await job.progress(vector / job.cubes.vectors);
    fillings.push(guide.open(careBitsOf(job.cubes, vector)).fill(new Random(vector)));
  }
  return encode(fillings);
}

/** Word 0 has been read. A port that only follows the MISR need not know of joins. */
export function decodePhases(payload: PayloadReader, port: PortWriter): void {
  const runs = payload.next();
  const decompressor = readDecompressor(payload);
  const taps = phaseShifterTaps(decompressor.tapSeed, 32 * decompressor.sliceWords);
  for (let run = 0; run < runs; run++) {
    const [level, channels] = [payload.bits(FIELD_BITS.level), payload.bits(CHANNEL_BITS)];
    const [words, vectors] = [payload.bits(FIELD_BITS.words), payload.bits(FIELD_BITS.vectors)];
    if (words === 0 || vectors === 0) throw new ScanpackError('bad-input', 'the payload has an empty phase');
    for (let vector = 0; vector < vectors; vector++) {
      if (level > 0) {
        for (let left = decompressor.loadWords; left > 0; left--) port.write(0);
        port.join?.(level);
      }
      for (const word of decompressLoad(payload, decompressor, taps, channels, words)) {
        if (level > 0) port.writeJoined?.(word);
        else port.write(word);
      }
      port.capture();
    }
  }
}
