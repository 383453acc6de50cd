/** Structural Verilog files as a design: their modules, with all that the text leaves implicit filled in. */
import { ScanpackError } from '../../base/errors.js';
import { listNames, suggestNames } from '../../base/similar-names.js';
import { type Locator, locatorOf, onLine, type SourceText } from '../../text/source.js';
import type { CellLibrary } from '../cell.js';
import type { Design, Module } from '../design.js';
import { type KnownNames, parseVerilog } from './parser.js';

export interface VerilogChoices extends KnownNames {
  top?: string;
}

/** A module that one file only declares may have its body in another. */
function collectModules(texts: SourceText[], source: Locator, known: KnownNames): Map<string, Module> {
  const modules = new Map<string, Module>();
  for (const module of texts.flatMap((text) => [...parseVerilog(text, known).values()])) {
    const earlier = modules.get(module.name);
    if (earlier && module.items.length === 0) continue;
    if (earlier && earlier.items.length > 0) {
      const cause = `module ${module.name} is already defined ${onLine(source, earlier.offset, module.offset)}`;
      throw source.error(module.offset, cause);
    }
    modules.set(module.name, module);
  }
  return modules;
}

/** Connections by position would go wrong as soon as an edit changed the ports. */
function namePins(module: Module, modules: Map<string, Module>): void {
  for (const item of module.items) {
    if (item.kind !== 'instance') continue;
    const ports = modules.get(item.type)?.ports;
    if (!ports) continue;
    for (const [place, connection] of item.connections.entries()) connection.pin ??= ports[place]?.name;
  }
}

function findTop(source: Locator, modules: Map<string, Module>, { top: name, blackBoxes }: VerilogChoices): Module {
  const location = source.locate(undefined);
  if (name !== undefined) {
    const named = modules.get(name);
    if (named) return named;
    throw new ScanpackError('usage', `there is no module ${name}${suggestNames(name, modules.keys())}`, location);
  }
  const all = [...modules.values()];
  if (all.length === 0) throw new ScanpackError('usage', 'every module is a black box', location);
  const used = new Set<string>();
  for (const { items } of all) {
    for (const item of items) if (item.kind === 'instance') used.add(item.type);
  }
  const unused = all.filter(
    (module) => !used.has(module.name) && module.items.length > 0 && !blackBoxes?.has(module.name),
  );
  if (unused.length <= 1) return unused[0] ?? all[0];
  const names = listNames(unused.map((module) => module.name));
  throw new ScanpackError('usage', `several modules could be the top one: ${names}\n  choose one with --top`, location);
}

export function readVerilog(texts: SourceText[], library: CellLibrary, choices: VerilogChoices = {}): Design {
  const source = locatorOf(texts);
  const modules = collectModules(texts, source, choices);
  for (const module of modules.values()) namePins(module, modules);
  return {
    language: 'verilog',
    source,
    modules,
    top: findTop(source, modules, choices),
    library,
    blackBoxes: choices.blackBoxes,
  };
}
