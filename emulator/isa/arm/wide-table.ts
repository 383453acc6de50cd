/** The 32-bit Thumb encodings, first halfword first. The DSP and floating-point extensions are not among them. */
import { type InstructionEncoding, type InstructionFields, row, signExtend } from '../encoding.js';
import { noEffect, type Operation, refused } from '../instruction.js';
import { extractField, insertField, moveHalf, rearrange, saturate } from './bit-fields.js';
import { branch, branchIf, call, tableBranch } from './branches.js';
import {
  type ArmCalculation,
  addressOfLabel,
  type ComparisonName,
  calculate,
  compare,
  move,
} from './data-processing.js';
import {
  indexedBy,
  loadExclusive,
  type MultipleName,
  offsetFrom,
  registersIn,
  storeExclusive,
  type TransferName,
  transfer,
  transferMultiple,
  transferPair,
  transferUnprivileged,
  withIndexing,
} from './load-store.js';
import { divide, multiply, multiplyAccumulate, multiplyLong } from './multiply.js';
import { anySpOrPc, LR, PC, SP, unpredictableIf } from './registers.js';
import {
  immediate,
  modifiedImmediate,
  type SecondOperand,
  SHIFT_NAMES,
  shiftedByConstant,
  shiftedByRegister,
} from './shifter.js';
import { barrier, CLEAR_EXCLUSIVE, hint, readSpecial, writeSpecial } from './system.js';

type Decode = InstructionEncoding['decode'];

/** The two bits below the sign are stored as whether they equal it. */
function farTarget({ s, j, i }: InstructionFields, address: number): number {
  return address + 4 + 2 * signExtend((s << 23) | ((s ? j : j ^ 3) << 21) | i, 24);
}

/** All that ARMv6-M has. */
export const WIDE_V6: InstructionEncoding[] = [
  row('11110 s iiiiiiiiii  11 j 1 j iiiiiiiiiii', (fields, at) => call(farTarget(fields, at.address))),
  row('11110011 1011 1111  1000 1111 0100 oooo', ({ o }) => barrier('dsb', o)),
  row('11110011 1011 1111  1000 1111 0101 oooo', ({ o }) => barrier('dmb', o)),
  row('11110011 1011 1111  1000 1111 0110 oooo', ({ o }) => barrier('isb', o)),
  row('11110011 1000 nnnn  1000 1000 ssssssss', ({ s, n }, at) => writeSpecial(s, n, at.extended)),
  row('11110011 1110 1111  1000 dddd ssssssss', ({ d, s }, at) => readSpecial(d, s, at.extended)),
  row('11110111 1111 iiii  1010 iiiiiiiiiiii', ({ i }) =>
    refused(`udf #${i}`, 'the instruction is permanently undefined'),
  ),
];

/** An opcode, its operation, and what it becomes with PC as its destination or as its first source. */
const DATA_OPCODES: [string, ArmCalculation, { noDestination?: ComparisonName; noSource?: 'mov' | 'mvn' }][] = [
  ['0000', 'and', { noDestination: 'tst' }],
  ['0001', 'bic', {}],
  ['0010', 'orr', { noSource: 'mov' }],
  ['0011', 'orn', { noSource: 'mvn' }],
  ['0100', 'eor', { noDestination: 'teq' }],
  ['1000', 'add', { noDestination: 'cmn' }],
  ['1010', 'adc', {}],
  ['1011', 'sbc', {}],
  ['1101', 'sub', { noDestination: 'cmp' }],
  ['1110', 'rsb', {}],
];

interface OperandForm {
  pattern(opcode: string, s: string, n: string, d: string): string;
  operand(fields: InstructionFields): SecondOperand;
  isUnpredictable(fields: InstructionFields): boolean;
}

const OPERAND_FORMS: OperandForm[] = [
  {
    pattern: (opcode, s, n, d) => `11110 i 0 ${opcode} ${s} ${n}  0 iii ${d} iiiiiiii`,
    operand: ({ i }) => modifiedImmediate(i),
    isUnpredictable: ({ i }) => i === 0x100 || i === 0x200 || i === 0x300,
  },
  {
    pattern: (opcode, s, n, d) => `1110101 ${opcode} ${s} ${n}  0 iii ${d} ii tt mmmm`,
    operand: ({ m, t, i }) => shiftedByConstant(m, SHIFT_NAMES[t], i),
    isUnpredictable: ({ d, m, t, i }) => anySpOrPc(m) || (d === SP && (t !== 0 || i > 3)),
  },
];

