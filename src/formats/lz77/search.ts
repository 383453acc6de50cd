/** Parsing needs the codes, and the codes need a parse: each is made from the other in turn while the budget lasts. */
import { countOnes } from '../../base/bits.js';
import { Random } from '../../base/random.js';
import type { Source } from '../../coding/slices/copy-history.js';
import type { BitStream } from '../../coding/slices/slices.js';
import { NumberCode, type PricedEntry, topBit } from './number-code.js';
import { type Parse, type Prices, parse } from './parser.js';
import { kindOf, LENGTH_CODES, LITERAL, LONGEST, lengthCodeOf, REPEAT } from './tokens.js';

export interface SearchOptions {
  /** Port bits in a vector. */
  vectorBits: number;
  window: number;
  steps: number;
  /** The search ends after this many passes in a row that gain nothing. */
  patience: number;
  progress(done: number): Promise<void>;
}

export interface CodedParse extends Parse {
  /** Which of the streams. */
  stream: number;
  kindCode: NumberCode;
  lengthCodes: NumberCode[];
  bits: number;
}

/** What a pass takes for each care bit, as counted in `Parse.steps`, with a search of `SEARCHED_BY_DEFAULT`. */
const GREEDY_STEPS = 200;
const COST_BASED_STEPS = 5 * GREEDY_STEPS;
const SEARCHED_BY_DEFAULT = 8192;
const MIN_SEARCHED = 256;

/** The most careful parsing of which the budget pays for enough passes. */
function chooseSlack(costBasedPasses: number): number {
  if (costBasedPasses < 1) return -1;
  return costBasedPasses < 25 ? 0 : 3;
}

function withCodes(parsed: Parse, stream: number): CodedParse {
  const { kinds, lengths } = parsed;
  const kindCode = new NumberCode(kinds);
  const lengthsOf = (code: number): number[] => lengths.filter((_, token) => lengthCodeOf(kinds[token]) === code);
  const lengthCodes = Array.from({ length: LENGTH_CODES }, (_, code) => new NumberCode(lengthsOf(code)));
  const literalBits = lengthsOf(lengthCodeOf(LITERAL)).reduce((sum, length) => sum + length, 0);
  const bits = lengthCodes.reduce((sum, code) => sum + code.totalBits, kindCode.totalBits + literalBits);
  return { ...parsed, stream, kindCode, lengthCodes, bits };
}

/** Runs, repeats and the vector before start out cheap. */
function firstPrices(previousVector: Source, kindLimit: number): Prices {
  const classes = (limit: number): PricedEntry[] =>
    Array.from({ length: topBit(limit) + 1 }, (_, top) => ({ first: 2 ** top, extraBits: top, bits: 3 + top }));
  const cheap = [REPEAT, kindOf(2), kindOf(previousVector)].map((first) => ({ first, extraBits: 0, bits: 2 }));
  return {
    kinds: [...cheap, ...classes(kindLimit)],
    lengths: Array.from({ length: LENGTH_CODES }, () => classes(LONGEST)),
  };
}

/** `shake` moves some prices by a bit, so that a search that has settled tries something else. */
function learntPrices(coded: CodedParse, kindLimit: number, shake: Random | undefined): Prices {
  const shaken = (entries: PricedEntry[]): PricedEntry[] =>
    entries.map((entry) => ({ ...entry, bits: Math.max(1, entry.bits + (shake ? (shake.below(6) - 1) >> 2 : 0)) }));
  return {
    kinds: shaken(coded.kindCode.prices(kindLimit)),
    lengths: coded.lengthCodes.map((code) => shaken(code.prices(LONGEST + 1))),
  };
}

function firstBits(stream: BitStream, bits: number): BitStream {
  const words = Math.ceil(bits / 32);
  return { bits: 32 * words, care: stream.care.subarray(0, words), value: stream.value.subarray(0, words) };
}

/** The smallest parse found of any of `streams`, which hold the same vectors in different orders. */
export async function searchParse(streams: BitStream[], options: SearchOptions): Promise<CodedParse> {
  const { vectorBits, window, steps, patience } = options;
  const cares = countOnes(streams[0].care) + streams[0].bits / 256;
  const kindLimit = kindOf(2 * window + 1);
  const affordable = (SEARCHED_BY_DEFAULT * steps) / (cares * GREEDY_STEPS);
  const searched = Math.min(window, Math.max(MIN_SEARCHED, Math.floor(affordable / 2)));
  let spent = 0;
  const pass = async (stream: BitStream, index: number, prices: Prices, slack: number): Promise<CodedParse> => {
    const share = Math.min(1, spent / steps);
    const progress = (done: number): Promise<void> => options.progress(affordable < window ? done : share);
    const parsed = await parse(stream, { prices, firstSource: 2 * vectorBits, window, searched, slack, progress });
    spent += parsed.steps;
    return withCodes(parsed, index);
  };

  // The order and the first codes come from greedy passes, over the start of the streams if they are long.
  const part = Math.min(1, steps / (8 * cares * GREEDY_STEPS));
  const start = firstPrices(2 * vectorBits, kindLimit);
  const trials: CodedParse[] = [];
  for (const [index, stream] of streams.entries()) {
    trials.push(await pass(firstBits(stream, part * stream.bits), index, start, -1));
  }
  let latest = trials.reduce((a, b) => (b.bits < a.bits ? b : a));
  const { stream } = latest;
  let best = part === 1 ? latest : undefined;
  const random = new Random(1);
  const slack = chooseSlack(steps / (cares * COST_BASED_STEPS));
  for (let fruitless = 0; !best || (fruitless < patience && spent + latest.steps < steps); ) {
    const prices = learntPrices(best ?? latest, kindLimit, fruitless > 0 ? random : undefined);
    latest = await pass(streams[stream], stream, prices, slack);
    fruitless = best && best.bits <= latest.bits ? fruitless + 1 : 0;
    if (fruitless === 0) best = latest;
  }
  return best;
}
