/**
 * Looks for the fewest payload words of stars that detect some faults within a number of vectors.
 *
 * A pass adds one star after another until no fault is open. How the pass before went tells it how many stars are still
 * to come, and so how many vectors each may have. The best pass is then improved by replacing a few stars at a time.
 * Budgets count steps and not time, so the result is always the same.
 */
import type { FaultRows } from '../../faults/fault-table.js';
import type { Aims } from './aims.js';
import { type BuilderParts, StarBuilder, type StarShape, type StarTerms } from './star-builder.js';
import { countVectors, countWords, type Star } from './star-code.js';
import { trimStars } from './trim.js';

/** At normal effort. A second has about 45 million steps. */
const STEPS = { least: 2e8, perPilotStep: 3, most: 4e9 };
const PASS_SHARE = 0.5;
const PILOT = { trials: 4, designs: 2 };
const NORMAL = { trials: 32, designs: 4 };
/** A star's vectors are priced at this share of its bits. It decides how many faults one centre takes on. */
const VECTOR_WEIGHT = 0.25;
const PILOT_WEIGHT = 1;
const MOST_REPLACED = 3;
/** Replacements in a row that gain nothing, for each star, after which the search ends. */
const PATIENCE = 8;
const MAX_PASSES = 6;
/** As an effort: 8 trials and 2 designs. */
const LEAST_CARE = 1 / 16;

const powerWithin = (limit: number): number => 2 ** Math.floor(Math.log2(Math.max(1, limit)));

interface Pass extends Pick<StarTerms, 'trials' | 'designs'> {
  /** The vectors to aim for. */
  room: number;
  /** What the vectors of one star cost, in payload bits. */
  starPrice: number;
  shortest: number;
  starsToCome(open: number, made: number): number;
  /** The pass gives up beyond this. */
  maxWords: number;
  shape: StarShape;
}

interface Cover {
  stars: Star[];
  /** The faults that were open before each. */
  open: number[];
}

export interface StarPlan {
  stars: Star[];
  /** No star has fewer vectors. */
  shortest: number;
}

/** How many stars a cover took from that many open faults on. */
function starsAfter({ open }: Cover, faults: number): number {
  return open.reduce((sum, before, place) => {
    const after = open[place + 1] ?? 0;
    return sum + Math.max(0, Math.min(1, (faults - after) / (before - after)));
  }, 0);
}

function careFor(effort: number): Pick<StarTerms, 'trials' | 'designs'> {
  return { trials: Math.ceil(NORMAL.trials * effort ** 0.5), designs: Math.ceil(NORMAL.designs * effort ** 0.25) };
}

const isSmaller = (a: readonly Star[], b: readonly Star[]): boolean =>
  (countWords(a) - countWords(b) || countVectors(a) - countVectors(b)) < 0;

export class StarSearch {
  private readonly builder: StarBuilder;
  private care: Pick<StarTerms, 'trials' | 'designs'>;
  private budget = Number.POSITIVE_INFINITY;

  constructor(
    private readonly parts: BuilderParts,
    private readonly aims: Aims,
    private readonly wanted: FaultRows,
    private readonly maxVectors: number,
    private readonly effort: number,
  ) {
    this.builder = new StarBuilder(parts);
    this.care = careFor(effort);
  }

  /** The share of the budget that is spent. */
  get done(): number {
    return Math.min(1, this.steps / this.budget);
  }

  private get steps(): number {
    return this.builder.steps + this.parts.simulator.steps + this.parts.supply.steps;
  }

  /** `guessedWords` sets the first pass going. `undefined` if no pass kept to the vectors. */
  async run(guessedWords: number): Promise<Star[] | undefined> {
    const { maxVectors, wanted } = this;
    const guessedStars = Math.min(Math.ceil(guessedWords / 3), maxVectors / 4);
    let guide = await this.cover(wanted, {
      ...this.passFor(maxVectors, guessedStars, guessedWords, PILOT_WEIGHT),
      ...PILOT,
      starsToCome: (_, made) => Math.max(guessedStars - made, made / 2),
    });
    const wished = STEPS.least + STEPS.perPilotStep * this.steps;
    const granted = Math.min(wished, STEPS.most);
    this.budget = this.steps + this.effort * granted;
    // A large circuit gets cheaper passes, and settles for the pilot if they take too many vectors.
    this.care = careFor(this.effort * Math.max(LEAST_CARE, (granted / wished) ** 3));
    const pilot = guide && countVectors(guide.stars) <= maxVectors ? guide.stars : undefined;
    let best: StarPlan | undefined;
    let [room, weight] = [maxVectors, VECTOR_WEIGHT];
    for (let turn = 0; guide && turn < MAX_PASSES; turn++) {
      const before: Cover = guide;
      const pass = {
        ...this.passFor(room, before.stars.length, countWords(before.stars), weight),
        starsToCome: (open: number) => starsAfter(before, open) + 1,
      };
      guide = await this.cover(wanted, pass);
      if (!guide) break;
      const plan = await this.trimmed({ stars: guide.stars, shortest: pass.shortest });
      const used = countVectors(plan.stars);
      if (used <= maxVectors && (!best || isSmaller(plan.stars, best.stars))) best = plan;
      if (best && this.done > PASS_SHARE) break;
      if (pilot && granted < wished && this.done === 1) return pilot;
      // Trimming gives vectors back, which the next pass may count on. One that took too many needs larger centres.
      if (used > maxVectors && room <= maxVectors) weight *= 3;
      room = Math.min(1.2 * maxVectors, (0.95 * room * maxVectors) / used);
    }
    return best && (await this.improve(best));
  }

