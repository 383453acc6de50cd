/** Cubes in the making. Each is the union of the tests that are placed in it, and a test can be taken out again. */
import { setBit } from '../../base/bits.js';
import { type CubeSet, careRow, createCubes, valueRow } from '../../patterns/cube-set.js';
import { type AndNetwork, literalOfBit } from '../search/and-network.js';
import { blankCube, CubeUpdater, type CubeValues } from '../search/cube-values.js';

export interface Cube extends CubeValues {
  /** By cell: how many tests need it. */
  readonly users: Int32Array;
  readonly members: Set<Placement>;
  /** For whoever ranks the cubes. */
  score: number;
}

/** The `fault` of bits that must stay in their cube, such as those that keep a bus from fighting. */
export const NO_FAULT = -1;

export interface Placement {
  readonly fault: number;
  readonly cube: Cube;
  /** 2 × cell + value. */
  readonly bits: readonly number[];
  isPlaced: boolean;
  /** For whoever counts placements once each. */
  stamp: number;
}

export class CubePool {
  cubes: Cube[] = [];
  /** By fault. */
  readonly placements: (Placement | undefined)[];
  /** By bit. Those that have been taken out are dropped when the list is next read. */
  private readonly usersOfBit: Placement[][];
  private readonly cells: number;
  private readonly updater: CubeUpdater;

  constructor(
    private readonly network: AndNetwork,
    faults: number,
    private readonly maxBytes: number,
  ) {
    this.cells = network.cells;
    this.updater = new CubeUpdater(network);
    this.placements = Array(faults).fill(undefined);
    this.usersOfBit = Array.from({ length: 2 * this.cells }, () => []);
  }

  get isFull(): boolean {
    return this.cubes.length > 0 && this.cubes.length * (this.network.fixedSize + 4 * this.cells) >= this.maxBytes;
  }

  open(): Cube {
    const { values } = blankCube(this.network);
    const cube = { values, users: new Int32Array(this.cells), members: new Set<Placement>(), score: 0 };
    this.cubes.push(cube);
    return cube;
  }

  /** The bits must agree with the cube. */
  place(fault: number, cube: Cube, bits: readonly number[]): Placement {
    const placement = { fault, cube, bits: [...bits], isPlaced: true, stamp: 0 };
    const added: number[] = [];
    for (const bit of bits) {
      if (cube.users[bit >> 1]++ === 0) added.push(literalOfBit(bit));
      this.usersOfBit[bit].push(placement);
    }
    if (added.length > 0) this.updater.extend(cube, added);
    cube.members.add(placement);
    if (fault !== NO_FAULT) this.placements[fault] = placement;
    return placement;
  }

  remove(placement: Placement): void {
    const { fault, cube, bits } = placement;
    const freed: number[] = [];
    for (const bit of bits) if (--cube.users[bit >> 1] === 0) freed.push(literalOfBit(bit) >> 1);
    if (freed.length > 0) this.updater.retract(cube, freed);
    cube.members.delete(placement);
    placement.isPlaced = false;
    if (fault !== NO_FAULT) this.placements[fault] = undefined;
  }

  /**
   * A test that was found within a cube can lean on a bit that it does not list, and fail once that is gone. This frees
   * its fault for another test, and keeps its bits for the faults that they detect by chance.
   */
  disown(fault: number): void {
    const placement = this.placements[fault];
    if (!placement) return;
    this.place(NO_FAULT, placement.cube, placement.bits);
    this.remove(placement);
  }

  /** The tests, in all cubes, that need a bit. */
  usersOf(bit: number): readonly Placement[] {
    const users = this.usersOfBit[bit];
    let kept = 0;
    for (const user of users) if (user.isPlaced) users[kept++] = user;
    this.network.steps += users.length;
    users.length = kept;
    return users;
  }

  toCubeSet(): CubeSet {
    const set = createCubes(this.cubes.length, this.cells);
    for (const [row, { users, values }] of this.cubes.entries()) {
      const [care, value] = [careRow(set, row), valueRow(set, row)];
      for (let cell = 0; cell < this.cells; cell++) {
        if (users[cell] > 0) setBit(care, cell);
        if (users[cell] > 0 && values[cell + 1] === 1) setBit(value, cell);
      }
    }
    return set;
  }
}
