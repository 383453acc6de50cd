/** ISCAS `.bench`: `INPUT(a)`, `OUTPUT(y)`, `y = NAND(a, b)` and `q = DFF(d)`, one to a line. */
import { basename } from 'node:path';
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
  /** One for each wire, located where the wire is first named. */
  const references = new Map<string, WireReference>();
  const undriven = new Set<WireReference>();

  const takeName = (): string => {
    if (/^[()=,]?$/.test(tokens.text)) throw tokens.unexpected('a name');
    return tokens.take();
  };
  const referenceTo = (name: string, offset: number): WireReference => {
    const known = references.get(name);
    if (known) return known;
    const reference: WireReference = { kind: 'wire', name, offset };
    references.set(name, reference);
    top.wires.set(name, SINGLE_WIRE);
    undriven.add(reference);
    return reference;
  };
  const takeWire = (): WireReference => {
    const { offset } = tokens;
    return referenceTo(takeName(), offset);
  };

  const readPort = (keyword: string, offset: number): void => {
    if (keyword !== 'INPUT' && keyword !== 'OUTPUT') throw tokens.unexpected('`=`');
    tokens.expect('(');
    const wire = takeWire();
    top.ports.push({ name: wire.name, direction: keyword === 'INPUT' ? 'input' : 'output', offset });
    if (keyword === 'INPUT') undriven.delete(wire);
  };

  const readGate = (output: WireReference, offset: number): void => {
    const keywordOffset = tokens.offset;
    const keyword = takeName().toUpperCase();
    const type = GATES.get(keyword);
    if (!type) throw source.error(keywordOffset, `unknown gate ${keyword}${suggestNames(keyword, GATES.keys())}`);
    tokens.expect('(');
    const inputs = tokens.list(takeWire);
    if (inputs.length > 1 && TAKES_ONE_INPUT.has(type)) {
      throw source.error(keywordOffset, `${keyword} takes one input, not ${inputs.length}`);
    }
    if (type === 'flip-flop') top.items.push({ kind: 'flip-flop', output, input: inputs[0], offset });
    else top.items.push({ kind: 'primitive', type, terminals: [output].concat(inputs), offset });
    undriven.delete(output);
  };

  while (tokens.text !== '') {
    const { offset } = tokens;
    const name = takeName();
    if (tokens.accept('=')) readGate(referenceTo(name, offset), offset);
    else readPort(name.toUpperCase(), offset);
    tokens.expect(')');
  }
  const [first] = undriven;
  if (first) {
    const driven = [...references.values()].filter((wire) => !undriven.has(wire)).map((wire) => wire.name);
    throw source.error(first.offset, `nothing drives ${first.name}${suggestNames(first.name, driven)}`);
  }
  return { language: 'bench', source, modules: new Map([[top.name, top]]), top, library: new Map() };
}
