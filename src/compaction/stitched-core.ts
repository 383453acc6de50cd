/** A core as the port sees it: through its chains, with their inversions and any restitching. */

import { ScanpackError } from '../base/errors.js';
import type { ChainGeometry } from '../chip/scan-port.js';
import { statedChainLengths } from '../patterns/balance-wrapper.js';
import type { CubeSet } from '../patterns/cube-set.js';
import type { ScanDesign } from '../patterns/pattern-set.js';
import type { Stitching } from '../soc/stitching.js';
import { restitch } from '../soc/stitching.js';
import type { Responder } from './responders.js';
import type { Responses, ScanOutShape } from './scan-out.js';

export interface StitchedCore {
  geometry: ChainGeometry;
  design: ScanDesign;
  stitching?: Stitching;
}

export function scanOutShape({ geometry, design, stitching }: StitchedCore): ScanOutShape {
  if (stitching?.invertingChains) {
    const { invertingChains } = stitching;
    return { ...geometry, inverting: geometry.chainLengths.map((_, chain) => invertingChains.includes(chain)) };
  }
  const inverting = statedChainLengths(design)?.map((_, chain) => design.chains?.[chain]?.inverting ?? false) ?? [];
  const asInFile = !stitching?.order && statedChainLengths(design)?.join() === geometry.chainLengths.join();
  if (asInFile || !inverting.includes(true)) return { ...geometry, inverting };
  throw new ScanpackError('unsupported', 'chains that invert cannot be cut or ordered anew and keep a known signature');
}

/** The cells' responses as they come out of the port's chains. */
export function respondAtPins(
  respond: Responder,
  cellValues: CubeSet,
  { geometry, stitching }: StitchedCore,
): Responses {
  const { unload, outputs } = respond(cellValues);
  const atPlaces = restitch(unload, stitching);
  if (!stitching?.invertingChains) return { unload: atPlaces, outputs };
  const chainOfPlace = geometry.chainLengths.flatMap((length, chain) => Array<number>(length).fill(chain));
  const inverting = new Set(stitching.invertingChains);
  const inverted = chainOfPlace.flatMap((chain, place) => (inverting.has(chain) ? place : []));
  return { unload: restitch(atPlaces, { inverted }), outputs };
}
