/** Structural Verilog files as a design: their modules, with all that the text leaves implicit filled in. */
import { ScanpackError } from '../../base/errors.js';
import { listNames, suggestNames } from '../../base/similar-names.js';
import { type Locator, locatorOf, onLine, type SourceText } from '../../text/source.js';
import type { CellLibrary } from '../cell.js';
import type { Design, Module } from '../design.js';
import type { ItemTable } from '../item-table.js';
import { type KnownNames, type ParsedModule, parseVerilog } from './parser.js';

export interface VerilogChoices extends KnownNames {
  top?: string;
}

/** A module that one file only declares may have its body in another. */
function collectModules(texts: SourceText[], source: Locator, known: KnownNames): Map<string, ParsedModule> {
  const modules = new Map<string, ParsedModule>();
  for (const parsed of texts.flatMap((text) => [...parseVerilog(text, known).values()])) {
    const { module, items } = parsed;
    const earlier = modules.get(module.name);
    if (earlier && items.length === 0) continue;
    if (earlier && earlier.items.length > 0) {
      const cause = `module ${module.name} is already defined ${onLine(source, earlier.module.offset, module.offset)}`;
      throw source.error(module.offset, cause);
    }
    modules.set(module.name, parsed);
  }
  return modules;
}

/** Connections by position would go wrong as soon as an edit changed the ports. */
function namePins(items: ItemTable, modules: Map<string, ParsedModule>): void {
  items.forEachInstance((type, _, index) => {
    const ports = modules.get(type)?.module.ports;
    if (ports) items.namePins(index, ports);
  });
}

function findTop(
  source: Locator,
  modules: Map<string, ParsedModule>,
  { top: name, blackBoxes }: VerilogChoices,
): Module {
  const location = source.locate(undefined);
  if (name !== undefined) {
    const named = modules.get(name);
    if (named) return named.module;
    throw new ScanpackError('usage', `there is no module ${name}${suggestNames(name, modules.keys())}`, location);
  }
  const all = [...modules.values()];
  if (all.length === 0) throw new ScanpackError('usage', 'every module is a black box', location);
  const used = new Set<string>();
  for (const { items } of all) items.forEachInstance((type) => used.add(type));
  const unused = all
    .filter(({ module, items }) => !used.has(module.name) && items.length > 0 && !blackBoxes?.has(module.name))
    .map(({ module }) => module);
  if (unused.length <= 1) return unused[0] ?? all[0].module;
  const names = listNames(unused.map((module) => module.name));
  throw new ScanpackError('usage', `several modules could be the top one: ${names}\n  choose one with --top`, location);
}

export function readVerilog(texts: SourceText[], library: CellLibrary, choices: VerilogChoices = {}): Design {
  const source = locatorOf(texts);
  const modules = collectModules(texts, source, choices);
  for (const { items } of modules.values()) namePins(items, modules);
  return {
    language: 'verilog',
    source,
    modules: new Map([...modules].map(([name, { module }]) => [name, module])),
    top: findTop(source, modules, choices),
    library,
    blackBoxes: choices.blackBoxes,
  };
}
