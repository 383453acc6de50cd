/** A structural Verilog file as a design: its modules, with all that the text leaves implicit filled in. */
import { ScanpackError } from '../../base/errors.js';
import { listNames, suggestNames } from '../../base/similar-names.js';
import type { SourceText } from '../../text/source.js';
import type { CellLibrary } from '../cell.js';
import { type Design, type Module, SINGLE_WIRE } from '../design.js';
import { replaceReferences } from '../edit.js';
import { parseVerilog } from './parser.js';

/** A name that is not declared is a wire of one bit. */
function declareImplicitWires(module: Module): void {
  replaceReferences(module, (reference) => {
    if (!module.wires.has(reference.name)) module.wires.set(reference.name, SINGLE_WIRE);
    return reference;
  });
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

function findTop(source: SourceText, modules: Map<string, Module>, name: string | undefined): Module {
  const location = { file: source.file };
  if (name !== undefined) {
    const named = modules.get(name);
    if (named) return named;
    throw new ScanpackError('usage', `there is no module ${name}${suggestNames(name, modules.keys())}`, location);
  }
  const all = [...modules.values()];
  const used = new Set(
    all.flatMap(({ items }) => items.flatMap((item) => (item.kind === 'instance' ? item.type : []))),
  );
  const unused = all.filter((module) => !used.has(module.name) && module.items.length > 0);
  if (unused.length <= 1) return unused[0] ?? all[0];
  const names = listNames(unused.map((module) => module.name));
  throw new ScanpackError('usage', `several modules could be the top one: ${names}\n  choose one with --top`, location);
}

export function readVerilog(source: SourceText, library: CellLibrary, top?: string): Design {
  const modules = parseVerilog(source);
  for (const module of modules.values()) {
    declareImplicitWires(module);
    namePins(module, modules);
  }
  return { language: 'verilog', source, modules, top: findTop(source, modules, top), library };
}
