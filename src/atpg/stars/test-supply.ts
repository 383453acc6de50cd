/** Tests for the faults that stars aim at: short ones, and ones that suit a centre. */
import type { Random } from '../../base/random.js';
import { literalOfBit } from '../search/and-network.js';
import { blankCube, CubeUpdater, type CubeValues, UNASSIGNED } from '../search/cube-values.js';
import type { TestSearch } from '../search/test-search.js';
import type { Aim } from './centre.js';

const ATTEMPT = { nodes: 200, conflicts: 10 };
const FIRST_ATTEMPTS = 3;
/** The shortest, and the latest others. */
const TESTS_KEPT = 4;

/** Bits are 2 × cell + value. */
export class TestSupply {
  private readonly updater: CubeUpdater;
  private readonly base: CubeValues;
  private readonly centre: CubeValues;
  private baseBits: readonly number[] = [];

  constructor(
    private readonly search: TestSearch,
    private readonly random: Random,
    /** The bits of a cube that detects the fault. */
    private readonly witness: (fault: number) => number[],
  ) {
    this.updater = new CubeUpdater(search.network);
    this.base = blankCube(search.network);
    this.centre = blankCube(search.network);
  }

  get steps(): number {
    return this.search.network.steps;
  }

  /** Sets the bits that new tests must agree with. */
  keepTo(base: readonly number[]): void {
    if (base.length + this.baseBits.length > 0 && base !== this.baseBits) this.load(this.base, base);
    this.baseBits = base;
  }

  /** Sets the bits that `fit` works towards. */
  turnTo(centre: readonly number[]): void {
    this.load(this.centre, centre);
  }

  /** A test from within the fault's witness. Ends `turnTo`. */
  certain(fault: number): Int32Array {
    const { search } = this;
    const bits = this.witness(fault);
    this.turnTo(bits);
    search.focus(fault);
    const outcome = search.within(this.centre, { ...ATTEMPT, nodes: Number.POSITIVE_INFINITY });
    return Int32Array.from(outcome === 'found' ? search.bits : bits);
  }

  /** Gives the aim its first tests. */
  start(aim: Aim): void {
    const { search, random } = this;
    search.focus(aim.fault);
    for (let attempt = 0; attempt < FIRST_ATTEMPTS; attempt++) {
      if (search.within(this.base, { ...ATTEMPT, random: attempt > 0 ? random : undefined }) === 'found')
        this.keep(aim);
    }
    if (aim.tests.length === 0) aim.tests.push(this.certain(aim.fault));
  }

  /** A new test that agrees with the centre, or nearly. */
  fit(aim: Aim): Int32Array | undefined {
    const { search, base, centre, random } = this;
    search.focus(aim.fault);
    const agrees = random.below(2) === 0 && search.within(centre, { ...ATTEMPT, random }) === 'found';
    const isFound = agrees || search.within(base, { ...ATTEMPT, random, near: centre.values }) === 'found';
    return isFound ? this.keep(aim) : undefined;
  }

  private load(cube: CubeValues, bits: readonly number[]): void {
    cube.values.fill(UNASSIGNED, 1);
    this.updater.extend(cube, bits.map(literalOfBit));
  }

  /** Adds the search's latest test, if it is new. */
  private keep({ tests }: Aim): Int32Array | undefined {
    const test = Int32Array.from(this.search.bits).sort();
    const isSame = (known: Int32Array): boolean =>
      known.length === test.length && known.every((bit, at) => bit === test[at]);
    if (tests.some(isSame)) return undefined;
    if (tests.length > 0 && test.length < tests[0].length) tests.push(...tests.splice(0, 1, test));
    else tests.push(test);
    if (tests.length > TESTS_KEPT) tests.splice(1, 1);
    return test;
  }
}
