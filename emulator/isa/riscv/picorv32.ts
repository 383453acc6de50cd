/**
 * PicoRV32 with its default parameters has none of the privileged architecture. Of all system instructions it decodes
 * FENCE and six counter reads, and halts with its `trap` pin high on any other.
 */
import { type InstructionEncoding, row } from '../encoding.js';
import { type Operation, refused } from '../instruction.js';
import { accessControl, controlRows, counter } from './control-registers.js';

const COUNTERS = new Map([
  [0xc00, counter('cycle', 'cycles', 'low')],
  [0xc80, counter('cycleh', 'cycles', 'high')],
  [0xc02, counter('instret', 'instructions', 'low')],
  [0xc82, counter('instreth', 'instructions', 'high')],
  [0xc01, counter('time', 'cycles', 'low')],
  [0xc81, counter('timeh', 'cycles', 'high')],
]);

const trapping = (text: string): Operation => refused(text, 'PicoRV32 does not have the instruction, and traps');

export const PICORV32_SYSTEM: InstructionEncoding[] = [
  row('xxxxxxxxxxxx xxxxx 001 xxxxx 0001111', () => trapping('fence.i')),
  row('000000000000 00000 000 00000 1110011', () => refused('ecall', 'PicoRV32 has no trap handlers, and halts')),
  row('001100000010 00000 000 00000 1110011', () => trapping('mret')),
  row('000100000101 00000 000 00000 1110011', () => trapping('wfi')),
  ...controlRows((name, fields) => {
    const isCounterRead = name === 'csrrs' && !fields.i && fields.a === 0 && COUNTERS.has(fields.c);
    if (isCounterRead) return accessControl(name, fields, false, COUNTERS);
    const { text } = accessControl(name, fields, false);
    return refused(
      text,
      'PicoRV32 traps on every CSR instruction but rdcycle, rdtime, rdinstret and their high halves',
    );
  }),
];
