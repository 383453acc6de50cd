/** What the hardware must add to the port's one capture clock. */

import type { PortSettings } from '../../chip/scan-port.js';
import type { ScanDesign } from '../../patterns/pattern-set.js';

export function captureNotes({ captures = [], wrapper = [], launch }: ScanDesign, port: PortSettings): string[] {
  const notes: string[] = [];
  if (wrapper.some(({ role }) => role === 'clock')) {
    notes.push(
      'the vectors choose which clocks pulse: the hardware must gate each with the cell that the manifest lists',
    );
  }
  const cycles = Math.max(captures.length, launch ? 2 : 0);
  if (cycles < 2) return notes;
  notes.push(
    `a vector has up to ${cycles} capture cycles, and the port gives one capture clock, at which it samples the outputs: ` +
      "your clock controller must start when scan_enable falls, and time the cycles so that the vector's last pulse is `capture`",
  );
  const divider = port.captureDivider ?? port.shiftDivider;
  if (divider < cycles) {
    notes.push(
      `scan_enable is low for only ${divider} of the port's cycles: unless your clock controller has a faster clock, ` +
        `set port.${port.captureDivider ? 'captureDivider' : 'shiftDivider'} to ${cycles} or more`,
    );
  }
  return notes;
}
