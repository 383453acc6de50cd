import { expect, it } from 'vitest';
import { captureNotes } from '../../src/pipeline/run/capture-notes.js';

it('several capture cycles need a controller, and a divider that leaves it the time', () => {
  const notes = (cycles, shiftDivider) =>
    captureNotes({ captures: Array(cycles).fill({ levels: [], pulses: [] }) }, { shiftDivider });
  const controller = expect.stringMatching(/start when scan_enable falls.* last pulse is `capture`/);
  expect(notes(1, 1)).toEqual([]);
  expect(notes(3, 3)).toEqual([controller]);
  expect(notes(3, 2)).toEqual([controller, expect.stringContaining('set port.shiftDivider to 3 or more')]);
});
