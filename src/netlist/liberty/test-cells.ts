/** What a library says of scan: the pins' `signal_type`, and the `test_cell`, which shows the cell outside of shifting. */
import { recogniseScanPins, type ScanPins, scanPaths } from '../behaviour/scan-pins.js';
import type { Cell, CellFlipFlop } from '../cell.js';
import { choose, inverse, type Logic, namesIn, not } from '../logic.js';
import { bundlesOf } from './bundles.js';
import { type Group, groupsOf, textOf } from './groups.js';
import { type Pin, pinLogic, pinsOf } from './pins.js';
import { compileFlipFlops } from './storage-groups.js';

const USUAL_ENABLE = /^(SE|SCE|TE)$/;
const USUAL_SCAN_IN = /^(SI|SCD|TI)(\d*|\[\d+\])$/;

export function testPinsOf(cell: Group, types: Group[]): Pin[] {
  return groupsOf(cell, 'test_cell').flatMap((test) => pinsOf(test, bundlesOf(test, types)));
}

/** Each pin of the type, as it is when active. */
function marked(pins: Pin[], type: string): Logic[] {
  return pins.flatMap((pin) => {
    const found = textOf(pin, 'signal_type');
    return found === type ? pin.name : found === `${type}_inverted` ? inverse(pin.name) : [];
  });
}

/**
 * By the library's marks, or failing those by the pins' usual names. Where the next state plainly chooses the scan-in
 * pin, it has the last word on both polarities.
 */
export function findScanPins(flop: CellFlipFlop, pins: Pin[]): ScanPins {
  const read = namesIn(flop.next);
  const candidates = pins.filter(({ name }) => read.includes(name));
  const scanEnable = marked(candidates, 'test_scan_enable').at(0) ?? read.find((name) => USUAL_ENABLE.test(name));
  const scanIn = marked(candidates, 'test_scan_in').at(0) ?? read.find((name) => USUAL_SCAN_IN.test(name));
  const [[enable], [data]] = [namesIn(scanEnable), namesIn(scanIn)];
  if (!enable) return scanIn ? { scanEnable, scanIn } : {};
  if (data) {
    const fitting = scanPaths(flop.next, enable, data);
    return fitting.length === 1 ? fitting[0] : { scanEnable, scanIn };
  }
  // The later bits of a cell with a chain of its own shift from the bit before.
  return {
    scanEnable,
    ...recogniseScanPins(
      flop,
      [enable],
      candidates.map(({ name }) => name),
    ),
  };
}

/** A multiplexed scan flip-flop of which only the `test_cell` tells anything. */
export function withTestCellStorage(cell: Cell, group: Group): Cell {
  const [test] = groupsOf(group, 'test_cell');
  if (!test) return cell;
  const pins = pinsOf(test, []);
  const [flops, enables, scanIns] = [
    compileFlipFlops(test, []),
    marked(pins, 'test_scan_enable'),
    marked(pins, 'test_scan_in'),
  ];
  const hasScanClock = pins.some((pin) => /clock/.test(textOf(pin, 'signal_type') ?? ''));
  if ([flops, enables, scanIns].some(({ length }) => length !== 1) || hasScanClock) return cell;
  const [[flop], [scanEnable], [scanIn]] = [flops, enables, scanIns];
  const outputs = cell.outputs.map((output) => {
    const pin = pins.find(({ name }) => name === output.pin);
    if (!pin) return output;
    const logic = pinLogic(pin, 'function');
    if (logic) return { ...output, logic };
    const [scanOut] = marked([pin], 'test_scan_out');
    if (!scanOut) return output;
    // A pin that only serves to shift out may be gated by the scan enable.
    return { ...output, logic: scanOut === pin.name ? flop.state : not(flop.state), unknownWhen: not(scanEnable) };
  });
  return { ...cell, outputs, flipFlops: [{ ...flop, next: choose(scanEnable, scanIn, flop.next) }] };
}
