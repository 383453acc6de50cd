/** Reads a CMSIS-SVD file, for where its peripherals lie and what their registers are called and hold at reset. */
import { parseXml, XmlElement, XmlError } from '@rgrove/parse-xml';
import { ScanpackError } from '../base/errors.js';
import { decodeText } from '../base/files/decode-text.js';
import { readWhole } from '../base/files/read-whole.js';
import { grouped } from '../base/numbers.js';
import type { DescribedRegister, Peripheral } from '../chip/regions.js';

const MAX_BYTES = 2 ** 26;
/** Arrays and clusters multiply, so a short file could ask for any number. The largest chips have about 50,000. */
const MAX_ELEMENTS = 2 ** 18;
const MAX_DERIVATIONS = 16;
const SCALES: Record<string, number> = { '': 1, k: 2 ** 10, m: 2 ** 20, g: 2 ** 30 };

/** What a register takes from the levels above it, unless it has its own. */
interface Inherited {
  bits: number;
  reset: number;
}

const childrenOf = (element: XmlElement | undefined, ...names: string[]): XmlElement[] =>
  (element?.children ?? []).filter(
    (child): child is XmlElement => child instanceof XmlElement && names.includes(child.name),
  );

/** Names reach terminals, so control characters are replaced. */
const textOf = (element: XmlElement | undefined): string | undefined => element?.text.trim().replace(/\p{Cc}/gu, '?');

/** The names that `dimIndex` gives, as a list or a range of numbers or letters. */
function indexName(list: string | undefined, index: number): string {
  const [, first] = /^(\w+)-\w+$/.exec(list ?? '') ?? [];
  if (first === undefined) return list?.split(',')[index]?.trim() ?? String(index);
  return /^\d+$/.test(first) ? String(Number(first) + index) : String.fromCharCode(first.charCodeAt(0) + index);
}

class SvdReader {
  private elements = 0;

  constructor(
    private readonly file: string,
    private readonly text: string,
  ) {}

  read(device: XmlElement): Peripheral[] {
    const peripherals = childrenOf(childrenOf(device, 'peripherals')[0], 'peripheral');
    if (device.name !== 'device' || peripherals.length === 0) {
      this.fail(device, 'this is not a CMSIS-SVD file: it has no <device> with <peripherals>');
    }
    const inherited = this.inherit(device, { bits: 32, reset: 0 });
    // Where two overlap, the smaller is the more particular.
    return peripherals
      .flatMap((peripheral) => this.peripheralsOf(peripheral, inherited))
      .sort((a, b) => a.size - b.size);
  }

  private fail(element: XmlElement, message: string): never {
    const lines = this.text.slice(0, element.start).split('\n');
    const column = (lines.at(-1)?.length ?? 0) + 1;
    throw new ScanpackError('bad-input', message, { file: this.file, line: lines.length, column });
  }

  /** Its own children of these names, or else those of what it is derived from. */
  private lookUp(element: XmlElement, names: string[], derivations = 0): XmlElement[] {
    const own = childrenOf(element, ...names);
    const { derivedFrom } = element.attributes;
    if (own.length > 0 || derivedFrom === undefined) return own;
    if (derivations === MAX_DERIVATIONS) this.fail(element, `<${element.name}> is derived from itself`);
    return this.lookUp(this.baseOf(element, derivedFrom), names, derivations + 1);
  }

  /** `path` is a sibling's name, or leads from a peripheral through clusters. */
  private baseOf(element: XmlElement, path: string): XmlElement {
    const names = path.split('.');
    const peripherals = childrenOf(element.document?.root ?? undefined, 'peripherals')[0];
    let base: XmlElement | undefined = names.length > 1 ? peripherals : (element.parent as XmlElement);
    for (const name of names) {
      const members = childrenOf(childrenOf(base, 'registers')[0] ?? base, 'peripheral', 'cluster', 'register');
      base = members.find((member) => textOf(childrenOf(member, 'name')[0]) === name);
    }
    return base ?? this.fail(element, `<${element.name}> is derived from ${JSON.stringify(path)}, which is not there`);
  }

