/**
 * A wrapper can cut a tri-state pin off from its pad only if it knows when the core drives it. So the core gets an
 * output with each such pin's enable. An output that can float becomes an `inout`, which a cell drives meanwhile.
 */
import type { Design } from '../../netlist/design.js';
import { bitName, bitsOfWire } from './core-pins.js';
import { DriveEnables } from './drive-enables.js';

/** When the core drives a pin. `enable` is an output of the core. */
export type PinDrive = 'never' | 'always' | { enable: string };

export interface TriStatePins {
  /** For each pin of an `inout` port that can be wrapped. */
  drives: Map<string, PinDrive>;
  /** The `inout` ports that cannot. */
  analog: string[];
}

/** Edits the design. `skipped` ports stay as they are. */
export function exposeEnables(design: Design, skipped: ReadonlySet<string>): TriStatePins {
  const { top } = design;
  const scope = new DriveEnables(design).in(top);
  const found: TriStatePins = { drives: new Map(), analog: [] };
  for (const [place, port] of [...top.ports.entries()]) {
    if (port.direction === 'input' || skipped.has(port.name)) continue;
    const bits = bitsOfWire(top, port.name).map((bit) => ({ bit, enable: scope.enableOf(port.name, bit) }));
    const floats = bits.some(({ enable }) => enable !== 'always' && enable !== 'unknown');
    if (port.direction === 'output' && !floats) continue;
    if (port.direction === 'inout' && bits.some(({ enable }) => enable === 'unknown')) {
      found.analog.push(port.name);
      continue;
    }
    top.ports[place] = { ...port, direction: 'inout' };
    for (const { bit, enable } of bits) {
      const drive = typeof enable === 'string' ? enable : { enable: scope.exportEnable(enable) };
      found.drives.set(bitName(port.name, bit), drive === 'unknown' ? 'always' : drive);
    }
  }
  return found;
}
