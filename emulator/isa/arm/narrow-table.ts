/** The 16-bit Thumb encodings, as the ARMv7-M Architecture Reference Manual orders them. */
import { type InstructionEncoding, row, signExtend } from '../encoding.js';
import { breakpoint, refused } from '../instruction.js';
import { rearrange } from './bit-fields.js';
import { branch, branchIf, branchToRegister, compareAndBranch, ifThen } from './branches.js';
import { type ArmCalculation, addressOfLabel, calculate, compare, inPlace, move } from './data-processing.js';
import { indexedBy, offsetFrom, transfer, transferMultiple } from './load-store.js';
import { multiply } from './multiply.js';
import { LR, PC, SP, unpredictableIf } from './registers.js';
import { immediate, register, type ShiftName, shiftedByConstant, shiftedByRegister } from './shifter.js';
import { changeMasks, hint, supervisorCall } from './system.js';

type Decode = InstructionEncoding['decode'];

// Narrow arithmetic sets the flags everywhere but in an IT block.
function shiftByConstant(name: ShiftName): Decode {
  return ({ d, m, i }, { inItBlock }) => move('mov', !inItBlock, d, shiftedByConstant(m, name, i));
}

function shiftByRegister(name: ShiftName): Decode {
  return ({ d, m }, { inItBlock }) => inPlace(move('mov', !inItBlock, d, shiftedByRegister(d, name, m)));
}

function twoRegisters(name: ArmCalculation): Decode {
  return ({ d, m }, { inItBlock }) => inPlace(calculate(name, !inItBlock, d, d, register(m)));
}

