/**
 * The JSON of AUCOHL Fault: `inputs` lists the ports of the netlist with its flip-flops cut out, and each vector has a
 * number for each port. A number is its sign and then 64-bit words, the most significant first.
 */
import { setBit } from '../../base/bits.js';
import { ScanpackError, type SourceLocation } from '../../base/errors.js';
import { counted } from '../../base/numbers.js';
import { code, END } from '../../text/lexer.js';
import { quoted } from '../../text/quoting.js';
import type { TextWindow } from '../../text/text-window.js';
import { CubeBuilder } from '../cube-builder.js';
import type { CubeSet } from '../cube-set.js';
import { checkLimit, checkShape } from '../limits.js';
import type { PatternSet, ScanDesign } from '../pattern-set.js';
import { JsonLexer } from './json-lexer.js';

interface Port {
  name: string;
  /** As Verilog declares them: `from` is the most significant bit. */
  from: number;
  to: number;
  location: SourceLocation;
}

interface Vector {
  /** In binary, with commas between them. The ports and their widths may come later in the file. */
  numbers: string;
  location: SourceLocation;
}

const WORD_BITS = 64;

const bad = (cause: string, location: SourceLocation): ScanpackError => new ScanpackError('bad-input', cause, location);
const widthOf = ({ from, to }: Port): number => Math.abs(from - to) + 1;

function readPort(lexer: JsonLexer): Port {
  const port = { name: '', from: 0, to: 0, location: lexer.locate() };
  lexer.object((key) => {
    if (key === 'name') port.name = lexer.string().replace(/^\\/, '').trim();
    else if (key === 'from' || key === 'to') port[key] = Number(lexer.scalar());
    else lexer.skipValue();
  });
  if (port.name === '') throw bad('this input has no name', port.location);
  if (![port.from, port.to].every(Number.isSafeInteger))
    throw bad('"from" and "to" must be whole numbers', port.location);
  return port;
}

function readNumber(lexer: JsonLexer): string {
  const location = lexer.locate();
  let sign: string | undefined;
  let bits = '';
  lexer.array(() => {
    if (sign === undefined) {
      sign = lexer.string();
      return;
    }
    const text = lexer.scalar();
    const word = /^\d{1,20}$/.test(text) ? BigInt(text).toString(2) : undefined;
    if (!word || word.length > WORD_BITS) throw bad(`${quoted(text)} is not a 64-bit whole number`, location);
    bits += bits === '' ? word : word.padStart(WORD_BITS, '0');
    checkLimit('cells', bits.length, () => location);
  });
  if (sign !== '+' || bits === '') throw bad('a value is "+" and then one or more whole numbers', location);
  return bits.replace(/^0+(?=.)/, '');
}

/** An entry of `coverageList`, or the bare list that the first versions have under `vectors`. */
function readVector(lexer: JsonLexer): Vector {
  const location = lexer.locate();
  let numbers: string[] | undefined;
  const readNumbers = (): void => {
    const list: string[] = [];
    lexer.array(() => checkLimit('cells', list.push(readNumber(lexer)), () => location));
    if (numbers) throw bad('this entry has two vectors', location);
    numbers = list;
  };
  if (lexer.peek() === code('[')) readNumbers();
  else lexer.object((key) => (key === 'vector' ? readNumbers() : lexer.skipValue()));
  if (!numbers?.length) throw bad('this entry has no vector', location);
  return { numbers: numbers.join(), location };
}

/** A step reads one member or one vector, so that the lists of faults in between never pile up in memory. */
async function readMembers(lexer: JsonLexer): Promise<{ ports?: Port[]; vectors: Vector[] }> {
  const file: { ports?: Port[]; vectors: Vector[] } = { vectors: [] };
  let place: 'start' | 'members' | 'vectors' | 'end' = 'start';
  const afterMember = (): typeof place => (lexer.goesOn('}') ? 'members' : 'end');
  const readMember = (): void => {
    const location = lexer.locate();
    const key = lexer.key();
    if (key === 'coverageList' || key === 'vectors') {
      if (file.vectors.length > 0) throw bad('this is a second list of vectors', location);
      lexer.expect('[');
      place = lexer.take(']') ? afterMember() : 'vectors';
    } else if (key === 'inputs') {
      if (file.ports) throw bad('this is a second list of inputs', location);
      const ports: Port[] = [];
      lexer.array(() => checkLimit('signals', ports.push(readPort(lexer)), () => location));
      place = afterMember();
      file.ports = ports;
    } else {
      lexer.skipValue();
      place = afterMember();
    }
  };
  await lexer.run(() => {
    if (place === 'start') {
      lexer.expect('{');
      place = lexer.take('}') ? 'end' : 'members';
    } else if (place === 'members') {
      readMember();
    } else if (place === 'vectors') {
      const vector = readVector(lexer);
      if (!lexer.goesOn(']')) place = afterMember();
      checkLimit('vectors', file.vectors.push(vector), () => vector.location);
    } else {
      if (lexer.peek() !== END) throw lexer.unexpected('the end of the file');
      return false;
    }
    return true;
  });
  return file;
}

/** Without captures, so that a netlist's clocks pulse once for each vector: Fault leaves them out. */
function designOf(ports: Port[]): ScanDesign {
  const names = new Set<string>();
  for (const port of ports) {
    const { name, from, to, location } = port;
    checkLimit('signals', names.size + widthOf(port), () => location);
    for (let bit = 0; bit < widthOf(port); bit++) {
      const signal = from === 0 && to === 0 ? name : `${name}[${from < to ? from + bit : from - bit}]`;
      if (names.has(signal)) throw bad(`input ${quoted(signal)} is listed twice`, location);
      names.add(signal);
    }
  }
  return {
    signals: [...names].map((name) => ({ name, direction: 'in' })),
    chains: [{ name: 'wrapper', length: names.size }],
    wrapper: [...names].map((signal) => ({ signal, role: 'input', cycle: 0 })),
  };
}

function cubesOf(vectors: Vector[], ports: Port[] | undefined): CubeSet {
  const widths = ports?.map(widthOf) ?? vectors[0].numbers.split(',').map(() => 1);
  const cells = widths.reduce((sum, width) => sum + width, 0);
  const locate = (): SourceLocation => vectors[0].location;
  checkShape(vectors.length, cells, locate);
  const builder = new CubeBuilder(cells, locate);
  for (const { numbers, location } of vectors) {
    const values = numbers.split(',');
    if (values.length !== widths.length)
      throw bad(`${counted(values.length, 'value')} for ${counted(widths.length, 'input')}`, location);
    let cell = 0;
    for (const [input, bits] of values.entries()) {
      if (bits.length > widths[input]) {
        const room = ports
          ? `${quoted(ports[input].name)} has ${widths[input]}`
          : 'the file has no "inputs" to give the widths';
        throw bad(`value ${input + 1} has ${bits.length} bits, and ${room}`, location);
      }
      for (const bit of bits.padStart(widths[input], '0')) {
        if (bit === '1') setBit(builder.value, cell);
        setBit(builder.care, cell++);
      }
    }
    builder.addRow();
  }
  return builder.finish();
}

export async function readFault(window: TextWindow): Promise<PatternSet> {
  const { ports, vectors } = await readMembers(new JsonLexer(window));
  if (vectors.length === 0) {
    const cause = 'the file holds no patterns: as JSON, scanpack reads those of Fault, under "coverageList"';
    throw bad(cause, { file: window.file });
  }
  const design = ports ? designOf(ports) : {};
  return { cubes: cubesOf(vectors, ports), design, notes: [] };
}
