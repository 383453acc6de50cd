/** Finds flip-flops and ports by the names that pattern files give them, which each tool spells in its own way. */

const AMBIGUOUS = Symbol('ambiguous');

/** `/top/\u1 /q[3]` becomes `top.u1.q[3]`. */
function plain(name: string): string {
  return name
    .replace(/[\\"\s]/g, '')
    .replaceAll('/', '.')
    .replace(/^\./, '');
}

/** Renaming rules turn `u1.q[3]` into `u1_q_3_` or `u1_q_3`. */
function loose(name: string): string {
  return name.replace(/[._[\]<>]+/g, '_').replace(/_$/, '');
}

export class NameIndex<T> {
  private readonly exact = new Map<string, T | typeof AMBIGUOUS>();
  private readonly renamed = new Map<string, T | typeof AMBIGUOUS>();

  constructor(entries: Iterable<readonly [string, T]>) {
    const add = (index: Map<string, T | typeof AMBIGUOUS>, key: string, item: T): void => {
      index.set(key, index.has(key) && index.get(key) !== item ? AMBIGUOUS : item);
    };
    for (const [name, item] of entries) {
      add(this.exact, plain(name), item);
      add(this.renamed, loose(plain(name)), item);
    }
  }

  find(name: string): T | undefined {
    return this.findAny([plain(name)]);
  }

  /** The path may start with the design's name and end with a pin's, as in `top.u1.SI`. */
  findPath(name: string): T | undefined {
    const parts = plain(name).split('.');
    return this.findAny([parts, parts.slice(0, -1), parts.slice(1), parts.slice(1, -1)].map((path) => path.join('.')));
  }

  private findAny(names: string[]): T | undefined {
    const found = [...names.map((name) => this.exact.get(name)), ...names.map((name) => this.renamed.get(loose(name)))];
    const first = found.find((item) => item !== undefined);
    return first === AMBIGUOUS ? undefined : first;
  }
}
