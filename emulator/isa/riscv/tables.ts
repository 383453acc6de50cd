/** The encodings of RV32I with Zicsr and Zifencei, and of the M and C extensions. */
import { type InstructionEncoding, row, signExtend } from '../encoding.js';
import { breakpoint, noEffect } from '../instruction.js';
import { accessControl, controlRows } from './control-registers.js';
import {
  type BranchName,
  branch,
  jump,
  jumpToRegister,
  load,
  onImmediate,
  onRegisters,
  RA,
  type RiscvCalculation,
  SP,
  store,
  upperImmediate,
  ZERO,
} from './operations.js';
import { ECALL, MRET, WFI } from './traps.js';

type Decode = InstructionEncoding['decode'];

/** Puts an immediate's bits in their places, which are listed as the specification draws them: `12|10:5`. */
function unscramble(field: number, order: string): number {
  let value = 0;
  let rest = field;
  for (const run of order.split('|').reverse()) {
    const [high, low = high] = run.split(':').map(Number);
    value |= (rest & ((2 << (high - low)) - 1)) << low;
    rest >>>= high - low + 1;
  }
  return value;
}

function registers(name: RiscvCalculation): Decode {
  return ({ d, a, b }) => onRegisters(name, d, a, b);
}

function immediate(name: RiscvCalculation): Decode {
  return ({ d, a, i }) => onImmediate(name, d, a, signExtend(i, 12));
}

function branching(name: BranchName): Decode {
  return ({ a, b, i }, at) => branch(name, a, b, at.address + signExtend(unscramble(i, '12|10:5|4:1|11'), 13));
}

const accessSet = (bits: number): string => [...'iorw'].filter((_, index) => bits & (8 >> index)).join('') || '0';