  private passFor(room: number, stars: number, words: number, weight: number): Omit<Pass, 'starsToCome'> {
    return {
      ...this.care,
      room,
      starPrice: (weight * 32 * words) / stars,
      shortest: powerWithin(room / stars / 16),
      maxWords: Number.POSITIVE_INFINITY,
      shape: { words: Math.ceil(words / stars), vectors: powerWithin(room / stars), rate: 1 },
    };
  }

  private async cover(faults: FaultRows, pass: Pass): Promise<Cover | undefined> {
    const { code, simulator } = this.parts;
    const { room, shortest, trials, designs } = pass;
    const cover: Cover = { stars: [], open: [] };
    for (let open = faults, { shape } = pass; open.length > 0; ) {
      const made = cover.stars.length;
      if (countWords(cover.stars) >= pass.maxWords || made === Math.min(code.maxStars, this.maxVectors))
        return undefined;
      const left = Math.max(shortest, room - countVectors(cover.stars));
      const share = left / Math.max(1, pass.starsToCome(open.length, made));
      const within = (vectors: number): number =>
        Math.max(shortest, powerWithin(Math.min(vectors, left, code.maxSpread * shortest)));
      const star = await this.builder.build(this.aims.among(open, left), shape, {
        trials,
        designs,
        vectorPrice: pass.starPrice / share,
        leastVectors: within(share),
        mostVectors: within(2 * Math.SQRT2 * share),
      });
      if (!star) return undefined;
      shape = { words: star.table.length, vectors: star.vectors, rate: star.rate };
      cover.stars.push(star);
      cover.open.push(open.length);
      open = await simulator.missedBy([star], open);
    }
    return cover;
  }

  private async trimmed({ stars, shortest }: StarPlan): Promise<StarPlan> {
    const { simulator, accepts } = this.parts;
    const shorten = (star: Star, vectors: number): Star => {
      const short = { ...star, vectors: Math.max(shortest, vectors) };
      return short.vectors < star.vectors && accepts(short) ? short : star;
    };
    return { stars: await trimStars(simulator, stars, this.wanted, shorten), shortest };
  }

  private async improve(start: StarPlan): Promise<Star[]> {
    let [best, plan] = [start.stars, start];
    for (let idle = 0; this.done < 1 && idle < PATIENCE * best.length && countWords(best) > 1; idle++) {
      plan = (await this.replaceSome(plan)) ?? plan;
      if (countWords(plan.stars) < countWords(best)) idle = 0;
      if (isSmaller(plan.stars, best)) best = plan.stars;
    }
    return best;
  }

  /** Takes a few stars out, and covers what only they detect anew. `undefined` if that takes more words. */
  private async replaceSome({ stars, shortest }: StarPlan): Promise<StarPlan | undefined> {
    const { simulator, random, code } = this.parts;
    const picks = Array.from({ length: 1 + random.below(MOST_REPLACED) }, () => stars[random.below(stars.length)]);
    const taken = [...new Set(picks)];
    const kept = stars.filter((star) => !taken.includes(star));
    const room = this.maxVectors - countVectors(kept);
    const maxWords = countWords(taken);
    const wantedStars = 1 + random.below(taken.length);
    const pass = this.passFor(room, wantedStars, Math.max(1, maxWords - 1), VECTOR_WEIGHT);
    const cover = await this.cover(await simulator.missedBy(kept, this.wanted), {
      ...pass,
      shortest,
      maxWords,
      shape: { ...pass.shape, rate: taken[0].rate },
      starsToCome: (_, made) => wantedStars - made + 0.5,
    });
    if (!cover || countWords(cover.stars) > maxWords || countVectors(cover.stars) > room) return undefined;
    const replaced = [...kept, ...cover.stars];
    return replaced.length <= code.maxStars ? this.trimmed({ stars: replaced, shortest }) : undefined;
  }
}
