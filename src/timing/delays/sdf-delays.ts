/** Delays from an SDF file. Of several values, conditions or entries for one path, data takes the longest. */
import { counted } from '../../base/numbers.js';
import { listNames } from '../../base/similar-names.js';
import type { PlacedCell } from '../../simulation/circuit.js';
import { quoted } from '../../text/quoting.js';
import { readSource, type SourceText } from '../../text/source.js';
import { type PlacedCells, plainName } from '../placed-cells.js';
import { type CellDelays, LEVELS, type NetlistDelays, noDelays, raiseSetup, type WireDelay } from './cell-delays.js';
import { entriesOf, isList, keywordOf, type List, listsIn, numbersIn, portIn, textIn } from './sdf-syntax.js';
import { nanosecondsOf } from './time-units.js';

/** Which of up to twelve values end at 0 and at 1. Their order is 01, 10, 0z, z1, 1z, z0, 0x, x1, 1x, x0, xz, zx. */
const PLACES = [
  [1, 4, 5, 8, 9],
  [0, 2, 3, 6, 7],
];
const HEADER = /^(SDFVERSION|DESIGN|DATE|VENDOR|PROGRAM|VERSION|VOLTAGE|PROCESS|TEMPERATURE)$/;
const SETUP_CHECKS = ['SETUP', 'SETUPHOLD', 'RECOVERY', 'RECREM'];
const OTHER_CHECKS = /^(HOLD|REMOVAL|SKEW|BIDIRECTSKEW|WIDTH|PERIOD|NOCHANGE)$/;

class SdfReader {
  readonly cells: Map<PlacedCell, CellDelays>;
  readonly outputWires = new Map<number, WireDelay>();
  /** Instances and pins that the netlist lacks. */
  readonly strangers = new Set<string>();
  private readonly outputs: Map<string, number>;
  private nets?: Set<string>;
  private nanoseconds = 1;
  private hasCells = false;

  constructor(
    private readonly source: SourceText,
    private readonly placed: PlacedCells,
  ) {
    this.cells = new Map(placed.cells.map((cell) => [cell, noDelays()]));
    this.outputs = new Map(placed.circuit.outputs.map(({ name, node }) => [plainName(name), node]));
  }

  /** Either divider parts the levels of a plain name, so DIVIDER needs only checking. */
  readEntry(entry: List): void {
    const keyword = keywordOf(entry);
    if (keyword === 'CELL') this.readCell(entry);
    else if (this.hasCells) this.refuse(entry, 'a CELL');
    else if (keyword === 'TIMESCALE')
      this.nanoseconds = nanosecondsOf(textIn(entry)) || this.refuse(entry, 'a time, such as 1ns', textIn(entry));
    else if (keyword === 'DIVIDER') /^[./]$/.test(textIn(entry)) || this.refuse(entry, '`.` or `/`', textIn(entry));
    else if (!HEADER.test(keyword)) this.refuse(entry, 'an entry of the header, or a CELL');
  }

  private refuse(list: List, wanted: string, found = keywordOf(list)): never {
    throw this.source.error(list.offset, `expected ${wanted}, found ${quoted(found)}`);
  }

  private readCell(entry: List): void {
    this.hasCells = true;
    const [typeEntry, instance, ...specs] = listsIn(entry);
    if (!instance || keywordOf(typeEntry) !== 'CELLTYPE' || keywordOf(instance) !== 'INSTANCE') {
      throw this.source.error(entry.offset, 'a CELL starts with its CELLTYPE and its INSTANCE');
    }
    const [type, path] = [plainName(textIn(typeEntry)), plainName(textIn(instance))];
    const all = path === '*' ? this.placed.cells.filter((cell) => plainName(cell.type) === type) : undefined;
    for (const each of all?.map((cell) => plainName(cell.path)) ?? [path]) {
      const cell = this.placed.byPath.get(each);
      if (cell && plainName(cell.type) !== type) {
        throw this.source.error(typeEntry.offset, `${cell.path} is a ${cell.type} in the netlist, not a ${type}`);
      }
      for (const spec of specs) this.readSpec(spec, each);
    }
  }

  private readSpec(spec: List, path: string): void {
    const keyword = keywordOf(spec);
    if (keyword === 'TIMINGCHECK') for (const check of listsIn(spec)) this.readCheck(check, path);
    else if (keyword === 'DELAY') for (const kind of listsIn(spec)) this.readDelays(kind, path);
    else if (keyword !== 'TIMINGENV') this.refuse(spec, 'DELAY or TIMINGCHECK');
  }

