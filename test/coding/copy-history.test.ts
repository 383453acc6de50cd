import { describe, expect, it } from 'vitest';
import { Random } from '../../src/base/random.js';
import { CopyHistory } from '../../src/coding/slices/copy-history.js';
import { joinVectors } from '../../src/coding/slices/slices.js';
import { cubesFromStrings } from '../../src/patterns/cube-set.js';
import { randomCubeStrings } from '../support/cubes.js';

const historyOf = (bits) => new CopyHistory(joinVectors(cubesFromStrings([bits])), bits.length, bits.length);
const from = (distance, inverted = 0) => 2 * distance + inverted;

describe('the history of a copying decoder', () => {
  it('leaves an X open through copies until a care bit decides it', () => {
    const history = historyOf('1X' + 'XX' + 'X0');
    history.literal(2);
    history.copy(from(2, 1), 2, false);
    expect(history.reach(from(2), 6)).toBe(6);
    history.copy(from(2), 2, false);
    const bitAt = history.literalBits(new Uint32Array(1));
    expect([bitAt(0), bitAt(1)]).toEqual([1, 1]);
  });

  it('does not let an overlapping copy give one open bit two values', () => {
    const history = historyOf('XX1X1X0');
    history.literal(1);
    expect([history.reach(from(1), 7), history.reach(from(1, 1), 7)]).toEqual([6, 6]);
  });

  it('is as it was after any steps are undone', () => {
    const history = historyOf(randomCubeStrings({ vectors: 1, cells: 4000, density: 0.1 })[0]);
    const random = new Random(1);
    const state = () => structuredClone([history.position, history.known, history.value]);
    history.literal(40);
    const states = [];
    for (let step = 0; step < 400; step++) {
      if (states.length > 0 && random.below(3) === 0) {
        history.undo();
        expect(state()).toEqual(states.pop());
        continue;
      }
      states.push(state());
      const source = from(1 + random.below(40), random.below(2));
      const length = history.reach(source, history.position + 1 + random.below(20)) - history.position;
      if (length > 0 && random.below(4) > 0) history.copy(source, length, false);
      else history.literal(1 + random.below(8));
    }
  });
});