/** Only addition and subtraction may read SP, and they may write it only if they read it. */
function dataRows([opcode, name, { noDestination, noSource }]: (typeof DATA_OPCODES)[number]): InstructionEncoding[] {
  const mayUseSp = name === 'add' || name === 'sub';
  return OPERAND_FORMS.flatMap(({ pattern, operand, isUnpredictable }) => {
    const checked = (decode: (fields: InstructionFields) => Operation): Decode => {
      return (fields) => {
        const { d, n } = fields;
        const misusesSp = n === SP ? !mayUseSp : d === SP;
        return unpredictableIf(d === PC || n === PC || misusesSp || isUnpredictable(fields), decode(fields));
      };
    };
    const general = checked((f) => calculate(name, f.s === 1, f.d, f.n, operand(f)));
    const comparing = noDestination && checked((f) => compare(noDestination, f.n, operand(f)));
    const moving = noSource && checked((f) => move(noSource, f.s === 1, f.d, operand(f)));
    return [
      ...(comparing ? [row(pattern(opcode, '1', 'nnnn', '1111'), comparing)] : []),
      ...(moving ? [row(pattern(opcode, 's', '1111', 'dddd'), moving)] : []),
      row(pattern(opcode, 's', 'nnnn', 'dddd'), general),
    ];
  });
}

function plainImmediate(name: 'add' | 'sub'): Decode {
  return ({ d, n, i }) => {
    const operation = calculate(name, false, d, n, immediate(i));
    const text = operation.text.replace(' ', 'w ');
    return unpredictableIf(d === PC || (d === SP && n !== SP), { ...operation, text });
  };
}

/** With an arithmetic shift by 0, the encoding is the DSP extension's. */
function saturating(name: 'ssat' | 'usat'): Decode {
  return ({ d, n, a, i, w }) => {
    if (a && i === 0) return undefined;
    return saturate(name, d, name === 'ssat' ? w + 1 : w, n, shiftedByConstant(n, a ? 'asr' : 'lsl', i));
  };
}

/** The source is encoded twice. */
function reversing(name: 'rev' | 'rev16' | 'rbit' | 'revsh' | 'clz'): Decode {
  return ({ d, m, n }) => unpredictableIf(m !== n, rearrange(name, d, m));
}

