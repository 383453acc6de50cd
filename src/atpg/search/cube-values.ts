/** What a cube's bits imply in an `AndNetwork`, kept up to date as bits come and go. */
import { type Fanout, findFanout } from '../../simulation/circuit.js';
import type { AndNetwork } from './and-network.js';

/** A literal's value is its variable's XOR its low bit, so 3 is unassigned too. */
export const UNASSIGNED = 2;

/** Room for a search's temporary gates. */
const SPARE_VARIABLES = 2048;

/** Every cube has values of its own, so a search can turn from one to another at no cost. */
export interface CubeValues {
  /** By variable. */
  values: Uint8Array;
}

export function blankCube({ fixedSize }: AndNetwork): CubeValues {
  return { values: new Uint8Array(fixedSize + SPARE_VARIABLES).fill(UNASSIGNED, 1) };
}

export class CubeUpdater {
  /** By literal: the gates that read it. */
  private readonly readers: Fanout;

  constructor(private readonly network: AndNetwork) {
    const { fixedSize: size, starts, inputs } = network;
    this.readers = findFanout({ size, faninStart: starts, fanin: inputs.subarray(0, starts[size]) }, 2 * size);
  }

  /** Makes literals of unknown cells true. Empties `waiting`. */
  extend({ values }: CubeValues, waiting: number[]): void {
    const { start, nodes } = this.readers;
    const { starts, inputs } = this.network;
    for (const literal of waiting) values[literal >> 1] = (literal & 1) ^ 1;
    for (let high = waiting.pop(); high !== undefined; high = waiting.pop()) {
      for (let at = start[high ^ 1]; at < start[(high ^ 1) + 1]; at++) {
        if (values[nodes[at]] !== UNASSIGNED) continue;
        values[nodes[at]] = 0;
        waiting.push(2 * nodes[at] + 1);
      }
      for (let at = start[high]; at < start[high + 1]; at++) {
        const gate = nodes[at];
        if (values[gate] !== UNASSIGNED) continue;
        let pin = starts[gate];
        while (pin < starts[gate + 1] && (values[inputs[pin] >> 1] ^ (inputs[pin] & 1)) === 1) pin++;
        if (pin < starts[gate + 1]) continue;
        values[gate] = 1;
        waiting.push(2 * gate);
      }
      this.network.steps += start[(high | 1) + 1] - start[high & ~1];
    }
  }

  /** Makes cells unknown, given as their variables. Empties `waiting`. */
  retract({ values }: CubeValues, waiting: number[]): void {
    const { start, nodes } = this.readers;
    const { starts, inputs } = this.network;
    for (const variable of waiting) values[variable] = UNASSIGNED;
    for (let variable = waiting.pop(); variable !== undefined; variable = waiting.pop()) {
      for (let at = start[2 * variable]; at < start[2 * variable + 2]; at++) {
        const gate = nodes[at];
        if (values[gate] === UNASSIGNED) continue;
        let pin = starts[gate];
        while (pin < starts[gate + 1] && values[inputs[pin] >> 1] !== (inputs[pin] & 1)) pin++;
        if (pin < starts[gate + 1]) continue;
        values[gate] = UNASSIGNED;
        waiting.push(gate);
      }
      this.network.steps += start[2 * variable + 2] - start[2 * variable];
    }
  }
}
