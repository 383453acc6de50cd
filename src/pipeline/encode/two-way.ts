/** What a payload that turns the chains round needs of its core. */
import { ScanpackError } from '../../base/errors.js';
import type { LoadedCore } from '../load/load.js';

export const TWO_WAY_NOTE =
  'the image is right only if every chain of the port, with DIRECTION at 1, takes its scan-in at its last cell and gives its first cell to its scan-out, and no cell inverts';

/** With inserted hardware, the netlist has shown that inverted cells are so in both directions. */
export function checkTwoWay({ name, port, wrapper, stitching, patterns }: LoadedCore): void {
  if (!port.twoWay) {
    throw new ScanpackError(
      'usage',
      `direction=best needs two-way chains, which the port${name ? ` of ${name}` : ''} does not have\n` +
        '  run insert with --two-way; for hardware of your own, set port.twoWay to true in the SoC file',
    );
  }
  if (patterns.design.launch?.kind === 'shift') {
    throw new ScanpackError(
      'unsupported',
      'direction=best does not go with launch on shift, which needs one direction',
    );
  }
  const inverts =
    stitching?.inverted?.length ||
    stitching?.invertingChains?.length ||
    patterns.design.chains?.some(({ inverting, invertedCells }) => inverting || invertedCells?.length);
  if (inverts && !wrapper) {
    throw new ScanpackError('unsupported', 'direction=best needs chains without inversions, and these have some');
  }
}