const DATA_PROCESSING: InstructionEncoding[] = [
  row('1110101 0010 0 1111  0 000 dddd 00 00 mmmm', ({ d, m }) =>
    unpredictableIf(
      d === PC || m === PC || (d === SP && m === SP),
      move('mov', false, d, shiftedByConstant(m, 'lsl', 0)),
    ),
  ),
  ...DATA_OPCODES.flatMap(dataRows),
  row('11110 i 100000 1111  0 iii dddd iiiiiiii', ({ d, i }) => unpredictableIf(anySpOrPc(d), addressOfLabel(d, i))),
  row('11110 i 101010 1111  0 iii dddd iiiiiiii', ({ d, i }) => unpredictableIf(anySpOrPc(d), addressOfLabel(d, -i))),
  row('11110 i 100000 nnnn  0 iii dddd iiiiiiii', plainImmediate('add')),
  row('11110 i 101010 nnnn  0 iii dddd iiiiiiii', plainImmediate('sub')),
  row('11110 i 100100 hhhh  0 iii dddd iiiiiiii', ({ d, h, i }) => moveHalf('movw', d, (h << 12) | i)),
  row('11110 i 101100 hhhh  0 iii dddd iiiiiiii', ({ d, h, i }) => moveHalf('movt', d, (h << 12) | i)),
  row('11110 0 1100a0 nnnn  0 iii dddd ii 0 wwwww', saturating('ssat')),
  row('11110 0 1110a0 nnnn  0 iii dddd ii 0 wwwww', saturating('usat')),
  row('11110 0 110100 nnnn  0 iii dddd ii 0 wwwww', ({ d, n, i, w }) => extractField('sbfx', d, n, i, w + 1)),
  row('11110 0 111100 nnnn  0 iii dddd ii 0 wwwww', ({ d, n, i, w }) => extractField('ubfx', d, n, i, w + 1)),
  row('11110 0 110110 nnnn  0 iii dddd ii 0 hhhhh', ({ d, n, i, h }) => insertField(d, n, i, h)),

  row('11111010 0tts nnnn  1111 dddd 0000 mmmm', ({ d, n, m, t, s }) =>
    unpredictableIf(anySpOrPc(d, n, m), move('mov', s === 1, d, shiftedByRegister(n, SHIFT_NAMES[t], m))),
  ),
  row('11111010 0000 1111  1111 dddd 10rr mmmm', ({ d, m, r }) => rearrange('sxth', d, m, 8 * r)),
  row('11111010 0001 1111  1111 dddd 10rr mmmm', ({ d, m, r }) => rearrange('uxth', d, m, 8 * r)),
  row('11111010 0100 1111  1111 dddd 10rr mmmm', ({ d, m, r }) => rearrange('sxtb', d, m, 8 * r)),
  row('11111010 0101 1111  1111 dddd 10rr mmmm', ({ d, m, r }) => rearrange('uxtb', d, m, 8 * r)),
  row('11111010 1001 nnnn  1111 dddd 1000 mmmm', reversing('rev')),
  row('11111010 1001 nnnn  1111 dddd 1001 mmmm', reversing('rev16')),
  row('11111010 1001 nnnn  1111 dddd 1010 mmmm', reversing('rbit')),
  row('11111010 1001 nnnn  1111 dddd 1011 mmmm', reversing('revsh')),
  row('11111010 1011 nnnn  1111 dddd 1000 mmmm', reversing('clz')),

  row('11111011 0000 nnnn  1111 dddd 0000 mmmm', ({ d, n, m }) => multiply(false, d, n, m)),
  row('11111011 0000 nnnn  aaaa dddd 0000 mmmm', ({ d, n, m, a }) => multiplyAccumulate('mla', d, n, m, a)),
  row('11111011 0000 nnnn  aaaa dddd 0001 mmmm', ({ d, n, m, a }) => multiplyAccumulate('mls', d, n, m, a)),
  row('11111011 1000 nnnn  llll hhhh 0000 mmmm', ({ l, h, n, m }) => multiplyLong('smull', l, h, n, m)),
  row('11111011 1010 nnnn  llll hhhh 0000 mmmm', ({ l, h, n, m }) => multiplyLong('umull', l, h, n, m)),
  row('11111011 1100 nnnn  llll hhhh 0000 mmmm', ({ l, h, n, m }) => multiplyLong('smlal', l, h, n, m)),
  row('11111011 1110 nnnn  llll hhhh 0000 mmmm', ({ l, h, n, m }) => multiplyLong('umlal', l, h, n, m)),
  row('11111011 1001 nnnn  1111 dddd 1111 mmmm', ({ d, n, m }) => divide('sdiv', d, n, m)),
  row('11111011 1011 nnnn  1111 dddd 1111 mmmm', ({ d, n, m }) => divide('udiv', d, n, m)),
];

/** The bit that asks for a sign extension, and the bits for the size and direction. */
const TRANSFER_OPCODES: [TransferName, string, string][] = [
  ['strb', '0', '000'],
  ['strh', '0', '010'],
  ['str', '0', '100'],
  ['ldrb', '0', '001'],
  ['ldrh', '0', '011'],
  ['ldr', '0', '101'],
  ['ldrsb', '1', '001'],
  ['ldrsh', '1', '011'],
];

/** With PC as its base, a load is the literal form and a store is undefined. */
function transferRows([name, sign, opcode]: (typeof TRANSFER_OPCODES)[number]): InstructionEncoding[] {
  const based = (pattern: string, decode: Decode): InstructionEncoding =>
    row(pattern, (fields, at) => (fields.n === PC ? undefined : decode(fields, at)));
  const literal = row(`1111100 ${sign} u ${opcode} 1111  tttt iiiiiiiiiiii`, ({ t, u, i }) =>
    transfer(name, t, offsetFrom(PC, u ? i : -i)),
  );
  return [
    ...(name.startsWith('ldr') ? [literal] : []),
    based(`1111100 ${sign} 1 ${opcode} nnnn  tttt iiiiiiiiiiii`, ({ t, n, i }) => transfer(name, t, offsetFrom(n, i))),
    based(`1111100 ${sign} 0 ${opcode} nnnn  tttt 1100 iiiiiiii`, ({ t, n, i }) =>
      transfer(name, t, offsetFrom(n, -i)),
    ),
    based(`1111100 ${sign} 0 ${opcode} nnnn  tttt 1110 iiiiiiii`, ({ t, n, i }) =>
      transferUnprivileged(name, t, offsetFrom(n, i)),
    ),
    based(`1111100 ${sign} 0 ${opcode} nnnn  tttt 1pu1 iiiiiiii`, ({ t, n, i, p, u }) =>
      transfer(name, t, withIndexing(n, i, { p, u, w: 1 })),
    ),
    based(`1111100 ${sign} 0 ${opcode} nnnn  tttt 000000 ii mmmm`, ({ t, n, m, i }) =>
      unpredictableIf(anySpOrPc(m), transfer(name, t, indexedBy(n, m, i))),
    ),
  ];
}

