/** Chooses the chains that multiplexers are to join, the wrapper's among them. */
import { ScanpackError } from '../../base/errors.js';
import { portChainCount } from '../../soc/wrapper.js';
import { planJoins } from '../load/chain-joins.js';
import { modelOf } from './fit-filter.js';
import type { Wrapping } from './wrap.js';

export function addJoins(wrapping: Wrapping, ratios = 1): Wrapping {
  const { protocol } = wrapping;
  if (ratios === 1) return wrapping;
  if (portChainCount(protocol) === 1) throw new ScanpackError('usage', '--ratios needs several chains to join');
  const chainLengths = [...protocol.chains.map(({ length }) => length), ...protocol.cellChains];
  return { ...wrapping, protocol: { ...protocol, joins: planJoins(modelOf(wrapping), chainLengths, ratios) } };
}
