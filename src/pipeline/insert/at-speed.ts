/** What `insert` adds on request to launch transitions, and what that gains. */
import { findTestable } from '../../atpg/classify.js';
import { EnhancedGain, without } from '../../atpg/enhanced/gain.js';
import { interchange } from '../../atpg/enhanced/interchange.js';
import { refineByNeeds } from '../../atpg/enhanced/peeling.js';
import { rankFlipFlops } from '../../atpg/enhanced/ranking.js';
import { ScanpackError } from '../../base/errors.js';
import { collapseFaults } from '../../faults/collapse.js';
import type { FaultRows } from '../../faults/fault-table.js';
import type { Design } from '../../netlist/design.js';
import { flatten } from '../../simulation/flatten/flatten.js';
import { bindPatterns } from '../../simulation/scan-model.js';
import { type LaunchChoice, launchOf } from '../../soc/wrapped-launch.js';
import { type AtSpeed, switchesAtSpeed, type TestProtocol } from '../../soc/wrapper.js';
import { readNames } from '../load/launch-request.js';
import { wrappedLayout } from '../load/wrapped-core.js';
import type { InsertOptions } from './options.js';
import type { PinGain } from './pin-gain.js';
import type { Wrapping } from './wrap.js';

/** The flip-flops that get a launch cell. */
export async function chooseEnhanced(
  design: Design,
  { enhanced, enhancedShare, atSpeedPins = false }: InsertOptions,
): Promise<string[] | undefined> {
  if (enhancedShare === undefined) return typeof enhanced === 'string' ? readNames(enhanced) : enhanced;
  const circuit = flatten(design);
  const ranking = rankFlipFlops(circuit);
  const count = Math.floor((enhancedShare * ranking.length) / 100);
  if (count === 0) {
    throw new ScanpackError('usage', `${enhancedShare}% of ${ranking.length} flip-flops is less than one`);
  }
  if (count === ranking.length) return ranking;
  const gain = new EnhancedGain(circuit, atSpeedPins);
  const { gained } = await gain.whole();
  return (await refineByNeeds(gain, gained, await interchange(gain, gained, ranking), count)).slice(0, count);
}

export function withAtSpeed(wrapping: Wrapping, { launch, atSpeedPins }: InsertOptions): Wrapping {
  const { protocol, scan } = wrapping;
  if (!protocol.atSpeed || !scan) return wrapping;
  const { scanEnable, launchSelect, controls, ownControls = [] } = scan.pins;
  // A set or a clear that changed at the launch would race with its pulse.
  const steady = new Set([...controls, ...ownControls]);
  const pins = protocol.cells.flatMap(({ signal, role }) => (role === 'input' && !steady.has(signal) ? signal : []));
  const atSpeed: AtSpeed = {
    ...(launch === 'shift' && { fastScanEnable: scanEnable }),
    ...(launchSelect && { launchSelect }),
    ...(atSpeedPins && { pins }),
  };
  const takesOnlyRisingEdges =
    scan.unrepaired.length === 0 &&
    scan.changes.every(({ rule }) => rule !== 'latch' && rule !== 'excluded') &&
    scan.chains.every(({ cells }) => cells.every(({ edge }) => edge === 'rising'));
  if (switchesAtSpeed(atSpeed) && !takesOnlyRisingEdges) atSpeed.switchesAfterPulse = true;
  return { ...wrapping, protocol: { ...protocol, atSpeed } };
}

export async function measurePinGain({ design, protocol }: Wrapping): Promise<PinGain | undefined> {
  if (!protocol.atSpeed?.pins) return undefined;
  const circuit = flatten(design);
  const faults = collapseFaults(circuit, ['transition']);
  const all = new Int32Array(faults.size).map((_, row) => row);
  const testable = (hardware: TestProtocol, atSpeedPins: boolean, rows: FaultRows): Promise<FaultRows> => {
    const choice: LaunchChoice = { kind: 'capture', atSpeedPins, withStuckAt: false };
    const shape = wrappedLayout(circuit, { ...hardware, module: design.top.name }, launchOf(hardware, choice));
    return findTestable(bindPatterns(circuit, shape), faults, rows);
  };
  const held = await testable({ ...protocol, atSpeed: {} }, false, all);
  // A second cell can repeat the first, so no fault loses its test.
  const gained = await testable(protocol, true, without(all, held));
  const percent = (count: number): number => (100 * count) / Math.max(1, faults.size);
  return { without: percent(held.length), with: percent(held.length + gained.length) };
}
