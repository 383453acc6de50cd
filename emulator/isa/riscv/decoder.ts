import { hex } from '../../faults.js';
import { type InstructionEncoding, lookUp } from '../encoding.js';
import { type Decoder, refused } from '../instruction.js';
import { whyUndefined } from './extensions.js';
import { BASE, COMPRESSED, MULTIPLY } from './tables.js';

/** `extended` adds M and C to RV32I. `system` has the instructions in which one core differs from the others. */
export function riscvDecoder(
  extended: boolean,
  system: InstructionEncoding[] = [],
  name = extended ? 'rv32imc' : 'rv32i',
): Decoder {
  return (fetch, address) => {
    const low = fetch(address);
    if (low === undefined) return undefined;
    const size = (low & 3) === 3 ? 4 : 2;
    const high = size === 4 ? fetch(address + 2) : 0;
    if (high === undefined) return undefined;

    const word = (high << 16) | low;
    const place = { address, inItBlock: false, extended };
    const optional = lookUp(size === 4 ? MULTIPLY : COMPRESSED, word, place);
    const lacking = `the instruction needs the ${size === 4 ? 'M' : 'C'} extension, which ${name} lacks`;
    const operation =
      (optional && !extended ? refused(optional.text, lacking) : optional) ??
      lookUp(system, word, place) ??
      lookUp(BASE, word, place) ??
      refused(`.insn ${hex(word, 2 * size)}`, whyUndefined(word, size, name));
    return { ...operation, size, itState: 0 };
  };
}
