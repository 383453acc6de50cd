/** Turns edited scopes back into modules. Instances that were edited alike go on sharing one. */
import type { Design, Instance, Module } from '../../netlist/design.js';
import type { Scope } from './scope.js';

/** The modules that must stay as they are: those outside the edited hierarchy, all that these use, and the unedited. */
function findUnchanged({ modules }: Design, scopes: Scope[]): Set<string> {
  const elaborated = new Set(scopes.map(({ original }) => original.name));
  const names = new Set([...modules.keys()].filter((name) => !elaborated.has(name)));
  for (const scope of scopes) {
    if (scope.module === modules.get(scope.original.name)) names.add(scope.original.name);
  }
  // The set grows while it is walked.
  for (const name of names) {
    for (const item of modules.get(name)?.items ?? []) {
      if (item.kind === 'instance' && modules.has(item.type)) names.add(item.type);
    }
  }
  return names;
}

/** All that an edit can have changed. */
function editsOf({ original, module }: Scope): string {
  const items = module.items.map((item, index) => (item === original.items[index] ? 0 : item));
  return JSON.stringify([module.ports, [...module.wires].slice(original.wires.size), items, module.initial]);
}

/** `scopes` has parents before their children. */
export function collectModules(design: Design, scopes: Scope[]): Design {
  const isEdited = (scope: Scope): boolean => scope.module !== design.modules.get(scope.original.name);
  for (const scope of scopes.toReversed()) {
    if (isEdited(scope)) scope.parent?.edit();
  }
  const unchanged = findUnchanged(design, scopes);
  const instances = new Map<string, number>();
  for (const { original } of scopes) instances.set(original.name, (instances.get(original.name) ?? 0) + 1);
  const variants = new Map<string, Map<string, Module>>();
  const taken = new Set([...design.modules.keys(), ...design.library.keys(), ...(design.blackBoxes ?? [])]);

  const collect = (scope: Scope): Module => {
    for (const child of scope.children.filter(isEdited)) {
      const { name } = collect(child);
      if (name !== child.original.name) scope.editItem<Instance>(child.index).type = name;
    }
    const { name } = scope.original;
    const known = variants.get(name) ?? new Map<string, Module>();
    variants.set(name, known);
    const edits = instances.get(name) === 1 ? '' : editsOf(scope);
    let module = known.get(edits);
    if (!module) {
      module = { ...scope.module };
      if (scope.parent && (known.size > 0 || unchanged.has(name))) {
        for (let number = known.size; taken.has(module.name); number++) module.name = `${name}_dft${number}`;
        taken.add(module.name);
      }
      known.set(edits, module);
    }
    return module;
  };
  const top = collect(scopes[0]);
  const modules = new Map<string, Module>();
  for (const [name, module] of design.modules) {
    if (unchanged.has(name)) modules.set(name, module);
    for (const variant of variants.get(name)?.values() ?? []) modules.set(variant.name, variant);
  }
  return { ...design, language: 'verilog', modules, top };
}
