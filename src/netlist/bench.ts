/** ISCAS `.bench`: `INPUT(a)`, `OUTPUT(y)`, `y = NAND(a, b)` and `q = DFF(d)`, one to a line. */
import { basename } from 'node:path';
import { IntList } from '../base/int-list.js';
import { suggestNames } from '../base/similar-names.js';
import { byteSet, code, Lexer } from '../text/lexer.js';
import type { SourceText } from '../text/source.js';
import { Tokens } from '../text/tokens.js';
import { type Design, emptyModule, type PrimitiveType, type WireReference } from './design.js';
import { startWireTable } from './wire-table.js';

const IS_NAME = byteSet(/[^\0- ()=,#]/);

class BenchLexer extends Lexer {
  override token(): string {
    return this.runOrCharacter(IS_NAME);
  }

  protected override skipComment(first: number): boolean {
    if (first !== code('#')) return false;
    this.skipLine();
    return true;
  }
}

const GATES = new Map<string, PrimitiveType | 'flip-flop'>([
  ['AND', 'and'],
  ['NAND', 'nand'],
  ['OR', 'or'],
  ['NOR', 'nor'],
  ['XOR', 'xor'],
  ['XNOR', 'xnor'],
  ['BUF', 'buf'],
  ['BUFF', 'buf'],
  ['NOT', 'not'],
  ['INV', 'not'],
  ['DFF', 'flip-flop'],
]);
const IS_PUNCTUATION = byteSet(/[()=,]/);
const TAKES_ONE_INPUT = new Set(['buf', 'not', 'flip-flop']);

const PORT_LINE = /^[ \t]*(INPUT|OUTPUT)[ \t]*\(/im;
/** A port nearly always stands within this many bytes, which saves making a string of the whole file. */
const USUAL_HEAD = 2 ** 16;

export function isBench({ bytes }: SourceText): boolean {
  for (let at = bytes.indexOf('endmodule'); at >= 0; at = bytes.indexOf('endmodule', at + 1)) {
    let before = at - 1;
    while (bytes[before] === code(' ') || bytes[before] === code('\t')) before--;
    const endsWord = !/\w/.test(bytes.toString('latin1', at + 'endmodule'.length, at + 'endmodule'.length + 1));
    if (endsWord && (before < 0 || bytes[before] === code('\n'))) return false;
  }
  return PORT_LINE.test(bytes.toString('latin1', 0, USUAL_HEAD)) || PORT_LINE.test(bytes.toString('latin1'));
}

export function readBench(source: SourceText): Design {
  const tokens = new Tokens(source, BenchLexer);
  const top = emptyModule(basename(source.file).replace(/\..*/, ''));
  const wires = startWireTable(top);
  /** One for each wire, located where the wire is first named. */
  const references: WireReference[] = [];
  const isDriven = new IntList();
  /** The wires of the gate in hand. */
  const pins = new IntList();

  const takeName = (): string => {
    if (tokens.text === '' || IS_PUNCTUATION[code(tokens.text)]) throw tokens.unexpected('a name');
    return tokens.take();
  };
  const numberOf = (name: string, offset: number): number => {
    const wire = wires.numberOf(name);
    if (wire === references.length) {
      references.push({ kind: 'wire', name, offset, number: wire });
      isDriven.push(0);
    }
    return wire;
  };
  const takeWire = (): number => {
    const { offset } = tokens;
    return numberOf(takeName(), offset);
  };

  const readPort = (keyword: string, offset: number): void => {
    if (keyword !== 'INPUT' && keyword !== 'OUTPUT') throw tokens.unexpected('`=`');
    tokens.expect('(');
    const wire = takeWire();
    top.ports.push({ name: wires.names[wire], direction: keyword === 'INPUT' ? 'input' : 'output', offset });
    if (keyword === 'INPUT') isDriven.items[wire] = 1;
  };

  const readGate = (output: number, offset: number): void => {
    const keywordOffset = tokens.offset;
    const written = takeName();
    const keyword = GATES.has(written) ? written : written.toUpperCase();
    const type = GATES.get(keyword);
    if (!type) throw source.error(keywordOffset, `unknown gate ${keyword}${suggestNames(keyword, GATES.keys())}`);
    tokens.expect('(');
    pins.length = 0;
    pins.push(output);
    do pins.push(takeWire());
    while (tokens.accept(','));
    if (pins.length > 2 && TAKES_ONE_INPUT.has(type)) {
      throw source.error(keywordOffset, `${keyword} takes one input, not ${pins.length - 1}`);
    }
    const terminals = new Array<WireReference>(pins.length);
    for (let pin = 0; pin < pins.length; pin++) terminals[pin] = references[pins.items[pin]];
    if (type === 'flip-flop') top.items.push({ kind: 'flip-flop', output: terminals[0], input: terminals[1], offset });
    else top.items.push({ kind: 'primitive', type, terminals, offset });
    isDriven.items[output] = 1;
  };

  while (tokens.text !== '') {
    const { offset } = tokens;
    const name = takeName();
    if (tokens.accept('=')) readGate(numberOf(name, offset), offset);
    else readPort(name.toUpperCase(), offset);
    tokens.expect(')');
  }
  const first = references.find((_, wire) => !isDriven.items[wire]);
  if (first) {
    const driven = wires.names.filter((_, wire) => isDriven.items[wire]);
    throw source.error(first.offset, `nothing drives ${first.name}${suggestNames(first.name, driven)}`);
  }
  return { language: 'bench', source, modules: new Map([[top.name, top]]), top, library: new Map() };
}
