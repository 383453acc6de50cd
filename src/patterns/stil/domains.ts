/** STIL's name spaces: a block without a name is global, and a named one counts where a PatternBurst selects it. */

/** The selected blocks' names, by keyword, innermost first. */
export type DomainSelection = ReadonlyMap<string, readonly string[]>;

export const NO_SELECTION: DomainSelection = new Map();

export class Domains<T> {
  private readonly domains = new Map<string, Map<string, T>>();

  constructor(private readonly keyword: string) {}

  get isEmpty(): boolean {
    return this.domains.size === 0;
  }

  define(domain: string, name: string, value: T): void {
    const entries = this.domains.get(domain) ?? new Map<string, T>();
    this.domains.set(domain, entries.set(name, value));
  }

  findSelected(name: string, selection: DomainSelection): T | undefined {
    for (const domain of selection.get(this.keyword) ?? []) {
      const value = this.domains.get(domain)?.get(name);
      if (value) return value;
    }
    return undefined;
  }

  /** Tools forget to select blocks, so a name that only one block defines is found anyway. */
  find(name: string, selection: DomainSelection): T | undefined {
    const visible = this.findSelected(name, selection) ?? this.domains.get('')?.get(name);
    if (visible) return visible;
    const elsewhere = [...this.domains.values()].flatMap((entries) => entries.get(name) ?? []);
    return elsewhere.length === 1 ? elsewhere[0] : undefined;
  }

  get names(): string[] {
    return [...this.domains.values()].flatMap((entries) => [...entries.keys()]);
  }

  /** All that is selected or global, in the file's order; failing that, all there is. */
  visible(selection: DomainSelection): T[] {
    const selected = selection.get(this.keyword) ?? [];
    const chosen = [...this.domains].filter(([domain]) => domain === '' || selected.includes(domain));
    return (chosen.length > 0 ? chosen : [...this.domains]).flatMap(([, entries]) => [...entries.values()]);
  }
}
