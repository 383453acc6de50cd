/** Yosys's own gate-level cells, such as `$_NAND_` and `$_DFFE_PN0P_`, which need no library. */
import { SourceText } from '../text/source.js';
import type { Cell, CellFlipFlop, CellLatch, CellOutput } from './cell.js';
import { constant, inverse, type Logic, namesIn, parseLogic } from './logic.js';

const choose = (select: string, whenOne: string, whenZero: string): string =>
  `(${select} ${whenOne} | !${select} ${whenZero} | ${whenOne} ${whenZero})`;

const GATES = new Map([
  ['BUF', 'A'],
  ['NOT', '!A'],
  ['AND', 'A B'],
  ['NAND', '!(A B)'],
  ['OR', 'A | B'],
  ['NOR', '!(A | B)'],
  ['XOR', 'A ^ B'],
  ['XNOR', '!(A ^ B)'],
  ['ANDNOT', 'A !B'],
  ['ORNOT', 'A | !B'],
  ['MUX', choose('S', 'B', 'A')],
  ['NMUX', `!${choose('S', 'B', 'A')}`],
  ['AOI3', '!(A B | C)'],
  ['OAI3', '!((A | B) C)'],
  ['AOI4', '!(A B | C D)'],
  ['OAI4', '!((A | B) (C | D))'],
]);

/** What each letter after a flip-flop's name describes: a pin's polarity, or `=` for the value that R resets to. */
const FLIP_FLOPS = new Map([
  ['DFF', ['C', 'CR=']],
  ['DFFE', ['CE', 'CR=E']],
  ['DFFSR', ['CSR']],
  ['DFFSRE', ['CSRE']],
  ['SDFF', ['CR=']],
  ['SDFFE', ['CR=E']],
  ['SDFFCE', ['CR=E']],
]);

const parse = (text: string): Logic => parseLogic(new SourceText('Yosys cell', Buffer.from(text)));

function flipFlopCell(kind: string, letters: string): Cell | undefined {
  const roles = FLIP_FLOPS.get(kind)?.find((found) => found.length === letters.length);
  if (!roles || [...roles].some((role, at) => (role === '=') !== /[01]/.test(letters[at]))) return undefined;
  const active = (pin: string): string => (letters[roles.indexOf(pin)] === 'N' ? `!${pin}` : pin);
  const resetsToOne = letters.includes('1');
  const synchronous = kind.startsWith('S');
  const enabled = (data: string): string => (roles.includes('E') ? choose(active('E'), data, 'IQ') : data);
  const reset = (data: string): string => `(${resetsToOne ? `${active('R')} |` : `!${active('R')}`} ${data})`;
  const next = !synchronous ? enabled('D') : kind === 'SDFFCE' ? enabled(reset('D')) : reset(enabled('D'));
  const flop: CellFlipFlop = { state: 'IQ', next: parse(next), clock: parse(active('C')), whenBoth: ['L'] };
  if (roles.includes('R') && !synchronous) flop[resetsToOne ? 'preset' : 'clear'] = parse(active('R'));
  if (roles.includes('S')) flop.preset = parse(active('S'));
  return {
    pins: ['D', ...roles.replace('=', ''), 'Q'],
    ignored: [],
    outputs: [{ pin: 'Q', logic: 'IQ' }],
    flipFlops: [flop],
  };
}

function latchCell(kind: string, letters: string): Cell | undefined {
  const roles = kind === 'DLATCHSR' ? 'ESR' : kind === 'SR' ? 'SR' : letters.length === 1 ? 'E' : 'ER=';
  if (!new RegExp(`^${roles.replace(/\w/g, '[NP]').replace('=', '[01]')}$`).test(letters)) return undefined;
  const active = (pin: string): Logic => parse(letters[roles.indexOf(pin)] === 'N' ? `!${pin}` : pin);
  const hasData = roles.includes('E');
  const [enable, data] = hasData ? [active('E'), 'D'] : [constant(false), constant(false)];
  const latch: CellLatch = { state: 'IQ', enable, data, whenBoth: ['L'] };
  if (roles.includes('R')) latch[letters.includes('1') ? 'preset' : 'clear'] = active('R');
  if (roles.includes('S')) latch.preset = active('S');
  return {
    pins: [...(hasData ? 'D' : ''), ...roles.replace('=', ''), 'Q'],
    ignored: [],
    outputs: [{ pin: 'Q', logic: 'IQ' }],
    flipFlops: [],
    latches: [latch],
  };
}

export function yosysCell(name: string): Cell | undefined {
  const [, kind, letters] = /^\$_([A-Z0-9]+)_(?:([NP01]+)_)?$/.exec(name) ?? [];
  const plain = { ignored: [], flipFlops: [] };
  if (letters && ['DLATCH', 'DLATCHSR', 'SR'].includes(kind)) return latchCell(kind, letters);
  if (letters) return flipFlopCell(kind, letters);
  if (kind === 'TBUF') {
    const output: CellOutput = { pin: 'Y', logic: { type: 'and', inputs: ['A'] }, threeState: inverse('E') };
    return { ...plain, pins: [...'AEY'], outputs: [output] };
  }
  const text = GATES.get(kind);
  if (!text) return undefined;
  const logic = parse(text);
  return { ...plain, pins: [...new Set(namesIn(logic).sort()), 'Y'], outputs: [{ pin: 'Y', logic }] };
}
