/** The multiplexers that join a core's chains: those that its port has, or those that a netlist without chains is to get. */
import { ScanpackError } from '../../base/errors.js';
import type { Params } from '../../coding/format.js';
import { scanOutShape } from '../../compaction/stitched-core.js';
import { pairChains } from '../../formats/edt/pair-chains.js';
import type { ScanDesign } from '../../patterns/pattern-set.js';
import { findConeOverlaps } from '../../simulation/cone-overlaps.js';
import type { ScanModel } from '../../simulation/scan-model.js';
import { checkJoins } from '../../soc/joined-chains.js';
import type { Recipe } from '../plan/recipes.js';
import { isStitched, type ScanRoute } from './follow-netlist.js';
import type { ResponseSource } from './responses.js';

export const JOINS_NOTE =
  'the image is right only if the port has scan_chain_joins of hardware/, and the chains are joined as port.joins in the manifest says';

/** `order` has the cell at each place of the chains, where that is not the cubes' own. */
export function planJoins(
  model: ScanModel,
  chainLengths: readonly number[],
  ratios: number,
  params?: Params,
  order?: readonly number[],
): number[][] {
  const places = new Map(order?.map((cell, place) => [cell, place]));
  const overlaps = findConeOverlaps(model);
  for (const { cells } of overlaps) for (const end of [0, 1]) cells[end] = places.get(cells[end]) ?? cells[end];
  return pairChains(chainLengths, overlaps, ratios - 1, params);
}

export function withJoins(
  route: ScanRoute,
  design: ScanDesign,
  responses: ResponseSource,
  recipes: Recipe[],
): ScanRoute {
  const { port, stitching } = route;
  const asking = recipes.find(({ params }) => Number(params.ratios) > 1)?.params;
  const isFree =
    responses.source === 'netlist' && !isStitched(responses) && !port.joins && port.chainLengths.length > 1;
  const joins =
    asking && isFree
      ? planJoins(responses.model, port.chainLengths, Number(asking.ratios), asking, stitching?.order)
      : port.joins;
  if (!joins?.length) return route;
  const joined = { ...port, joins };
  checkJoins(joined);
  if (port.compactor !== undefined || port.twoWay) {
    throw new ScanpackError('usage', "joined chains do not go with a compactor's hardware, or with two-way chains");
  }
  if (design.launch?.kind === 'shift') {
    throw new ScanpackError('unsupported', 'joined chains do not go with launch on shift');
  }
  if (scanOutShape({ geometry: port, design, stitching }).inverting.includes(true)) {
    throw new ScanpackError('unsupported', 'chains that invert from end to end cannot be joined');
  }
  return { port: joined, stitching };
}