export const NARROW_V6: InstructionEncoding[] = [
  row('00000 00000 mmm ddd', ({ d, m }, at) => unpredictableIf(at.inItBlock, move('mov', true, d, register(m)))),
  row('00000 iiiii mmm ddd', shiftByConstant('lsl')),
  row('00001 iiiii mmm ddd', shiftByConstant('lsr')),
  row('00010 iiiii mmm ddd', shiftByConstant('asr')),
  row('0001100 mmm nnn ddd', ({ d, n, m }, at) => calculate('add', !at.inItBlock, d, n, register(m))),
  row('0001101 mmm nnn ddd', ({ d, n, m }, at) => calculate('sub', !at.inItBlock, d, n, register(m))),
  row('0001110 iii nnn ddd', ({ d, n, i }, at) => calculate('add', !at.inItBlock, d, n, immediate(i))),
  row('0001111 iii nnn ddd', ({ d, n, i }, at) => calculate('sub', !at.inItBlock, d, n, immediate(i))),
  row('00100 ddd iiiiiiii', ({ d, i }, at) => move('mov', !at.inItBlock, d, immediate(i))),
  row('00101 nnn iiiiiiii', ({ n, i }) => compare('cmp', n, immediate(i))),
  row('00110 ddd iiiiiiii', ({ d, i }, at) => inPlace(calculate('add', !at.inItBlock, d, d, immediate(i)))),
  row('00111 ddd iiiiiiii', ({ d, i }, at) => inPlace(calculate('sub', !at.inItBlock, d, d, immediate(i)))),

  row('010000 0000 mmm ddd', twoRegisters('and')),
  row('010000 0001 mmm ddd', twoRegisters('eor')),
  row('010000 0010 mmm ddd', shiftByRegister('lsl')),
  row('010000 0011 mmm ddd', shiftByRegister('lsr')),
  row('010000 0100 mmm ddd', shiftByRegister('asr')),
  row('010000 0101 mmm ddd', twoRegisters('adc')),
  row('010000 0110 mmm ddd', twoRegisters('sbc')),
  row('010000 0111 mmm ddd', shiftByRegister('ror')),
  row('010000 1000 mmm nnn', ({ n, m }) => compare('tst', n, register(m))),
  row('010000 1001 nnn ddd', ({ d, n }, at) => calculate('rsb', !at.inItBlock, d, n, immediate(0))),
  row('010000 1010 mmm nnn', ({ n, m }) => compare('cmp', n, register(m))),
  row('010000 1011 mmm nnn', ({ n, m }) => compare('cmn', n, register(m))),
  row('010000 1100 mmm ddd', twoRegisters('orr')),
  row('010000 1101 nnn ddd', ({ d, n }, at) => multiply(!at.inItBlock, d, n, d)),
  row('010000 1110 mmm ddd', twoRegisters('bic')),
  row('010000 1111 mmm ddd', ({ d, m }, at) => move('mvn', !at.inItBlock, d, register(m))),

  row('01000100 d mmmm ddd', ({ d, m }) =>
    unpredictableIf(d === PC && m === PC, inPlace(calculate('add', false, d, d, register(m)))),
  ),
  row('01000101 n mmmm nnn', ({ n, m }) =>
    unpredictableIf((n < 8 && m < 8) || n === PC || m === PC, compare('cmp', n, register(m))),
  ),
  row('01000110 d mmmm ddd', ({ d, m }) => move('mov', false, d, register(m))),
  row('01000111 0 mmmm 000', ({ m }) => branchToRegister(false, m)),
  row('01000111 1 mmmm 000', ({ m }) => branchToRegister(true, m)),

  row('01001 ttt iiiiiiii', ({ t, i }) => transfer('ldr', t, offsetFrom(PC, 4 * i))),
  row('0101000 mmm nnn ttt', ({ t, n, m }) => transfer('str', t, indexedBy(n, m))),
  row('0101001 mmm nnn ttt', ({ t, n, m }) => transfer('strh', t, indexedBy(n, m))),
  row('0101010 mmm nnn ttt', ({ t, n, m }) => transfer('strb', t, indexedBy(n, m))),
  row('0101011 mmm nnn ttt', ({ t, n, m }) => transfer('ldrsb', t, indexedBy(n, m))),
  row('0101100 mmm nnn ttt', ({ t, n, m }) => transfer('ldr', t, indexedBy(n, m))),
  row('0101101 mmm nnn ttt', ({ t, n, m }) => transfer('ldrh', t, indexedBy(n, m))),
  row('0101110 mmm nnn ttt', ({ t, n, m }) => transfer('ldrb', t, indexedBy(n, m))),
  row('0101111 mmm nnn ttt', ({ t, n, m }) => transfer('ldrsh', t, indexedBy(n, m))),
  row('01100 iiiii nnn ttt', ({ t, n, i }) => transfer('str', t, offsetFrom(n, 4 * i))),
  row('01101 iiiii nnn ttt', ({ t, n, i }) => transfer('ldr', t, offsetFrom(n, 4 * i))),
  row('01110 iiiii nnn ttt', ({ t, n, i }) => transfer('strb', t, offsetFrom(n, i))),
  row('01111 iiiii nnn ttt', ({ t, n, i }) => transfer('ldrb', t, offsetFrom(n, i))),
  row('10000 iiiii nnn ttt', ({ t, n, i }) => transfer('strh', t, offsetFrom(n, 2 * i))),
  row('10001 iiiii nnn ttt', ({ t, n, i }) => transfer('ldrh', t, offsetFrom(n, 2 * i))),
  row('10010 ttt iiiiiiii', ({ t, i }) => transfer('str', t, offsetFrom(SP, 4 * i))),
  row('10011 ttt iiiiiiii', ({ t, i }) => transfer('ldr', t, offsetFrom(SP, 4 * i))),

  row('10100 ddd iiiiiiii', ({ d, i }) => addressOfLabel(d, 4 * i)),
  row('10101 ddd iiiiiiii', ({ d, i }) => calculate('add', false, d, SP, immediate(4 * i))),
  row('1011 00000 iiiiiii', ({ i }) => inPlace(calculate('add', false, SP, SP, immediate(4 * i)))),
  row('1011 00001 iiiiiii', ({ i }) => inPlace(calculate('sub', false, SP, SP, immediate(4 * i)))),
  row('1011 001000 mmm ddd', ({ d, m }) => rearrange('sxth', d, m)),
  row('1011 001001 mmm ddd', ({ d, m }) => rearrange('sxtb', d, m)),
  row('1011 001010 mmm ddd', ({ d, m }) => rearrange('uxth', d, m)),
  row('1011 001011 mmm ddd', ({ d, m }) => rearrange('uxtb', d, m)),
  row('1011 010 l rrrrrrrr', ({ l, r }) => transferMultiple('stmdb', SP, true, (l << LR) | r)),
  row('1011 0110011 d 0010', ({ d }, at) => unpredictableIf(at.inItBlock, changeMasks(d, 'i'))),
  row('1011 101000 mmm ddd', ({ d, m }) => rearrange('rev', d, m)),
  row('1011 101001 mmm ddd', ({ d, m }) => rearrange('rev16', d, m)),
  row('1011 101011 mmm ddd', ({ d, m }) => rearrange('revsh', d, m)),
  row('1011 110 p rrrrrrrr', ({ p, r }) => transferMultiple('ldm', SP, true, (p << PC) | r)),
  row('1011 1110 iiiiiiii', ({ i }) => breakpoint(`bkpt #${i}`)),
  row('1011 1111 hhhh 0000', ({ h }) => hint(h)),

  row('11000 nnn rrrrrrrr', ({ n, r }) => transferMultiple('stm', n, true, r)),
  row('11001 nnn rrrrrrrr', ({ n, r }) => transferMultiple('ldm', n, !((r >> n) & 1), r)),
  row('1101 1110 iiiiiiii', ({ i }) => refused(`udf #${i}`, 'the instruction is permanently undefined')),
  row('1101 1111 iiiiiiii', ({ i }) => supervisorCall(i)),
  row('1101 cccc iiiiiiii', ({ c, i }, at) => branchIf(c, at.address + 4 + 2 * signExtend(i, 8))),
  row('11100 iiiiiiiiiii', ({ i }, at) => branch(at.address + 4 + 2 * signExtend(i, 11))),
];

export const NARROW_V7: InstructionEncoding[] = [
  row('1011 z0i1 iiiii nnn', ({ z, n, i }, at) => compareAndBranch(z, n, at.address + 4 + 2 * i)),
  row('1011 0110011 d 00i1', ({ d, i }, at) => unpredictableIf(at.inItBlock, changeMasks(d, i ? 'if' : 'f'))),
  row('1011 1111 cccc mmmm', ({ c, m }, at) => (m ? unpredictableIf(at.inItBlock, ifThen(c, m)) : undefined)),
];
