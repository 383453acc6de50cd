/** Works out the words of an SDC command: its variables, and its queries for objects. */
import { ScanpackError } from '../../base/errors.js';
import { visible } from '../../text/quoting.js';
import type { SourceText } from '../../text/source.js';
import type { Command, Part, Word } from './tcl.js';

export type ObjectKind = 'port' | 'input' | 'output' | 'pin' | 'cell' | 'register' | 'net' | 'clock';

/** A name without a query may be of any kind. */
export interface Query {
  kind?: ObjectKind;
  pattern: string;
  /** The pattern may leave out the upper levels. */
  atAnyLevel?: boolean;
  offset: number;
}

export interface Arguments {
  /** In their order. An option that takes no value has none. */
  options: { name: string; value?: Word }[];
  others: Word[];
}

type Value = string | Query[];

const GETTERS = /^get_(port|pin|cell|net|clock)s?$/;
const COLLECTIONS = new Map<string, ObjectKind>([
  ['all_inputs', 'input'],
  ['all_outputs', 'output'],
  ['all_registers', 'register'],
  ['all_clocks', 'clock'],
]);
const MAX_VALUE_LENGTH = 2 ** 20;
export const FLATTEN_HINT = 'have your timing tool write the constraints out, with write_sdc';

export class Evaluator {
  /** A value that cannot be worked out is an error only where it is used. */
  private readonly variables = new Map<string, Value | ScanpackError>();

  constructor(readonly source: SourceText) {}

  assign(name: Word, value: Word): void {
    try {
      this.variables.set(this.text(name), this.value(value));
    } catch (error) {
      if (!(error instanceof ScanpackError)) throw error;
      this.variables.set(this.text(name), error);
    }
  }

  /** After a command that may have set any variable which its text names. */
  forget(text: string, cause: ScanpackError): void {
    for (const name of this.variables.keys()) if (text.includes(name)) this.variables.set(name, cause);
  }

  text(word: Word): string {
    const value = this.value(word);
    if (typeof value === 'string') return value;
    throw this.source.error(word.offset, 'expected a word, found objects');
  }

  number(word: Word): number {
    const text = this.text(word);
    if (text.trim() !== '' && Number.isFinite(Number(text))) return Number(text);
    throw this.source.error(word.offset, `expected a number, found \`${visible(text)}\``);
  }

  objects(word: Word): Query[] {
    const value = this.value(word);
    return typeof value === 'string'
      ? (value.match(/[^\s{}]+/g) ?? []).map((pattern) => ({ pattern, offset: word.offset }))
      : value;
  }

  /** `valued` matches the options that take a value, and `plain` the others. */
  argumentsOf({ words: [command, ...words] }: Command, valued: RegExp, plain: RegExp): Arguments {
    const found: Arguments = { options: [], others: [] };
    for (let at = 0; at < words.length; at++) {
      const { parts, offset } = words[at];
      const name = typeof parts[0] === 'string' && /^-[a-z]/i.test(parts[0]) ? parts[0].slice(1) : undefined;
      if (name === undefined) found.others.push(words[at]);
      else if (plain.test(name)) found.options.push({ name });
      else if (!valued.test(name)) throw this.unsupported(offset, `-${name} of ${this.text(command)}`);
      else if (at + 1 < words.length) found.options.push({ name, value: words[++at] });
      else throw this.source.error(offset, `-${name} lacks its value`);
    }
    return found;
  }

  unsupported(offset: number, what: string): ScanpackError {
    return this.source.error(offset, `${visible(what)} is not read\n  ${FLATTEN_HINT}`, 'unsupported');
  }

  private value({ parts, offset }: Word): Value {
    const values = parts.map((part) => this.partValue(part, offset));
    if (values.reduce((sum, { length }) => sum + length, 0) > MAX_VALUE_LENGTH) {
      throw this.source.error(offset, 'this word is too long', 'limit-exceeded');
    }
    if (values.length === 1) return values[0];
    if (values.every((value) => typeof value === 'string')) return values.join('');
    return values.flatMap((value) => (typeof value === 'string' ? this.objects({ offset, parts: [value] }) : value));
  }

  private partValue(part: Part, offset: number): Value {
    if (typeof part === 'string') return part;
    if ('words' in part) return this.query(part);
    const value =
      this.variables.get(part.variable) ??
      this.unsupported(offset, `the variable ${part.variable}, which this file does not set,`);
    if (value instanceof ScanpackError) throw value;
    return value;
  }

  private query(command: Command): Query[] {
    const { words, offset } = command;
    const name = words.length > 0 ? this.text(words[0]) : '';
    if (name === 'list' || name === 'concat') return words.slice(1).flatMap((word) => this.objects(word));
    const kind = COLLECTIONS.get(name) ?? (GETTERS.exec(name)?.[1] as ObjectKind | undefined);
    if (!kind) throw this.unsupported(offset, `the command \`${name}\``);
    const { options, others } = this.argumentsOf(
      command,
      /^$/,
      /^(hier\w*|quiet|no_clocks|cells|data_pins|clock_pins)$/,
    );
    const atAnyLevel = options.some((option) => option.name.startsWith('hier'));
    if (others.length === 0) return [{ kind, pattern: '*', offset }];
    return others.flatMap((word) => this.objects(word)).map((query) => ({ ...query, kind, atAnyLevel }));
  }
}
