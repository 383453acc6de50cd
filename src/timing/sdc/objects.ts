/** Finds the nodes and edges that an SDC file means by its ports, pins, cells, nets and clocks. */
import { suggestNames } from '../../base/similar-names.js';
import { markDependents, type PlacedCell } from '../../simulation/circuit.js';
import { visible } from '../../text/quoting.js';
import type { SourceText } from '../../text/source.js';
import type { Stage } from '../named-paths.js';
import { type PlacedCells, plainName } from '../placed-cells.js';
import type { ObjectKind, Query } from './arguments.js';

export type Role = 'from' | 'through' | 'to';

/** What an object stands for in each role. */
type Places = (role: Role) => Partial<Stage>;

export interface Clock {
  sources: number[];
  /** The ports whose delays are given against it. */
  inputs: number[];
  outputs: number[];
}

const ANY_KIND: ObjectKind[] = ['clock', 'port', 'cell', 'pin', 'net'];

/** `*` stands for any characters, and `?` for one. */
function matches(pattern: string, name: string): boolean {
  let [at, star, resume] = [0, -1, 0];
  for (let place = 0; place < name.length; ) {
    if (pattern[at] === '*') [star, resume] = [at++, place];
    else if (pattern[at] === '?' || pattern[at] === name[place]) [at, place] = [at + 1, place + 1];
    else if (star >= 0) [at, place] = [star + 1, ++resume];
    else return false;
  }
  return /^\**$/.test(pattern.slice(at));
}

export class DesignObjects {
  readonly clocks = new Map<string, Clock>();
  private readonly tables = new Map<ObjectKind, Map<string, Places[]>>();

  constructor(private readonly placed: PlacedCells) {}

  /** A name that matches nothing is an error, since its path would pass for timed. */
  stageOf(source: SourceText, queries: Query[], role: Role): Stage {
    const places = queries.flatMap((query) => this.find(source, query)).map((each) => each(role));
    return { nodes: places.flatMap(({ nodes = [] }) => nodes), edges: places.flatMap(({ edges = [] }) => edges) };
  }

  clocksOf(queries: Query[]): Clock[] {
    const named = [...this.clocks].filter(([name]) => queries.some(({ pattern }) => matches(plainName(pattern), name)));
    return named.map(([, clock]) => clock);
  }

  private find(source: SourceText, { kind, pattern: given, atAnyLevel, offset }: Query): Places[] {
    const pattern = plainName(given);
    // The name of a bus stands for its bits.
    const patterns = [pattern, `${pattern}[*]`].flatMap((each) => (atAnyLevel ? [each, `*.${each}`] : each));
    const tables = (kind ? [kind] : ANY_KIND).map((each) => this.tableOf(each));
    const exact = atAnyLevel ? [] : tables.flatMap((table) => table.get(pattern) ?? []);
    if (exact.length > 0) return exact;
    const all = tables.flatMap((table) => [...table]);
    const found = all.flatMap(([name, places]) => (patterns.some((each) => matches(each, name)) ? places : []));
    if (found.length > 0 || pattern === '*') return found;
    const hint = suggestNames(
      pattern,
      all.map(([name]) => name),
    );
    throw source.error(offset, `no ${kind ?? 'object'} matches ${visible(given)}${hint}`);
  }

  private tableOf(kind: ObjectKind): Map<string, Places[]> {
    const known = kind !== 'clock' && this.tables.get(kind);
    if (known) return known;
    const table = new Map<string, Places[]>();
    for (const [name, places] of this.objectsOf(kind)) {
      const key = plainName(name);
      table
        .set(key, table.get(key) ?? [])
        .get(key)
        ?.push(places);
    }
    this.tables.set(kind, table);
    return table;
  }

  private objectsOf(kind: ObjectKind): [string, Places][] {
    const { circuit, cells } = this.placed;
    const at = (name: string, node: number): [string, Places] => [name, () => ({ nodes: [node] })];
    const nets = (): [string, Places][] => [...circuit.nets].map(([name, node]) => at(name, node));
    switch (kind) {
      case 'input':
        return circuit.inputs.map(({ name, node }) => at(name, node));
      case 'output':
        return circuit.outputs.map(({ name, node }) => at(name, node));
      case 'port':
        return [...this.objectsOf('input'), ...this.objectsOf('output')];
      case 'net':
        return nets();
      case 'clock':
        return [...this.clocks].map(([name, clock]) => [name, (role) => this.clockPlaces(clock, role)]);
      case 'register':
        return [
          ...circuit.flipFlops.map(({ name, state, next }) => register(name, state, next)),
          ...circuit.latches.map(({ name, passed, data }) => register(name, passed, data)),
        ];
      case 'cell': {
        const leaves = cells.map((cell): [string, Places] => [cell.path, (role) => this.cellPlaces(cell, role)]);
        const all = [...leaves, ...this.objectsOf('register')];
        // An instance of a module stands for all the cells in it.
        return all.flatMap(([name, places]) =>
          plainName(name)
            .split('.')
            .map((_, level, parts): [string, Places] => [parts.slice(0, level + 1).join('.'), places]),
        );
      }
      case 'pin': {
        const pins = cells.flatMap((cell) =>
          [...cell.inputs.keys(), ...cell.outputs.keys()].map((pin): [string, Places] => [
            `${cell.path}.${pin}`,
            (role) => this.pinPlaces(cell, pin, role),
          ]),
        );
        // The pin of a module has the name of the net inside it.
        return [...pins, ...nets().filter(([name]) => name.includes('.'))];
      }
    }
  }

  private cellPlaces(cell: PlacedCell, role: Role): Partial<Stage> {
    const { flipFlops } = this.placed.circuit;
    const storage = role === 'to' ? this.placed.dataEndsOf(cell) : cell.flipFlops.map((at) => flipFlops[at].state);
    return { nodes: role !== 'through' && storage.length > 0 ? storage : [...cell.outputs.values()] };
  }

  private pinPlaces(cell: PlacedCell, pin: string, role: Role): Partial<Stage> {
    const { placed } = this;
    const [output, net = -1] = [cell.outputs.get(pin), cell.inputs.get(pin)];
    if (output !== undefined) return { nodes: [output] };
    const isClock = placed.clockEndsOf(cell).some((end) => placed.coneOf(end).leaves.has(net));
    return isClock && role !== 'to' ? this.cellPlaces(cell, 'from') : { edges: placed.edgesOfPin(cell, pin) };
  }

  private clockPlaces({ sources, inputs, outputs }: Clock, role: Role): Partial<Stage> {
    const { graph, flipFlops, latches } = this.placed.circuit;
    const isClocked = new Uint8Array(graph.size);
    for (const node of sources) isClocked[node] = 1;
    markDependents(graph, isClocked);
    const flops = flipFlops.filter(({ clock }) => clock === undefined || isClocked[clock]);
    if (role !== 'to') return { nodes: [...flops.map(({ state }) => state), ...inputs] };
    const gates = latches.filter(({ enable }) => isClocked[enable]);
    return { nodes: [...flops.map(({ next }) => next), ...gates.map(({ data }) => data), ...outputs] };
  }
}

function register(name: string, state: number, data: number): [string, Places] {
  return [name, (role) => ({ nodes: [role === 'to' ? data : state] })];
}
