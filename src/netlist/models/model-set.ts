/** The modules and UDPs of any number of files, which may use each other. */
import { ScanpackError } from '../../base/errors.js';
import { onLine, type SourceText } from '../../text/source.js';
import type { Cell, CellLibrary } from '../cell.js';
import { compileModel, compileUdp } from './compile-model.js';
import { type Definition, tokensOf, writtenAlike } from './definitions.js';
import type { Model } from './model.js';
import { parseModel } from './parse-model.js';
import { parseUdp, type Udp } from './udp.js';

export class ModelSet {
  private readonly definitions = new Map<string, Definition[]>();
  readonly udps = new Set<string>();
  private readonly parsed = new Map<Definition, Model | Udp>();

  /** Gives their cells. Each is compiled when it is first used, so one that the netlist lacks does no harm. */
  add(definitions: Definition[]): CellLibrary {
    const library: CellLibrary = new Map();
    for (const definition of definitions) {
      const { name } = definition;
      const known = this.definitions.get(name) ?? [];
      known.push(definition);
      this.definitions.set(name, known);
      if (definition.kind === 'primitive') this.udps.add(name);
      if (library.has(name)) continue;
      let cell: Cell | undefined;
      library.set(name, () => {
        cell ??= this.compile(definition);
        return cell;
      });
    }
    return library;
  }

  /** A file's own definition goes before that of another. */
  private find(name: string, user: SourceText): Model | Udp | undefined {
    const all = this.definitions.get(name) ?? [];
    const definition = all.find(({ source }) => source === user) ?? all.at(0);
    if (!definition) return undefined;
    const { source, offset, kind } = definition;
    let part = this.parsed.get(definition);
    if (part) return part;
    const rival = all.find(
      (other) => other !== definition && other.source === source && !writtenAlike(definition, other),
    );
    if (rival) {
      throw source.error(
        rival.offset,
        `${name} is already defined, differently, ${onLine(source, offset, rival.offset)}`,
      );
    }
    part = kind === 'module' ? parseModel(tokensOf(definition)) : parseUdp(tokensOf(definition));
    this.parsed.set(definition, part);
    return part;
  }

  private compile({ name, source, offset }: Definition): Cell {
    try {
      const part = this.find(name, source) as Model | Udp;
      if ('rows' in part) return compileUdp(part, name, () => source.locate(offset));
      return compileModel(part, (type, user) => this.find(type, user.source));
    } catch (error) {
      if (!(error instanceof ScanpackError)) throw error;
      const [cause, ...advice] = error.message.split('\n');
      const isOwnAdvice = advice.length > 0 && !advice[0].includes('synthesize');
      const remedy = isOwnAdvice
        ? advice.join('\n')
        : `  name a Liberty file that has it first, or use --black-box ${name}`;
      const reason = cause.replace('is not part of a gate-level netlist', 'is not read in a model');
      throw new ScanpackError(error.code, `cell ${name} cannot be read: ${reason}\n${remedy}`, error.location);
    }
  }
}
