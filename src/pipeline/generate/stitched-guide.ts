/** A format's guide knows the cells by their places in the chains, and test generation by the cubes' columns. */
import type { CareBits, Draft, Filling } from '../../atpg/guided/guide.js';
import type { GuidedFormat } from '../../coding/format.js';
import { cubesFromRows } from '../../patterns/cube-set.js';
import { type Stitching, unstitch } from '../../soc/stitching.js';

interface StitchedFilling extends Filling {
  shifted: Filling;
}

export function throughStitching(
  { guide, encode }: GuidedFormat,
  stitching: Stitching,
  cells: number,
): GuidedFormat<StitchedFilling> {
  /** By cell: the bit to shift for a 0 there. */
  const zeros = new Int32Array(cells);
  for (let place = 0; place < cells; place++) zeros[stitching.order?.[place] ?? place] = 2 * place;
  for (const cell of stitching.inverted ?? []) zeros[cell] |= 1;
  const placed = (bits: CareBits): CareBits => bits.map((bit) => zeros[bit >> 1] ^ (bit & 1));
  const shiftedOf = (fillings: readonly StitchedFilling[]): Filling[] => fillings.map(({ shifted }) => shifted);

  const owns = new WeakMap<Draft, Draft>();
  const wrap = (own: Draft): Draft<StitchedFilling> => {
    const draft: Draft<StitchedFilling> = {
      get cost() {
        return own.cost;
      },
      get room() {
        return own.room;
      },
      price: (bits, most) => own.price(placed(bits), most),
      add: (bits) => own.add(placed(bits)),
      fill(random, earlier) {
        const shifted = own.fill(random, earlier?.shifted);
        return { shifted, cost: shifted.cost, cells: unstitch(cubesFromRows([shifted.cells], cells), stitching).value };
      },
    };
    owns.set(draft, own);
    return draft;
  };
  const openRandom = guide.openRandom?.bind(guide);
  const release = guide.release?.bind(guide);
  const review = guide.review?.bind(guide);
  return {
    guide: {
      strategy: guide.strategy,
      fairPrice: guide.fairPrice,
      fillings: guide.fillings,
      adopts: guide.adopts,
      open: (bits) => wrap(guide.open(placed(bits))),
      openRandom: openRandom && ((bits) => wrap(openRandom(placed(bits)))),
      release: release && ((draft) => release(owns.get(draft) as Draft)),
      review: review && ((fillings) => review(shiftedOf(fillings))),
    },
    encode: (fillings) => encode(shiftedOf(fillings)),
  };
}
