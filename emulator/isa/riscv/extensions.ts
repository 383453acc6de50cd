/** Says which extension an instruction that no core here has belongs to, as far as its encoding tells. */
import { row } from '../encoding.js';

const FLOAT_FORMATS = ['F', 'D', 'Zfh', 'Q'];
const FLOAT_WIDTHS = ['V', 'Zfh', 'F', 'D', 'Q', 'V', 'V', 'V'];

/** In the notation of the decoding tables. The first that matches counts. */
const WIDE: [string, string[]][] = [
  ...FLOAT_WIDTHS.map((name, width): [string, string[]] => [
    name,
    [`xxxxxxxxxxxx xxxxx ${width.toString(2).padStart(3, '0')} xxxxx 0x00111`],
  ]),
  ...FLOAT_FORMATS.map((name, format): [string, string[]] => [
    name,
    ['100xx11', '1010011'].map(
      (opcode) => `xxxxx${format.toString(2).padStart(2, '0')} xxxxx xxxxx xxx xxxxx ${opcode}`,
    ),
  ]),
  ['A', ['xxxxxxx xxxxx xxxxx 010 xxxxx 0101111']],
  ['V', ['xxxxxxx xxxxx xxxxx xxx xxxxx 1010111']],
  ['Zba', ['0010000 xxxxx xxxxx xx0 xxxxx 0110011']],
  ['Zbc', ['0000101 xxxxx xxxxx 0xx xxxxx 0110011']],
  [
    'Zbb',
    [
      '0100000 xxxxx xxxxx 1xx xxxxx 0110011',
      '0000101 xxxxx xxxxx 1xx xxxxx 0110011',
      '0110000 xxxxx xxxxx x01 xxxxx 0x10011',
      '0000100 00000 xxxxx 100 xxxxx 0110011',
      '0010100 00111 xxxxx 101 xxxxx 0010011',
      '0110100 11000 xxxxx 101 xxxxx 0010011',
    ],
  ],
  ['Zbs', ['0100100 xxxxx xxxxx x01 xxxxx 0x10011', '0x10100 xxxxx xxxxx 001 xxxxx 0x10011']],
  ['Zbkb', ['0000100 xxxxx xxxxx xxx xxxxx 0x10011', '0110100 00111 xxxxx 101 xxxxx 0010011']],
  ['Zicond', ['0000111 xxxxx xxxxx 1x1 xxxxx 0110011']],
  ['Zicboz', ['0000000 00100 xxxxx 010 00000 0001111']],
  ['Zicbom', ['0000000 000xx xxxxx 010 00000 0001111']],
  ['S', ['0001000 00010 00000 000 00000 1110011', '0001001 xxxxx xxxxx 000 00000 1110011']],
  [
    'RV64I',
    [
      'xxxxxxx xxxxx xxxxx xxx xxxxx 0x11011',
      'xxxxxxx xxxxx xxxxx 011 xxxxx 0x0xx11',
      'xxxxxxx xxxxx xxxxx 110 xxxxx 0000011',
    ],
  ],
  ['custom', ['xxxxxxx xxxxx xxxxx xxx xxxxx 0x01011', 'xxxxxxx xxxxx xxxxx xxx xxxxx 1x11011']],
];

const COMPRESSED: [string, string[]][] = [
  ['F', ['x11 xxxxxxxxxxx x0']],
  ['D or Zcmp', ['101 xxxxxxxxxxx 10']],
  ['D', ['x01 xxxxxxxxxxx x0']],
  ['Zcb', ['100 0xxxxxxxxxx 00', '100 111 xxx 1x xxx 01']],
];

export function whyUndefined(word: number, size: 2 | 4, core: string): string {
  const matches = (pattern: string): boolean => {
    const { mask, match } = row(pattern, () => undefined);
    return (word & mask) === match;
  };
  const [name] = (size === 4 ? WIDE : COMPRESSED).find(([, patterns]) => patterns.some(matches)) ?? [];
  if (!name) return 'the instruction is undefined, or needs an extension that the core lacks';
  if (name === 'custom') return `the instruction belongs to a custom extension, which ${core} lacks`;
  return `the instruction needs ${name === 'RV64I' ? name : `the ${name} extension`}, which ${core} lacks`;
}
