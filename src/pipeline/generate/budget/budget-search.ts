/** The smallest image within a budget of vectors or of time: stars, relaxed cubes, or cubes with a compactor's selects. */
import { checkRelaxable, relaxationNotes } from '../../../atpg/relax/relax.js';
import { ScanpackError } from '../../../base/errors.js';
import type { OnProgress } from '../../../base/progress.js';
import { STARS } from '../../../coding/stars/format.js';
import type { Soc } from '../../../soc/soc.js';
import { encodeAlone, type GeneratedCore } from '../../encode/encode.js';
import type { LoadedCore } from '../../load/load.js';
import type { NetlistSource } from '../../load/responses.js';
import { type Budget, describeCost, excessOver } from '../../plan/budget.js';
import { hasOwnPatterns } from '../../plan/plan.js';
import { relaxSafely } from '../relax-core.js';
import { choosesSelects, generateWithSelects } from '../select-core.js';
import { encodeStars, starsFor } from '../stars-core.js';
import { type Appraisal, appraise, timeImage, vectorsOf } from './appraise.js';
import { fewestVectors } from './fewest-vectors.js';

/** With fewer vectors than this for each of the patterns', stars take more bits than relaxed cubes do. */
const LEAST_VECTOR_RATIO = 2;
const PROBE_VECTORS = 256;
/** Leaves time for the centres, which take longer than their children, and for the signature. */
const MARGIN = 0.97;
const ATTEMPTS = 3;

const netlistOf = ({ responses }: LoadedCore): NetlistSource => responses as NetlistSource;

/** A fault that is lost counts before any size. Stars must beat the relaxed cubes in payload as well as in all. */
function isBetter(image: Appraisal, than: Appraisal): boolean {
  if (image.fits !== than.fits) return image.fits;
  if (image.lost !== than.lost) return image.lost < than.lost;
  return image.storedBytes < than.storedBytes && image.payloadBits <= than.payloadBits;
}

class BudgetSearch {
  private readonly isTimed: boolean;

  constructor(
    private readonly cores: LoadedCore[],
    private readonly soc: Soc,
    private readonly budget: Budget,
    private readonly onProgress?: OnProgress,
  ) {
    this.isTimed = budget.seconds !== undefined;
  }

  async run(): Promise<GeneratedCore[]> {
    const [{ plan }] = this.cores;
    const onlyStars = plan.encoding.recipes[0].format === STARS;
    const tried: Appraisal[] = [];
    const within = (): Appraisal[] => tried.filter((image) => excessOver(this.budget, image) <= 1);
    if (!onlyStars) tried.push(await this.each((core) => relaxSafely(core, this.soc, this.onProgress)));
    if (onlyStars || plan.encoding.auto) tried.push(...(await this.stars(tried[0])));
    if (!onlyStars && this.cores.some(choosesSelects))
      tried.push(await this.each((core) => this.withSelects(core, tried[0])));
    if (!onlyStars && within().length === 0) {
      tried.push(await this.each((core) => relaxSafely(withoutSpares(core), this.soc, this.onProgress)));
      if (within().length === 0) tried.push(await this.each((core) => fewestVectors(core, this.soc, this.onProgress)));
    }
    if (within().length === 0) throw this.refusal(tried);
    return within().reduce((best, image) => (isBetter(image, best) ? image : best)).generated;
  }

  private async each(generate: (core: LoadedCore) => Promise<GeneratedCore>): Promise<Appraisal> {
    const generated: GeneratedCore[] = [];
    for (const core of this.cores) generated.push(await generate(core));
    return appraise(generated, this.soc, this.isTimed, this.onProgress);
  }

  /** A core whose compactor has no selects keeps its part of the `relaxed` image. */
  private async withSelects(core: LoadedCore, relaxed: Appraisal): Promise<GeneratedCore> {
    if (!choosesSelects(core)) return relaxed.generated[this.cores.indexOf(core)];
    return encodeAlone(await generateWithSelects(core, this.onProgress), this.soc, this.onProgress);
  }

