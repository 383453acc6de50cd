/** ISCAS `.bench`: `INPUT(a)`, `OUTPUT(y)`, `y = NAND(a, b)` and `q = DFF(d)`, one to a line. */
import { basename } from 'node:path';
import { IntList } from '../base/int-list.js';
import { suggestNames } from '../base/similar-names.js';
import { byteSet, code, Lexer } from '../text/lexer.js';
import type { SourceText } from '../text/source.js';
import { Tokens } from '../text/tokens.js';
import { type Design, emptyModule, type PrimitiveType, type WireReference } from './design.js';
import { startTables } from './module-tables.js';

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

type NumberedReference = WireReference & { number: number };

export function readBench(source: SourceText): Design {
  const tokens = new Tokens(source, BenchLexer);
  const top = emptyModule(basename(source.file).replace(/\..*/, ''));
  const { wires, items } = startTables(top);
  /** A wire is located where it is first named. */
  const firstNamed = new IntList();
  const isDriven = new IntList();

  const takeName = (): string => {
    if (tokens.text === '' || IS_PUNCTUATION[code(tokens.text)]) throw tokens.unexpected('a name');
    return tokens.take();
  };
  const referenceTo = (written: string, at: number): NumberedReference => {
    const number = wires.numberOf(written);
    if (number === firstNamed.length) {
      firstNamed.push(at);
      isDriven.push(0);
    }
    return { kind: 'wire', name: wires.names[number], select: undefined, offset: firstNamed.items[number], number };
  };
  const takeWire = (): NumberedReference => {
    const { offset } = tokens;
    return referenceTo(takeName(), offset);
  };

  const readPort = (keyword: string, offset: number): void => {
    if (keyword !== 'INPUT' && keyword !== 'OUTPUT') throw tokens.unexpected('`=`');
    tokens.expect('(');
    const wire = takeWire();
    top.ports.push({ name: wire.name, direction: keyword === 'INPUT' ? 'input' : 'output', offset });
    if (keyword === 'INPUT') isDriven.items[wire.number] = 1;
  };

  const readGate = (output: NumberedReference, offset: number): void => {
    const keywordOffset = tokens.offset;
    const written = takeName();
    const keyword = GATES.has(written) ? written : written.toUpperCase();
    const type = GATES.get(keyword);
    if (!type) throw source.error(keywordOffset, `unknown gate ${keyword}${suggestNames(keyword, GATES.keys())}`);
    tokens.expect('(');
    const terminals = [output, takeWire()];
    while (tokens.accept(',')) terminals.push(takeWire());
    if (terminals.length > 2 && TAKES_ONE_INPUT.has(type)) {
      throw source.error(keywordOffset, `${keyword} takes one input, not ${terminals.length - 1}`);
    }
    if (type === 'flip-flop') items.push({ kind: 'flip-flop', output: terminals[0], input: terminals[1], offset });
    else items.push({ kind: 'primitive', type, terminals, offset });
    isDriven.items[output.number] = 1;
  };

  while (tokens.text !== '') {
    const { offset } = tokens;
    const name = takeName();
    if (tokens.accept('=')) readGate(referenceTo(name, offset), offset);
    else readPort(name.toUpperCase(), offset);
    tokens.expect(')');
  }
  const first = isDriven.view().indexOf(0);
  if (first >= 0) {
    const name = wires.names[first];
    const driven = wires.names.filter((_, wire) => isDriven.items[wire]);
    throw source.error(firstNamed.items[first], `nothing drives ${name}${suggestNames(name, driven)}`);
  }
  return { language: 'bench', source, modules: new Map([[top.name, top]]), top, library: new Map() };
}
