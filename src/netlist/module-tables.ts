/**
 * The readers put a module's wires and items into tables, and flattening reads those. `Module.wires` and `Module.items`
 * are each made from their table when something first asks for them, such as an edit, and from then on are all that counts.
 */
import type { Module, ModuleItem } from './design.js';
import { type ItemList, ItemTable } from './item-table.js';
import { WireTable } from './wire-table.js';

export interface ModuleTables {
  wires: WireTable;
  items: ItemTable;
}

/** The tables that still stand for a module's properties. */
const unopened = new WeakMap<Module, Partial<ModuleTables>>();

function defer<Key extends keyof ModuleTables>(module: Module, key: Key, make: () => Module[Key]): void {
  const open = (value: Module[Key]): Module[Key] => {
    delete unopened.get(module)?.[key];
    Object.defineProperty(module, key, { value, writable: true });
    return value;
  };
  Object.defineProperty(module, key, { get: () => open(make()), set: open });
}

/** Gives the tables that a new module takes its wires and items from. */
export function startTables(module: Module): ModuleTables {
  const wires = new WireTable();
  const items = new ItemTable(wires);
  unopened.set(module, { wires, items });
  defer(module, 'wires', () => wires.toMap());
  defer(module, 'items', () => Array.from({ length: items.length }, (_, index): ModuleItem => items.at(index)));
  return { wires, items };
}

/** The wires as they are at present. */
export function wireTableOf(module: Module): WireTable {
  const read = unopened.get(module)?.wires;
  if (read) return read;
  const table = new WireTable();
  for (const [name, wire] of module.wires) table.declare(table.numberOf(name), wire);
  return table;
}

/** The items as they are at present, to be read only. */
export function itemsOf(module: Module): ItemList {
  return unopened.get(module)?.items ?? module.items;
}

export function forEachItem(module: Module, visit: (item: ModuleItem) => void): void {
  const items = itemsOf(module);
  for (let index = 0; index < items.length; index++) visit(items.at(index) as ModuleItem);
}