  /** A core's share of the budget is its share of the patterns' vectors. */
  private async vectorsFor(core: LoadedCore): Promise<number> {
    const { vectors = Number.POSITIVE_INFINITY, seconds } = this.budget;
    const share =
      core.patterns.cubes.vectors / this.cores.reduce((sum, { patterns }) => sum + patterns.cubes.vectors, 0);
    if (seconds === undefined) return share * vectors;
    const star = { table: Uint32Array.of(1), vectors: PROBE_VECTORS, rate: 2 };
    const probe = await timeImage([{ ...encodeStars(core, [star], new Uint8Array(0)), check: undefined }], this.soc);
    return share * Math.min(vectors, (MARGIN * PROBE_VECTORS * seconds) / probe);
  }

  /** Each unknown response bit takes payload, so more vectors than this cannot beat the `relaxed` image. */
  private mostUseful(index: number, relaxed: Appraisal | undefined): number {
    const signed = relaxed?.signed[index];
    const controlBits = 32 * (signed?.check?.control.length ?? 0);
    if (!signed || controlBits === 0) return Number.POSITIVE_INFINITY;
    return (vectorsOf(signed) * (controlBits + 16 * signed.payload.length)) / controlBits;
  }

  /**
   * Top-up vectors, a compactor's routine or a tester can take an image over the budget, and the search does not see the
   * faults in the shift. So it may run again with fewer vectors, which gives other stars.
   */
  private async stars(relaxed: Appraisal | undefined): Promise<Appraisal[]> {
    const tried: Appraisal[] = [];
    const shares: number[] = [];
    for (const [index, core] of this.cores.entries())
      shares.push(Math.min(await this.vectorsFor(core), this.mostUseful(index, relaxed)));
    for (let scale = 1; tried.length < ATTEMPTS; ) {
      const generated: GeneratedCore[] = [];
      for (const [index, core] of this.cores.entries()) {
        const vectors = Math.floor(scale * shares[index]);
        const least = LEAST_VECTOR_RATIO * (relaxed ? vectorsOf(relaxed.signed[index]) : 1);
        const encoded = vectors >= least ? await starsFor(core, netlistOf(core), vectors, this.onProgress) : undefined;
        const notes = relaxationNotes(netlistOf(core).model, netlistOf(core).faults, {
          isOwn: hasOwnPatterns(core.plan),
        });
        const found = encoded ? { encoded, notes } : relaxed?.generated[index];
        if (!found) return tried;
        generated.push(found);
      }
      if (generated.every(({ encoded }) => encoded.format !== STARS)) break;
      const image = await appraise(generated, this.soc, this.isTimed, this.onProgress);
      tried.push(image);
      const excess = excessOver(this.budget, image);
      if (excess <= 1 && image.lost <= (relaxed?.lost ?? image.lost)) break;
      scale *= MARGIN / Math.max(1, excess);
    }
    return tried;
  }

  private refusal(tried: Appraisal[]): ScanpackError {
    const asked = describeCost(this.budget, this.budget);
    const [least] = tried.toSorted((a, b) => excessOver(this.budget, a) - excessOver(this.budget, b));
    const cause = least
      ? `no test within ${asked} detects all the faults: the least that was found takes ${describeCost(least, this.budget)}`
      : `no stars were found that detect all the faults within ${asked} and the limits on power\n  leave --format out, so that other formats are tried too`;
    return new ScanpackError('limit-exceeded', cause);
  }
}

/** With no more vectors than the patterns have, and with `auto` in a format that is fast to decode. */
function withoutSpares(core: LoadedCore): LoadedCore {
  const { generation, encoding } = core.plan;
  const fast = encoding.recipes.filter(({ format }) => format.suitsGenerated);
  const recipes = fast.length > 0 && generation.budget?.seconds !== undefined ? fast : encoding.recipes;
  return {
    ...core,
    plan: { ...core.plan, generation: { ...generation, addsNoVectors: true }, encoding: { ...encoding, recipes } },
  };
}

export function generateWithin(
  budget: Budget,
  cores: LoadedCore[],
  soc: Soc,
  onProgress?: OnProgress,
): Promise<GeneratedCore[]> {
  for (const core of cores) checkRelaxable(netlistOf(core).model, core.patterns.cubes);
  return new BudgetSearch(cores, soc, budget, onProgress).run();
}
