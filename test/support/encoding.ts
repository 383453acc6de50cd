/** Runs a format's encoder and reference decoder against shift registers modelled with strings. */
import { PayloadReader } from '../../src/coding/payload/payload-reader.js';
import { cubesFromStrings, cubeToString } from '../../src/patterns/cube-set.js';
import { unstitch } from '../../src/soc/stitching.js';

export function jobFor(cubes, overrides = {}) {
  return {
    cubes,
    geometry: { kind: 'slices', chainLengths: [cubes.cells] },
    params: {},
    keepOrder: false,
    effort: 'normal',
    streamed: false,
    ramBudget: Number.POSITIVE_INFINITY,
    optionalPartBytes: 0,
    progress: async () => {},
    ...overrides,
  };
}

/** The design's description of the port, word for word, sharing nothing with the layout or the emulator. */
export class StringPort {
  width = 32;
  writes = [];
  applied = [];
  isBackward = false;
  /** By vector. */
  backward = [];

  constructor(geometry) {
    this.geometry = geometry;
  }

  setWidth(width) {
    this.width = width;
  }

  setDirection(isBackward) {
    if (this.writes.length > 0) throw new Error('the chains turn within a vector');
    this.isBackward = isBackward;
  }

  write(word) {
    this.writes.push(Array.from({ length: this.width }, (_, bit) => (word >>> bit) & 1).join(''));
  }

  capture() {
    const { kind, chainLengths } = this.geometry;
    const count = chainLengths.length;
    const turns = kind === 'slices' ? [...this.writes.join('')] : this.writes;
    const dealt = kind === 'slices' ? turns.length - (turns.length % count) : turns.length;
    const chains = chainLengths.map((length) => 'X'.repeat(length));
    for (let turn = 0; turn < dealt; turn++) chains[turn % count] += turns[turn];
    const held = chains.map((bits, chain) => bits.slice(-chainLengths[chain]));
    this.applied.push(held.map((bits) => (this.isBackward ? [...bits].reverse().join('') : bits)).join(''));
    this.backward.push(this.isBackward);
    this.writes = [];
  }
}

/** Encodes and decodes, and throws unless every care bit arrives. Gives the encoding and the applied vectors. */
export async function roundTrip(format, cubes, overrides = {}) {
  const job = jobFor(cubes, overrides);
  const encoding = await format.encode(job);
  const port = new StringPort(job.geometry);
  const payload = new PayloadReader(encoding.payload);
  format.decode(payload, port);
  const order = Array.from(encoding.order ?? Array(cubes.vectors).keys());
  const fail = (cause) => {
    throw new Error(`${format.name}: ${cause}`);
  };
  if (payload.wordsLeft > 0) fail(`${payload.wordsLeft} payload words are never read`);
  if (port.isBackward) fail('the chains are not turned back');
  if (port.width !== 32) fail('the width is not set back to 32');
  if (port.applied.length !== cubes.vectors) fail(`${port.applied.length} captures for ${cubes.vectors} cubes`);
  if (order.toSorted((a, b) => a - b).join() !== [...Array(cubes.vectors).keys()].join()) fail('not a permutation');
  if (job.keepOrder && order.some((cube, place) => cube !== place)) fail('the order is not kept');
  const held = unstitch(cubesFromStrings(port.applied), encoding.stitching);
  const applied = order.map((_, place) => cubeToString(held, place));
  order.forEach((cube, place) => {
    const wanted = [...cubeToString(cubes, cube)];
    const wrong = wanted.findIndex(
      (bit, cell) => applied[place][cell] === 'X' || bit === `${1 - applied[place][cell]}`,
    );
    if (wrong >= 0) fail(`cube ${cube}, cell ${wrong} is wrong`);
  });
  return { ...encoding, order, applied, backward: port.backward, payloadBits: 32 * encoding.payload.length };
}
