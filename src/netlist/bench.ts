/** ISCAS `.bench`: `INPUT(a)`, `OUTPUT(y)`, `y = NAND(a, b)` and `q = DFF(d)`, one to a line. */
import { basename } from 'node:path';
import { suggestNames } from '../base/similar-names.js';
import { type Circuit, Gate, type GateType } from '../simulation/circuit.js';
import { CircuitBuilder, type Net } from './builder.js';
import type { Source } from './source.js';
import { Tokens } from './tokens.js';

const LEXICON = { gap: /\s+|#.*/y, token: /[^\s()=,#]+/y };

const ANY = Number.POSITIVE_INFINITY;
const GATES = new Map<string, { type: GateType; maxInputs: number }>([
  ['AND', { type: Gate.and, maxInputs: ANY }],
  ['NAND', { type: Gate.nand, maxInputs: ANY }],
  ['OR', { type: Gate.or, maxInputs: ANY }],
  ['NOR', { type: Gate.nor, maxInputs: ANY }],
  ['XOR', { type: Gate.xor, maxInputs: ANY }],
  ['XNOR', { type: Gate.xnor, maxInputs: ANY }],
  ['BUF', { type: Gate.and, maxInputs: 1 }],
  ['BUFF', { type: Gate.and, maxInputs: 1 }],
  ['NOT', { type: Gate.nand, maxInputs: 1 }],
  ['INV', { type: Gate.nand, maxInputs: 1 }],
  ['DFF', { type: Gate.source, maxInputs: 1 }],
]);

export function isBench({ text }: Source): boolean {
  return /^[ \t]*(INPUT|OUTPUT)[ \t]*\(/im.test(text) && !/^[ \t]*endmodule\b/m.test(text);
}

export function readBench(source: Source): Circuit {
  const tokens = new Tokens(source, LEXICON);
  const builder = new CircuitBuilder(source);
  const nets = new Map<string, { net: Net; offset: number }>();
  const driven = new Set<string>();

  const takeName = (): string => {
    if (/^[()=,]?$/.test(tokens.text)) throw tokens.unexpected('a name');
    return tokens.take();
  };
  const netNamed = (name: string, offset: number): Net => {
    const found = nets.get(name) ?? { net: builder.net(name), offset };
    nets.set(name, found);
    return found.net;
  };
  const takeNet = (): Net => {
    const { offset } = tokens;
    return netNamed(takeName(), offset);
  };

  const readPort = (keyword: string): void => {
    if (keyword !== 'INPUT' && keyword !== 'OUTPUT') throw tokens.unexpected('`=`');
    tokens.expect('(');
    const name = tokens.text;
    if (keyword === 'OUTPUT') {
      builder.addOutput(name, takeNet());
    } else {
      builder.addInput(name, takeNet());
      driven.add(name);
    }
  };

  const readGate = (name: string): void => {
    const output = netNamed(name, builder.offset);
    const { offset } = tokens;
    const kind = takeName().toUpperCase();
    const gate = GATES.get(kind);
    if (!gate) throw source.error(offset, `unknown gate ${kind}${suggestNames(kind, GATES.keys())}`);
    tokens.expect('(');
    const inputs = tokens.list(takeNet);
    if (inputs.length > gate.maxInputs) throw source.error(offset, `${kind} takes one input, not ${inputs.length}`);
    builder.join(output, builder.gate(gate.type, kind === 'DFF' ? [] : inputs));
    if (kind === 'DFF') builder.flipFlops.push({ name, state: output, value: output, next: builder.pin(inputs[0]) });
    driven.add(name);
  };

  while (tokens.text !== '') {
    builder.offset = tokens.offset;
    const name = takeName();
    if (tokens.accept('=')) readGate(name);
    else readPort(name.toUpperCase());
    tokens.expect(')');
  }
  for (const [name, { offset }] of nets) {
    if (!driven.has(name)) throw source.error(offset, `nothing drives ${name}${suggestNames(name, driven)}`);
  }
  return builder.finish(basename(source.file).replace(/\..*/, ''), { file: source.file });
}
