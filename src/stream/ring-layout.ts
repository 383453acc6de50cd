/** The ring lies at the start of RAM, and the decoders' `scanpack_ring` state directly behind it. */
import type { Step } from '../image/link.js';
import type { Soc } from '../soc/soc.js';

const STATE_BYTES = 20;

export const ringBytes = (words: number): number => 4 * words + STATE_BYTES;
export const ringAddress = (soc: Soc): number => soc.ram.origin;
export const ringStateAddress = (soc: Soc, words: number): number => ringAddress(soc) + 4 * words;

export function openRingStep(soc: Soc, words: number, port: number): Step {
  const argument = Uint32Array.of(ringAddress(soc), ringStateAddress(soc, words));
  return {
    routine: 'ring',
    streamed: false,
    windowed: false,
    argument,
    port,
    workBytes: 0,
    purpose: `a ${words}-word ring`,
  };
}
