import { readdirSync, readFileSync } from 'node:fs';
import { Random } from '../../src/base/random.js';
import { cubesFromStrings } from '../../src/patterns/cube-set.js';
import { corpusPath } from './environment.js';

/** `likeness` is the chance that a care bit takes its column's usual value, as it tends to in real cubes. */
export function randomCubeStrings({ vectors, cells, density, seed = 1, likeness = 0 }) {
  const random = new Random(seed);
  const usual = Array.from({ length: cells }, () => random.below(2));
  const careBit = (bit) => (random.fraction() < likeness ? bit : random.below(2));
  return Array.from({ length: vectors }, () =>
    usual.map((bit) => (random.fraction() < density ? careBit(bit) : 'X')).join(''),
  );
}

export const randomCubes = (shape) => cubesFromStrings(randomCubeStrings(shape));

export const corpusCubes = (name) =>
  cubesFromStrings(
    readFileSync(corpusPath('cubes', `${name}.txt`), 'utf8')
      .split(/\s+/)
      .filter(Boolean),
  );

export const corpusNames = () => readdirSync(corpusPath('cubes')).map((file) => file.replace(/\.txt$/, ''));
