/** ISCAS `.bench`: `INPUT(a)`, `OUTPUT(y)`, `y = NAND(a, b)` and `q = DFF(d)`, one to a line. */
import { basename } from 'node:path';
import { NameTable } from '../base/name-table.js';
import { suggestNames } from '../base/similar-names.js';
import { byteSet, code, Lexer } from '../text/lexer.js';
import type { SourceText } from '../text/source.js';
import { Tokens } from '../text/tokens.js';
import { type Design, emptyModule, type PrimitiveType, SINGLE_WIRE, type WireReference } from './design.js';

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

export function isBench({ bytes }: SourceText): boolean {
  for (let at = bytes.indexOf('endmodule'); at >= 0; at = bytes.indexOf('endmodule', at + 1)) {
    let before = at - 1;
    while (bytes[before] === code(' ') || bytes[before] === code('\t')) before--;
    const endsWord = !/\w/.test(bytes.toString('latin1', at + 'endmodule'.length, at + 'endmodule'.length + 1));
    if (endsWord && (before < 0 || bytes[before] === code('\n'))) return false;
  }
  return /^[ \t]*(INPUT|OUTPUT)[ \t]*\(/im.test(bytes.toString('latin1'));
}

export function readBench(source: SourceText): Design {
  const tokens = new Tokens(source, BenchLexer);
  const top = emptyModule(basename(source.file).replace(/\..*/, ''));
  const wires = new NameTable();
  /** One for each wire, located where the wire is first named. */
  const references: WireReference[] = [];
  const isDriven: boolean[] = [];

  const takeName = (): string => {
    if (tokens.text === '' || IS_PUNCTUATION[code(tokens.text)]) throw tokens.unexpected('a name');
    return tokens.take();
  };
  const numberOf = (name: string, offset: number): number => {
    const wire = wires.numberOf(name);
    if (wire === references.length) {
      references.push({ kind: 'wire', name, offset });
      isDriven.push(false);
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
    if (keyword === 'INPUT') isDriven[wire] = true;
  };

  const readGate = (output: number, offset: number): void => {
    const keywordOffset = tokens.offset;
    const written = takeName();
    const keyword = GATES.has(written) ? written : written.toUpperCase();
    const type = GATES.get(keyword);
    if (!type) throw source.error(keywordOffset, `unknown gate ${keyword}${suggestNames(keyword, GATES.keys())}`);
    tokens.expect('(');
    const pins = [output, takeWire()];
    while (tokens.accept(',')) pins.push(takeWire());
    if (pins.length > 2 && TAKES_ONE_INPUT.has(type)) {
      throw source.error(keywordOffset, `${keyword} takes one input, not ${pins.length - 1}`);
    }
    const terminals = pins.map((wire) => references[wire]);
    if (type === 'flip-flop') top.items.push({ kind: 'flip-flop', output: terminals[0], input: terminals[1], offset });
    else top.items.push({ kind: 'primitive', type, terminals, offset });
    isDriven[output] = true;
  };

  while (tokens.text !== '') {
    const { offset } = tokens;
    const name = takeName();
    if (tokens.accept('=')) readGate(numberOf(name, offset), offset);
    else readPort(name.toUpperCase(), offset);
    tokens.expect(')');
  }
  const first = references.find((_, wire) => !isDriven[wire]);
  if (first) {
    const driven = wires.names.filter((_, wire) => isDriven[wire]);
    throw source.error(first.offset, `nothing drives ${first.name}${suggestNames(first.name, driven)}`);
  }
  for (const name of wires.names) top.wires.set(name, SINGLE_WIRE);
  return { language: 'bench', source, modules: new Map([[top.name, top]]), top, library: new Map() };
}