export const BASE: InstructionEncoding[] = [
  row('iiiiiiiiiiiiiiiiiiii ddddd 0110111', ({ d, i }) => upperImmediate('lui', d, i)),
  row('iiiiiiiiiiiiiiiiiiii ddddd 0010111', ({ d, i }) => upperImmediate('auipc', d, i)),
  row('iiiiiiiiiiiiiiiiiiii ddddd 1101111', ({ d, i }, at) =>
    jump(d, at.address + signExtend(unscramble(i, '20|10:1|11|19:12'), 21)),
  ),
  row('iiiiiiiiiiii aaaaa 000 ddddd 1100111', ({ d, a, i }) => jumpToRegister(d, a, signExtend(i, 12))),
  row('iiiiiii bbbbb aaaaa 000 iiiii 1100011', branching('beq')),
  row('iiiiiii bbbbb aaaaa 001 iiiii 1100011', branching('bne')),
  row('iiiiiii bbbbb aaaaa 100 iiiii 1100011', branching('blt')),
  row('iiiiiii bbbbb aaaaa 101 iiiii 1100011', branching('bge')),
  row('iiiiiii bbbbb aaaaa 110 iiiii 1100011', branching('bltu')),
  row('iiiiiii bbbbb aaaaa 111 iiiii 1100011', branching('bgeu')),

  row('iiiiiiiiiiii aaaaa 000 ddddd 0000011', ({ d, a, i }) => load('lb', d, a, signExtend(i, 12))),
  row('iiiiiiiiiiii aaaaa 001 ddddd 0000011', ({ d, a, i }) => load('lh', d, a, signExtend(i, 12))),
  row('iiiiiiiiiiii aaaaa 010 ddddd 0000011', ({ d, a, i }) => load('lw', d, a, signExtend(i, 12))),
  row('iiiiiiiiiiii aaaaa 100 ddddd 0000011', ({ d, a, i }) => load('lbu', d, a, signExtend(i, 12))),
  row('iiiiiiiiiiii aaaaa 101 ddddd 0000011', ({ d, a, i }) => load('lhu', d, a, signExtend(i, 12))),
  row('iiiiiii bbbbb aaaaa 000 iiiii 0100011', ({ a, b, i }) => store('sb', b, a, signExtend(i, 12))),
  row('iiiiiii bbbbb aaaaa 001 iiiii 0100011', ({ a, b, i }) => store('sh', b, a, signExtend(i, 12))),
  row('iiiiiii bbbbb aaaaa 010 iiiii 0100011', ({ a, b, i }) => store('sw', b, a, signExtend(i, 12))),

  row('iiiiiiiiiiii aaaaa 000 ddddd 0010011', immediate('add')),
  row('iiiiiiiiiiii aaaaa 010 ddddd 0010011', immediate('slt')),
  row('iiiiiiiiiiii aaaaa 011 ddddd 0010011', immediate('sltu')),
  row('iiiiiiiiiiii aaaaa 100 ddddd 0010011', immediate('xor')),
  row('iiiiiiiiiiii aaaaa 110 ddddd 0010011', immediate('or')),
  row('iiiiiiiiiiii aaaaa 111 ddddd 0010011', immediate('and')),
  row('0000000 iiiii aaaaa 001 ddddd 0010011', immediate('sll')),
  row('0000000 iiiii aaaaa 101 ddddd 0010011', immediate('srl')),
  row('0100000 iiiii aaaaa 101 ddddd 0010011', immediate('sra')),

  row('0000000 bbbbb aaaaa 000 ddddd 0110011', registers('add')),
  row('0100000 bbbbb aaaaa 000 ddddd 0110011', registers('sub')),
  row('0000000 bbbbb aaaaa 001 ddddd 0110011', registers('sll')),
  row('0000000 bbbbb aaaaa 010 ddddd 0110011', registers('slt')),
  row('0000000 bbbbb aaaaa 011 ddddd 0110011', registers('sltu')),
  row('0000000 bbbbb aaaaa 100 ddddd 0110011', registers('xor')),
  row('0000000 bbbbb aaaaa 101 ddddd 0110011', registers('srl')),
  row('0100000 bbbbb aaaaa 101 ddddd 0110011', registers('sra')),
  row('0000000 bbbbb aaaaa 110 ddddd 0110011', registers('or')),
  row('0000000 bbbbb aaaaa 111 ddddd 0110011', registers('and')),

  row('1000 0011 0011 00000 000 00000 0001111', () => noEffect('fence.tso', 'barrier')),
  row('xxxx pppp ssss xxxxx 000 xxxxx 0001111', ({ p, s }) =>
    noEffect(`fence ${accessSet(p)}, ${accessSet(s)}`, 'barrier'),
  ),
  row('xxxxxxxxxxxx xxxxx 001 xxxxx 0001111', () => noEffect('fence.i', 'refetch')),
  row('000000000000 00000 000 00000 1110011', () => ECALL),
  row('000000000001 00000 000 00000 1110011', () => breakpoint('ebreak')),
  row('001100000010 00000 000 00000 1110011', () => MRET),
  row('000100000101 00000 000 00000 1110011', () => WFI),
  ...controlRows(accessControl),
];

export const MULTIPLY: InstructionEncoding[] = [
  row('0000001 bbbbb aaaaa 000 ddddd 0110011', registers('mul')),
  row('0000001 bbbbb aaaaa 001 ddddd 0110011', registers('mulh')),
  row('0000001 bbbbb aaaaa 010 ddddd 0110011', registers('mulhsu')),
  row('0000001 bbbbb aaaaa 011 ddddd 0110011', registers('mulhu')),
  row('0000001 bbbbb aaaaa 100 ddddd 0110011', registers('div')),
  row('0000001 bbbbb aaaaa 101 ddddd 0110011', registers('divu')),
  row('0000001 bbbbb aaaaa 110 ddddd 0110011', registers('rem')),
  row('0000001 bbbbb aaaaa 111 ddddd 0110011', registers('remu')),
];

