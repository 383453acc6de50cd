/** What a compactor asks of the hardware, and what it costs that the user would not guess. */
import { grouped, percent } from '../../base/numbers.js';
import type { ChainGeometry, PortCompactor } from '../../chip/scan-port.js';
import type { Compactor } from '../../compaction/compactor.js';
import { filterParameters } from '../../compaction/port-filter.js';
import type { SignedCore } from '../sign/sign.js';

/** An X-canceling image has about this many even with a single X. */
const FEW_CONTROL_WORDS = 64;

/** For hardware that `insert` did not write. */
export function filterNotes(
  { name, filter }: Compactor,
  port: ChainGeometry & PortCompactor,
  outputs: number,
  isRestitched: boolean,
): string[] {
  if (!filter) return [];
  const parameters = filterParameters(filter, port, outputs);
  const order = isRestitched ? ', and the chains must be stitched as stitching.order in the manifest says' : '';
  return [
    `${name} needs scan_filter_registers and ${filter.module} (${parameters}) of hardware/ in front of the port${order}`,
  ];
}

export function compactorNotes({ tests: { core }, geometry, check, payload, stitching }: SignedCore): string[] {
  const { responses, port, wrapper } = core;
  if (!check || !('outputs' in responses)) return [];
  const { compactor, control, unknownBits, observability } = check;
  const isRestitched = stitching?.order !== undefined;
  const notes = wrapper ? [] : filterNotes(compactor, { ...port, ...geometry }, responses.outputs.length, isRestitched);
  if (responses.source === 'file' && observability < 1) {
    notes.push(
      `${compactor.name} leaves ${percent(1 - observability, 2)} of the known response bits unchecked. A fault that shows only there escapes, ` +
        'so the coverage may be below that of the patterns on a tester: with --netlist, such faults are found and topped up',
    );
  }
  // Selects take their control words however few the unknown bits are.
  if (!compactor.selectLayout && control.length > Math.max(payload.length, FEW_CONTROL_WORDS)) {
    notes.push(
      `canceling ${grouped(unknownBits)} unknown response bits takes more payload than the vectors do: keep unknown values (black boxes, non-scan flip-flops) from reaching the chains, or simulate the vectors fully specified`,
    );
  }
  return notes;
}
