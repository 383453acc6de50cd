/** A core as the port sees it: through its chains, with their inversions and any restitching. */

import { ScanpackError } from '../base/errors.js';
import type { ChainGeometry, PortCompactor } from '../chip/scan-port.js';
import { statedChainLengths } from '../patterns/balance-wrapper.js';
import type { CubeSet } from '../patterns/cube-set.js';
import type { ScanDesign } from '../patterns/pattern-set.js';
import type { Stitching } from '../soc/stitching.js';
import { restitch } from '../soc/stitching.js';
import { filterOf } from './port-filter.js';
import type { Responder } from './responders.js';
import type { Responses, ScanOutShape } from './scan-out.js';

export interface StitchedCore {
  geometry: ChainGeometry & PortCompactor;
  design: ScanDesign;
  stitching?: Stitching;
}

export function scanOutShape(core: StitchedCore): ScanOutShape {
  return { ...core.geometry, inverting: findInverting(core), filter: filterOf(core.geometry) };
}

function findInverting({ geometry, design, stitching }: StitchedCore): boolean[] {
  if (stitching?.invertingChains) {
    const { invertingChains } = stitching;
    return geometry.chainLengths.map((_, chain) => invertingChains.includes(chain));
  }
  const inverting = statedChainLengths(design)?.map((_, chain) => design.chains?.[chain]?.inverting ?? false) ?? [];
  const asInFile = !stitching?.order && statedChainLengths(design)?.join() === geometry.chainLengths.join();
  if (asInFile || !inverting.includes(true)) return inverting;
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