function multiple(name: MultipleName): Decode {
  return ({ n, w, r }) => {
    const has = (register: number): boolean => ((r >> register) & 1) === 1;
    const misusesPc = has(PC) && (name.startsWith('st') || has(LR));
    const forbidden = registersIn(r).length < 2 || has(SP) || misusesPc || (w === 1 && has(n));
    return unpredictableIf(forbidden, transferMultiple(name, n, w === 1, r));
  };
}

/** With neither P nor W, the encoding is an exclusive access or a table branch. */
function pair(name: 'ldrd' | 'strd'): Decode {
  return ({ t, s, n, i, p, u, w }) => {
    if (!p && !w) return undefined;
    return unpredictableIf(name === 'strd' && n === PC, transferPair(name, t, s, withIndexing(n, 4 * i, { p, u, w })));
  };
}

const preload = (code: number, { text }: { text: string }): Operation => noEffect(`${code ? 'pli' : 'pld'} ${text}`);

const LOADS_AND_STORES: InstructionEncoding[] = [
  row('1110100 010w0 nnnn  rrrrrrrrrrrrrrrr', multiple('stm')),
  row('1110100 010w1 nnnn  rrrrrrrrrrrrrrrr', multiple('ldm')),
  row('1110100 100w0 nnnn  rrrrrrrrrrrrrrrr', multiple('stmdb')),
  row('1110100 100w1 nnnn  rrrrrrrrrrrrrrrr', multiple('ldmdb')),
  row('1110100 pu1w0 nnnn  tttt ssss iiiiiiii', pair('strd')),
  row('1110100 pu1w1 nnnn  tttt ssss iiiiiiii', pair('ldrd')),
  row('1110100 00100 nnnn  tttt dddd iiiiiiii', ({ d, t, n, i }) => storeExclusive(4, d, t, n, 4 * i)),
  row('1110100 00101 nnnn  tttt 1111 iiiiiiii', ({ t, n, i }) => loadExclusive(4, t, n, 4 * i)),
  row('1110100 01100 nnnn  tttt 1111 010h dddd', ({ d, t, n, h }) => storeExclusive(h ? 2 : 1, d, t, n)),
  row('1110100 01101 nnnn  tttt 1111 010h 1111', ({ t, n, h }) => loadExclusive(h ? 2 : 1, t, n)),
  row('1111100 c u 001 1111  1111 iiiiiiiiiiii', ({ c, u, i }) => preload(c, offsetFrom(PC, u ? i : -i))),
  row('1111100 c 1 001 nnnn  1111 iiiiiiiiiiii', ({ c, n, i }) => preload(c, offsetFrom(n, i))),
  row('1111100 c 0 001 nnnn  1111 1100 iiiiiiii', ({ c, n, i }) => preload(c, offsetFrom(n, -i))),
  row('1111100 c 0 001 nnnn  1111 000000 ii mmmm', ({ c, n, m, i }) =>
    unpredictableIf(anySpOrPc(m), preload(c, indexedBy(n, m, i))),
  ),
  ...TRANSFER_OPCODES.flatMap(transferRows),
];

const CONTROL: InstructionEncoding[] = [
  row('11110 s cccc iiiiii  10 j 0 k iiiiiiiiiii', ({ s, c, i, j, k }, at) => {
    if (c >= 14) return undefined;
    return branchIf(c, at.address + 4 + 2 * signExtend((s << 19) | (k << 18) | (j << 17) | i, 20));
  }),
  row('11110 s iiiiiiiiii  10 j 1 j iiiiiiiiiii', (fields, at) => branch(farTarget(fields, at.address))),
  row('1110100 01101 nnnn  1111 0000 000h mmmm', ({ h, n, m }) => tableBranch(h, n, m)),
  row('11110011 1010 1111  1000 0000 hhhhhhhh', ({ h }) => hint(h)),
  row('11110011 1011 1111  1000 1111 0010 1111', () => CLEAR_EXCLUSIVE),
];

export const WIDE_V7: InstructionEncoding[] = [...DATA_PROCESSING, ...LOADS_AND_STORES, ...CONTROL];
