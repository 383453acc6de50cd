/** The price of a decoder's optional part. It is the same for every CPU, and so is the payload. */
import { BASE_CPUS } from '../../chip/cpus.js';
import type { Format } from '../../coding/format.js';
import { loadStub, type Stub } from '../../image/stubs.js';
import type { Soc } from '../../soc/soc.js';

const HANDSHAKES = [
  { polled: false, windowed: false },
  { polled: true, windowed: false },
  { polled: true, windowed: true },
];
/** Twice the decoder's stack leaves room for a compactor's state and frames too. */
const AMPLE_RAM = 2;

const codeWords = ({ code }: Stub): number => Math.ceil(Buffer.byteLength(code, 'base64') / 4);

/** The most ROM that the part adds to any image, or Infinity where no saving would make up for it. */
export function optionalPartBytes({ name, usesOptionalPart }: Format, { ram, tester }: Soc): number {
  if (!usesOptionalPart) return 0;
  // A streamed payload takes no ROM, so nothing that it saves pays for code.
  if (tester) return Number.POSITIVE_INFINITY;
  const targets = BASE_CPUS.flatMap((cpu) => HANDSHAKES.map((handshake) => ({ cpu, streamed: false, ...handshake })));
  const pairs = targets.map((target) => [loadStub(name, target), loadStub(name, { ...target, basic: true })]);
  const isRamShort = pairs.some(
    ([whole, basic]) => whole.stackBytes > basic.stackBytes && (ram.size ?? Infinity) < AMPLE_RAM * whole.stackBytes,
  );
  if (isRamShort) return Number.POSITIVE_INFINITY;
  return 4 * Math.max(...pairs.map(([whole, basic]) => codeWords(whole) - codeWords(basic)));
}