/** A three-bit register field counts from x8. */
const common = (field: number): number => 8 + field;
const nearJump = (field: number): number => signExtend(unscramble(field, '11|4|9:8|10|6|7|3:1|5'), 12);
const nearBranch = (field: number): number => signExtend(unscramble(field, '8|4:3|7:6|2:1|5'), 9);

/** Rows give up on the reserved encodings, in which a field that must not be 0 is. */
export const COMPRESSED: InstructionEncoding[] = [
  row('000 iiiiiiii ddd 00', ({ d, i }) =>
    i ? onImmediate('add', common(d), SP, unscramble(i, '5:4|9:6|2|3')) : undefined,
  ),
  row('010 iii aaa ii ddd 00', ({ d, a, i }) => load('lw', common(d), common(a), unscramble(i, '5:3|2|6'))),
  row('110 iii aaa ii bbb 00', ({ a, b, i }) => store('sw', common(b), common(a), unscramble(i, '5:3|2|6'))),

  row('000 i ddddd iiiii 01', ({ d, i }) => onImmediate('add', d, d, signExtend(i, 6))),
  row('001 iiiiiiiiiii 01', ({ i }, at) => jump(RA, at.address + nearJump(i))),
  row('010 i ddddd iiiii 01', ({ d, i }) => onImmediate('add', d, ZERO, signExtend(i, 6))),
  row('011 i 00010 iiiii 01', ({ i }) =>
    i ? onImmediate('add', SP, SP, signExtend(unscramble(i, '9|4|6|8:7|5'), 10)) : undefined,
  ),
  row('011 i ddddd iiiii 01', ({ d, i }) => (i ? upperImmediate('lui', d, signExtend(i, 6)) : undefined)),
  row('100 0 00 ddd iiiii 01', ({ d, i }) => onImmediate('srl', common(d), common(d), i)),
  row('100 0 01 ddd iiiii 01', ({ d, i }) => onImmediate('sra', common(d), common(d), i)),
  row('100 i 10 ddd iiiii 01', ({ d, i }) => onImmediate('and', common(d), common(d), signExtend(i, 6))),
  row('100 0 11 ddd 00 bbb 01', ({ d, b }) => onRegisters('sub', common(d), common(d), common(b))),
  row('100 0 11 ddd 01 bbb 01', ({ d, b }) => onRegisters('xor', common(d), common(d), common(b))),
  row('100 0 11 ddd 10 bbb 01', ({ d, b }) => onRegisters('or', common(d), common(d), common(b))),
  row('100 0 11 ddd 11 bbb 01', ({ d, b }) => onRegisters('and', common(d), common(d), common(b))),
  row('101 iiiiiiiiiii 01', ({ i }, at) => jump(ZERO, at.address + nearJump(i))),
  row('110 iii aaa iiiii 01', ({ a, i }, at) => branch('beq', common(a), ZERO, at.address + nearBranch(i))),
  row('111 iii aaa iiiii 01', ({ a, i }, at) => branch('bne', common(a), ZERO, at.address + nearBranch(i))),

  row('000 0 ddddd iiiii 10', ({ d, i }) => onImmediate('sll', d, d, i)),
  row('010 i ddddd iiiii 10', ({ d, i }) => (d ? load('lw', d, SP, unscramble(i, '5|4:2|7:6')) : undefined)),
  row('100 0 aaaaa 00000 10', ({ a }) => (a ? jumpToRegister(ZERO, a, 0) : undefined)),
  row('100 0 ddddd bbbbb 10', ({ d, b }) => (b ? onRegisters('add', d, ZERO, b) : undefined)),
  row('100 1 00000 00000 10', () => breakpoint('ebreak')),
  row('100 1 aaaaa 00000 10', ({ a }) => jumpToRegister(RA, a, 0)),
  row('100 1 ddddd bbbbb 10', ({ d, b }) => onRegisters('add', d, d, b)),
  row('110 iiiiii bbbbb 10', ({ b, i }) => store('sw', b, SP, unscramble(i, '5:2|7:6'))),
];
