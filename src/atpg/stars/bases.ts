/**
 * Some cells must not be flipped: those that choose clocks and drivers, held ones, and those that keep a bus from
 * fighting. Each given vector has a *base*, its bits in such cells. A centre that has a base is as safe as that vector,
 * and so are its children, since the cells of all bases are frozen.
 */
import { type CubeSet, careBitsOf } from '../../patterns/cube-set.js';
import type { ScanModel } from '../../simulation/scan-model.js';
import { controlCells } from '../relax/test-finder.js';
import { literalOfBit } from '../search/and-network.js';
import { blankCube, CubeUpdater, type CubeValues, UNASSIGNED } from '../search/cube-values.js';
import type { TestSearch } from '../search/test-search.js';

export interface Bases {
  /** By given vector, as 2 × cell + value. */
  bits: number[][];
  /** By cell. */
  frozen: Uint8Array;
}

const CONFLICTS = 1000;

/** The bits that rule out the hazards: all that the cube does not cause, or else those that it rules out already. */
function guardingBits(search: TestSearch, cube: CubeValues, guards: number[]): readonly number[] {
  const levelOf = (literal: number): number => cube.values[literal >> 1] ^ (literal & 1);
  const possible = guards.filter((guard) => levelOf(guard) !== 0);
  if (search.satisfy(cube, possible, CONFLICTS) === 'found') return search.bits;
  search.satisfy(
    cube,
    possible.filter((guard) => levelOf(guard) === 1),
    CONFLICTS,
  );
  return search.bits;
}

/** The hazards are the model's `contentions`. */
export function findBases(model: ScanModel, search: TestSearch, given: CubeSet): Bases {
  const isSet = Uint8Array.from(model.cells, (cell) => Number(cell.role === 'unused' && cell.held !== undefined));
  for (const cell of controlCells(model)) isSet[cell] = 1;
  const guards = Array.from(model.contentions, (node) => search.rails[2 * node]);
  const updater = new CubeUpdater(search.network);
  const cube = blankCube(search.network);
  const frozen = new Uint8Array(model.cells.length);
  const bits = Array.from({ length: given.vectors }, (_, vector) => {
    const all = careBitsOf(given, vector);
    const base = new Set(all.filter((bit) => isSet[bit >> 1]));
    if (guards.length > 0) {
      cube.values.fill(UNASSIGNED, 1);
      updater.extend(cube, all.map(literalOfBit));
      for (const bit of guardingBits(search, cube, guards)) base.add(bit);
    }
    for (const bit of base) frozen[bit >> 1] = 1;
    return [...base];
  });
  return { bits, frozen };
}
