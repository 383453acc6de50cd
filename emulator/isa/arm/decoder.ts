/** Decodes Thumb code, and carries the state of an IT block from one instruction to the next. */
import { hex } from '../../faults.js';
import { lookUp } from '../encoding.js';
import { alwaysJumps, type Decoder, type Instruction, refused } from '../instruction.js';
import { NARROW_V6, NARROW_V7 } from './narrow-table.js';
import { CONDITION_NAMES, conditionHolds, unpredictableIf } from './registers.js';
import { WIDE_V6, WIDE_V7 } from './wide-table.js';

const NOT_IN_V6 = 'the instruction needs ARMv7-M, and cortex-m0plus has only ARMv6-M';
const UNDEFINED = 'the instruction is undefined, or needs a DSP or floating-point extension';
const RETURNS_INTO_IT = 'SVC is modelled only at the end of an IT block';

/** `extended` adds ARMv7-M to ARMv6-M. */
export function thumbDecoder(extended: boolean): Decoder {
  return (fetch, address, itState) => {
    const first = fetch(address);
    if (first === undefined) return undefined;
    const size = first >= 0xe800 ? 4 : 2;
    const second = size === 4 ? fetch(address + 2) : 0;
    if (second === undefined) return undefined;

    const word = size === 4 ? (first << 16) | second : first;
    const place = { address, inItBlock: itState !== 0, extended };
    const [v6, v7] = size === 4 ? [WIDE_V6, WIDE_V7] : [NARROW_V6, NARROW_V7];
    const later = lookUp(v7, word, place);
    const operation =
      (later && !extended ? refused(later.text, NOT_IN_V6) : later) ??
      lookUp(v6, word, place) ??
      refused(`.inst ${hex(word, 2 * size)}`, UNDEFINED);
    const instruction: Instruction = { ...operation, size, itState: operation.opensItBlock ?? 0 };
    return itState === 0 ? instruction : conditional(instruction, itState);
  };
}

/** The upper four bits of the state are the condition. The lower five shift left after each instruction. */
function conditional(instruction: Instruction, itState: number): Instruction {
  const condition = itState >> 4;
  const isLast = (itState & 7) === 0;
  const misplaced = instruction.kind === 'branch' || (alwaysJumps(instruction.kind) && !isLast);
  const refusal = instruction.signal === 'call' && !isLast ? RETURNS_INTO_IT : instruction.refusal;
  return {
    ...instruction,
    ...unpredictableIf(misplaced, { ...instruction, refusal }),
    text: instruction.text.replace(/^\w+/, `$&${CONDITION_NAMES[condition]}`),
    condition: (cpu) => conditionHolds(cpu, condition),
    itState: isLast ? 0 : (itState & 0xe0) | ((itState << 1) & 0x1f),
  };
}
