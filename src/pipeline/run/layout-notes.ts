/** What the layout of the chains on the port asks of the hardware, and what a better one would save. */

import { counted, grouped } from '../../base/numbers.js';
import { listNames } from '../../base/similar-names.js';
import type { ChainGeometry } from '../../chip/scan-port.js';
import { playTraffic, type Traffic } from '../../compaction/traffic.js';
import { coreChainLengths, cutWrapper, statedChainLengths } from '../../patterns/balance-wrapper.js';
import type { BalancedWrapper, ScanDesign } from '../../patterns/pattern-set.js';
import { layOutTightly } from '../../soc/layout.js';
import { MAX_CHAINS } from '../../soc/soc.js';

/** More chains cost hardware, so balancing is suggested only where it saves a third of the bits. */
const WORTH_BALANCING = 1.5;

function cutNote(design: ScanDesign, { chainLengths }: BalancedWrapper): string[] {
  if (chainLengths.length === 0) return [];
  const first = coreChainLengths(design).length;
  const last = first + chainLengths.length - 1;
  const where = last > first ? `chains ${first} to ${last}` : `chain ${first}`;
  return [
    `the hardware must have the wrapper's ${counted(design.wrapper?.length ?? 0, 'cell')} in the port's ${where}, ` +
      'as design.wrapper and port.chainLengths in the manifest list them',
  ];
}

function omissionNotes({ omitted }: BalancedWrapper): string[] {
  const causes = { unread: 'no response depends on them', unset: 'no vector gives them a value' };
  return Object.entries(causes).flatMap(([reason, cause]) => {
    const cells = omitted.filter((cell) => cell.reason === reason);
    if (cells.length === 0) return [];
    const names = listNames(cells.map(({ signal, cycle }) => (cycle > 0 ? `${signal} in cycle ${cycle}` : signal)));
    const level = reason === 'unset' ? '; the hardware must give them a fixed level' : '';
    return `the wrapper has no cell for these inputs, since ${cause}${level}: ${names}`;
  });
}

function suggestion(design: ScanDesign, port: ChainGeometry): string[] {
  const core = coreChainLengths(design);
  if (!design.wrapper || core.length === 0) return [];
  const cut = cutWrapper(design.wrapper.length, core, MAX_CHAINS);
  if (cut.length === 1) return [];
  const [bits, balanced] = [port, { ...port, chainLengths: [...core, ...cut] }].map((each) => layOutTightly(each).bits);
  if (bits < WORTH_BALANCING * balanced) return [];
  return [
    `the wrapper chain of ${grouped(design.wrapper.length)} cells is longer than the core's, and pads them all: with ` +
      `--balance-wrapper a vector takes at most ${grouped(balanced)} bits, not ${grouped(bits)}, on a port of up to ${grouped(core.length + cut.length)} chains`,
  ];
}

export function wrapperNotes(design: ScanDesign, port: ChainGeometry): string[] {
  const { balancedWrapper } = design;
  const isAsStated = statedChainLengths(design)?.join() === port.chainLengths.join();
  if (!balancedWrapper) return isAsStated ? suggestion(design, port) : [];
  return [...(isAsStated ? cutNote(design, balancedWrapper) : []), ...omissionNotes(balancedWrapper)];
}

/** The most that a chain gets for one load or unload. */
function shiftClocks(traffic: Traffic, geometry: ChainGeometry): number {
  const chains = geometry.chainLengths.length;
  let [most, bits, writes] = [0, 0, 0];
  playTraffic(traffic, geometry, {
    shift(_, width) {
      if (geometry.kind === 'slices' || writes++ % chains === 0) bits += width;
      most = Math.max(most, geometry.kind === 'slices' ? Math.floor(bits / chains) : bits);
    },
    capture() {
      [bits, writes] = [0, 0];
    },
  });
  return most;
}

/**
 * A file's responses say nothing of what padding does. It falls through a plain chain, but changes a decompressor's
 * state and its compactor's output. A decompressor's channels are all of one length, and name no cells.
 */
export function paddingNotes(design: ScanDesign, geometry: ChainGeometry, traffic: Traffic): string[] {
  const channels = design.chains?.filter(({ scanIn }) => scanIn !== undefined) ?? [];
  const couldBeChannels = channels.every(({ length, cellNames }) => !cellNames && length === channels[0].length);
  if (channels.length === 0 || !(couldBeChannels || design.declaresDecompressor)) return [];
  const [clocks, stated] = [shiftClocks(traffic, geometry), Math.max(...channels.map(({ length }) => length))];
  if (clocks === stated) return [];
  return [
    `the port shifts up to ${grouped(clocks)} clocks for a load of ${grouped(stated)}: that suits plain chains, but behind an ` +
      'on-chip decompressor a good chip would not give this signature. There, read it from a good chip or a simulation ' +
      'of this image, and check its coverage, or choose a layout without padding (docs/patterns.md, "On-chip decompressors")',
  ];
}
