/**
 * Stars as the pipeline sees them. They are not among the registry's formats: children are chosen with a netlist, and
 * cubes alone give centres without any, which `linear` stores in less.
 */
import { Random } from '../../base/random.js';
import { careBitsOf } from '../../patterns/cube-set.js';
import { layOut } from '../../soc/layout.js';
import type { Format } from '../format.js';
import { starCode } from './code.js';
import { decodeStars, writeStars } from './payload.js';

export const STARS: Format = {
  name: 'stars',
  summary: 'solved centres, each applied many times with a few bits flipped at random',
  params: {},
  decode: decodeStars,

  async encode({ cubes, geometry }) {
    const layout = layOut(geometry);
    const movable = new Uint32Array(layout.words).fill(~0);
    const code = starCode(layout, movable);
    const random = new Random(1);
    const tables = Array.from({ length: cubes.vectors }, (_, vector) =>
      code.tableFor(careBitsOf(cubes, vector), random),
    );
    return writeStars(
      tables.map((table) => ({ table, vectors: 1, rate: 0 })),
      movable,
    );
  },
};