  private number(element: XmlElement, name: string, otherwise?: number): number {
    const [child] = this.lookUp(element, [name]);
    if (!child) return otherwise ?? this.fail(element, `<${element.name}> has no <${name}>`);
    const text = (textOf(child) ?? '').toLowerCase().replace(/^\+/, '').replace(/^#/, '0b');
    const [, digits, scale] =
      /^(0x[\da-f]+|0b[01]+|\d+)([kmg]?)$/.exec(text) ?? this.fail(child, `<${name}> is not a number`);
    // Of a wider register, only the low word gets its value.
    return name === 'resetValue' ? Number(BigInt.asUintN(32, BigInt(digits))) : Number(digits) * SCALES[scale];
  }

  private inherit(element: XmlElement, { bits, reset }: Inherited): Inherited {
    return { bits: this.number(element, 'size', bits), reset: this.number(element, 'resetValue', reset) };
  }

  /** One for each element of an array, or else one. */
  private instancesOf(element: XmlElement, placedBy: string): { name: string; place: number }[] {
    const name = textOf(childrenOf(element, 'name')[0]) || this.fail(element, `<${element.name}> has no <name>`);
    const place = this.number(element, placedBy);
    const count = this.number(element, 'dim', 1);
    this.elements += count;
    if (this.elements > MAX_ELEMENTS) this.fail(element, `the file has more than ${grouped(MAX_ELEMENTS)} registers`);
    const step = count > 1 ? this.number(element, 'dimIncrement') : 0;
    const indices = textOf(this.lookUp(element, ['dimIndex'])[0]);
    return Array.from({ length: count }, (_, index) => ({
      name: name.replace('%s', () => indexName(indices, index)),
      place: place + index * step,
    }));
  }

  private registersIn(holder: XmlElement | undefined, above: Inherited, depth = 0): DescribedRegister[] {
    if (!holder) return [];
    if (depth === MAX_DERIVATIONS) this.fail(holder, 'the clusters are nested too deeply');
    return this.lookUp(holder, ['register', 'cluster']).flatMap((member) => {
      const inherited = this.inherit(member, above);
      const bytes = Math.max(1, Math.min(4, Math.ceil(inherited.bits / 8)));
      return this.instancesOf(member, 'addressOffset').flatMap(({ name, place }) =>
        member.name === 'register'
          ? [{ name, offset: place, bytes, reset: inherited.reset }]
          : this.registersIn(member, inherited, depth + 1).map((inner) => ({
              ...inner,
              name: `${name}.${inner.name}`,
              offset: place + inner.offset,
            })),
      );
    });
  }

  private peripheralsOf(element: XmlElement, above: Inherited): Peripheral[] {
    const blocks = this.lookUp(element, ['addressBlock']);
    const blockEnds = blocks.map((block) => this.number(block, 'offset') + this.number(block, 'size'));
    return this.instancesOf(element, 'baseAddress').flatMap(({ name, place }) => {
      // Registers are reached by whole words, so a block begins and ends at one.
      const slack = place % 4;
      const registers = this.registersIn(this.lookUp(element, ['registers'])[0], this.inherit(element, above)).map(
        (register) => ({ ...register, offset: register.offset + slack }),
      );
      const ends = [...blockEnds.map((end) => end + slack), ...registers.map(({ offset, bytes }) => offset + bytes)];
      const size = 4 * Math.ceil(ends.reduce((most, end) => Math.max(most, end), 0) / 4);
      if (place - slack + size > 2 ** 32) this.fail(element, `${name} runs past the end of the address space`);
      return size > 0 ? [{ name, origin: place - slack, size, registers }] : [];
    });
  }
}

export async function readSvd(file: string): Promise<Peripheral[]> {
  // Blank lines before the XML declaration are an error to a parser, and the declaration says nothing that is needed.
  const text = decodeText(await readWhole(file, MAX_BYTES))
    .replace(/\r\n?/g, '\n')
    .replace(/<\?xml\s[^>\n]*\?>/, (declaration) => ' '.repeat(declaration.length));
  try {
    const { root } = parseXml(text, { includeOffsets: true, ignoreUndefinedEntities: true });
    return new SvdReader(file, text).read(root as XmlElement);
  } catch (error) {
    if (error instanceof RangeError) throw new ScanpackError('bad-input', 'the XML is nested too deeply', { file });
    if (!(error instanceof XmlError)) throw error;
    const cause = error.message.split('\n')[0].replace(/ \(line \d+, column \d+\)$/, '');
    throw new ScanpackError('bad-input', `this is not well-formed XML: ${cause}`, {
      file,
      line: error.line,
      column: error.column,
    });
  }
}
