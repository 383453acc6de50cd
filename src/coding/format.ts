/** What every format provides. Its C decoder is `firmware/decoders/<name>.c`. */
import type { Filling, Guide } from '../atpg/guided/guide.js';
import type { ChainGeometry } from '../chip/scan-port.js';
import type { CubeSet } from '../patterns/cube-set.js';
import type { Stitching } from '../soc/stitching.js';
import type { PayloadReader } from './payload/payload-reader.js';

export type Params = Record<string, number | string>;

/** A parameter that the user leaves out is searched for, or takes the format's default. */
export type ParamSpec = { summary: string } & ({ min: number; max: number } | { choices: readonly string[] });

export const EFFORTS = ['quick', 'normal', 'thorough'] as const;
export type Effort = (typeof EFFORTS)[number];

/** Scales a search's budget. Budgets count steps, never time, so that the same input gives the same bytes. */
export const EFFORT_SCALE: Record<Effort, number> = { quick: 0.1, normal: 1, thorough: 10 };

export interface EncodeJob {
  /** At least one vector and one cell. Not to be changed. `soc/layout.ts` turns it into port bits. */
  cubes: CubeSet;
  geometry: ChainGeometry;
  /** Only those that the user fixed, checked against the format's specs. */
  params: Params;
  keepOrder: boolean;
  effort: Effort;
  /** The payload arrives through a ring, so tables are copied to RAM. */
  streamed: boolean;
  /** What `workBytes`, plus `tableBytes` when streamed, should stay within if the format can. May be Infinity. */
  ramBudget: number;
  /** What a payload must save before the encoder chooses the format's optional part by itself. May be Infinity. */
  optionalPartBytes: number;
  /** Long encoders await this every so often: it moves the progress bar and lets an interrupt through. */
  progress(done: number): Promise<void>;
}

export interface Encoding {
  payload: Uint32Array;
  /** The cube that each applied vector covers. Absent: the given order. */
  order?: ArrayLike<number>;
  /** The RAM that the decoder uses at `work`, a multiple of 4. */
  workBytes: number;
  /** The further RAM at `work` that a streamed decoder copies tables to. */
  tableBytes: number;
  /** As fixed or found. */
  params: Params;
  stitching?: Stitching;
  /** The decoder may write DIRECTION, so the chains must be two-way. */
  isTwoWay?: boolean;
  /** Findings worth a line of the summary. */
  notes?: string[];
}

/** The scan port as a decoder sees it. The width is 32 on entry, and a decoder that changes it sets it back. */
export interface PortWriter {
  setWidth(width: number): void;
  write(word: number): void;
  capture(): void;
  /** Only right after a capture. The chains shift forward on entry, and a decoder that turns them turns them back. */
  setDirection?(isBackward: boolean): void;
  /** Joins the chains for the rest of this load, once `write` has shifted the last response out. */
  join?(level: number): void;
  /** 32 bits for the joined chains. The MISR does not see these clocks. */
  writeJoined?(word: number): void;
}

/** A guide for test generation, and the payload of the vectors that were made with it. */
export interface GuidedFormat<F extends Filling = Filling> {
  guide: Guide<F>;
  /** Applies exactly these vectors. */
  encode(fillings: readonly F[]): Promise<Encoding>;
}

export interface Format {
  name: string;
  /** One line. */
  summary: string;
  params: Record<string, ParamSpec>;
  /** Parameter sets, besides the default, that trade size against time, RAM or power. `size` tries them. */
  variants?: Params[];
  /** Its encoder takes long on a very large set, so `auto` runs it there only for a clear gain. */
  slow?: boolean;
  /** It fills at random and pays next to nothing for a vector, so `auto` always tries it on generated cubes. */
  suitsGenerated?: boolean;
  /** Succeeds on every cube set, and applies exactly one vector for each cube. */
  encode(job: EncodeJob): Promise<Encoding>;
  /**
   * For a build that makes its own patterns: the guides to try. The job has cubes that were made without one, and
   * `unguided` is their encoding with the vectors that it applies, from which a guide can take its parameters.
   */
  guides?(job: EncodeJob, unguided: Encoding & { applied: CubeSet }): Promise<GuidedFormat[]>;
  /** The reference decoder. It makes the same port writes as the firmware, and reads the whole payload. */
  decode(payload: PayloadReader, port: PortWriter): void;
  /**
   * For a decoder that leaves a part out under `SCANPACK_BASIC`: whether this payload needs that part. It reads the
   * mark that `decode` goes by.
   */
  usesOptionalPart?(payload: Uint32Array): boolean;
  /**
   * For relaxation, at `cube × cells + cell`: about how many payload bits would be saved if the bit applied there could
   * change. Absent when all care bits cost alike.
   */
  bitCosts?(encoded: Encoding & { geometry: ChainGeometry }): Float32Array;
  /**
   * For a format with a table of slices: the same, if only its `fixed` most frequent entries cost nothing. `undefined`
   * if it has no more entries than that.
   */
  entryCosts?(encoded: Encoding & { geometry: ChainGeometry }, fixed: number): Float32Array | undefined;
}