  private readDelays(kind: List, path: string): void {
    if (keywordOf(kind).startsWith('PATHPULSE')) return;
    if (keywordOf(kind) !== 'ABSOLUTE') this.refuse(kind, 'ABSOLUTE delays');
    for (const entry of listsIn(kind)) {
      const delay = /^COND(ELSE)?$/.test(keywordOf(entry)) ? (listsIn(entry).at(-1) ?? entry) : entry;
      const keyword = keywordOf(delay);
      if (keyword === 'IOPATH') this.readArc(delay, path);
      else if (keyword === 'INTERCONNECT' || keyword === 'PORT') this.readWire(delay, path, keyword === 'PORT' ? 1 : 2);
      else this.refuse(delay, 'IOPATH, INTERCONNECT or PORT');
    }
  }

  /** The times to fall, and those to rise, from the values that start at `first`. */
  private timesIn(entry: List, first: number): number[][] {
    const lists = entry.items.slice(first).filter((item) => !isList(item) || keywordOf(item) !== 'RETAIN');
    const values = (lists.length > 0 ? lists : [undefined]).map((list) => numbersIn(this.source, list, entry));
    if (values.length > 12) throw this.source.error(entry.offset, 'a delay has at most 12 values');
    // One value serves all edges, and the third of three is for turning off from either level.
    const placesOf = (level: number): number[] =>
      values.length === 1 ? [0] : values.length === 3 ? [1 - level, 2] : PLACES[level];
    return LEVELS.map((level) =>
      placesOf(level)
        .flatMap((place) => values[place] ?? [])
        .map((time) => time * this.nanoseconds),
    );
  }

  private delaysOf(path: string): CellDelays | undefined {
    const cell = this.placed.byPath.get(path);
    if (!cell) this.strangers.add(path || 'the top module');
    return cell && this.cells.get(cell);
  }

  private readArc(entry: List, path: string): void {
    const [from, to] = [1, 2].map((place) => portIn(this.source, entry.items[place], entry));
    const pins = { from: plainName(from.name), to: plainName(to.name) };
    for (const [effect, times] of this.timesIn(entry, 3).entries()) {
      const [early, late] = [Math.min(...times), Math.max(...times)];
      for (const cause of times.length > 0 ? from.levels : [])
        this.delaysOf(path)?.arcs.push({ ...pins, cause, effect, early, late });
    }
  }

  private readWire(entry: List, path: string, place: number): void {
    const name = (path && `${path}.`) + plainName(portIn(this.source, entry.items[place], entry).name);
    const times = this.timesIn(entry, place + 1).map((each) => (each.length > 0 ? each : [0]));
    const merged = (known: WireDelay | undefined): WireDelay => ({
      early: Math.min(known?.early ?? Infinity, ...times.flat()),
      late: [Math.max(known?.late[0] ?? 0, ...times[0]), Math.max(known?.late[1] ?? 0, ...times[1])],
    });
    const dot = name.lastIndexOf('.');
    const [output, cell] = [this.outputs.get(name), this.placed.byPath.get(name.slice(0, Math.max(0, dot)))];
    const wires = cell && this.cells.get(cell)?.wires;
    if (output !== undefined) {
      this.outputWires.set(output, merged(this.outputWires.get(output)));
    } else if (wires) {
      const pin = name.slice(dot + 1);
      if (!cell.inputs.has(pin) && !cell.outputs.has(pin)) this.strangers.add(name);
      wires.set(pin, merged(wires.get(pin)));
    } else {
      this.nets ??= new Set([...this.placed.circuit.nets.keys()].map(plainName));
      const cause = `this wire ends at ${name}, which is neither a cell's pin nor an output: write the SDF file from the flat design`;
      if (this.nets.has(name)) throw this.source.error(entry.offset, cause, 'unsupported');
      this.strangers.add(name);
    }
  }

  private readCheck(check: List, path: string): void {
    if (OTHER_CHECKS.test(keywordOf(check))) return;
    if (!SETUP_CHECKS.includes(keywordOf(check))) this.refuse(check, 'a timing check');
    const { name, levels } = portIn(this.source, check.items[1], check);
    const delays = this.delaysOf(path);
    for (const time of numbersIn(this.source, check.items[3], check)) {
      for (const level of levels) if (delays) raiseSetup(delays, plainName(name), level, time * this.nanoseconds);
    }
  }
}

export async function sdfDelays(placed: PlacedCells, file: string): Promise<NetlistDelays> {
  const source = await readSource(file);
  const reader = new SdfReader(source, placed);
  for (const entry of entriesOf(source)) reader.readEntry(entry);
  const { cells, outputWires, strangers } = reader;
  const hasWires = [...cells.values()].some(({ wires }) => wires.size > 0);
  const notes = [
    `delays are the longest of the SDF file, which must be that of the slowest good chip${hasWires ? '' : '. It gives the wires none'}`,
  ];
  if (strangers.size > 0) {
    notes.push(
      `the SDF file has delays for ${counted(strangers.size, 'name')} that the netlist lacks: ${listNames([...strangers])}`,
    );
  }
  return { cells, outputWires, file, notes };
}
