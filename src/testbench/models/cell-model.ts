/** Library cells as Verilog models: for four-valued simulation from an all-x start, and for Verilator. */
import { type Cell, type CellOutput, type CellStorage, functionsOf } from '../../netlist/cell.js';
import { constant, type Logic, levelOf, namesIn, not, substitute, UNKNOWN } from '../../netlist/logic.js';
import { identifier } from '../../netlist/verilog/names.js';
import { functionTable, logicText } from './function-table.js';
import { type StorageKind, storageModel, storageName, type WhenBoth } from './storage-models.js';

/** By pin, its width in the netlist. Netlists connect supply pins that the library does not list. */
export type PinWidths = ReadonlyMap<string, number>;

/** The modules and UDPs that several models use. */
export class SharedModels {
  private readonly tables = new Map<string, string>();
  private readonly storages = new Map<string, string>();

  table(inputs: number, rows: string[]): string {
    const pins = Array.from({ length: inputs }, (_, at) => `in${at}`).join(', ');
    const body = `(out, ${pins});\n  output out;\n  input ${pins};\n  table\n${rows.map((row) => `    ${row};\n`).join('')}`;
    const name = this.tables.get(body) ?? `scanpack_function_${this.tables.size}`;
    this.tables.set(body, name);
    return name;
  }

  storage(kind: StorageKind, whenBoth: WhenBoth): string {
    const name = storageName(kind, whenBoth);
    this.storages.set(name, storageModel(kind, whenBoth));
    return name;
  }

  text(): string {
    const tables = [...this.tables].map(([body, name]) => `primitive ${name} ${body}  endtable\nendprimitive\n`);
    return [...this.storages.values(), `\`ifndef VERILATOR\n${tables.join('\n')}\`endif\n`].join('\n');
  }
}

const STRENGTHS = { strong: 'strong', weak: 'weak', off: 'highz' } as const;
const levelWhenBoth = (letter: string | undefined): WhenBoth => (letter === 'L' ? '0' : letter === 'H' ? '1' : 'x');
const byTool = (verilator: string, others: string): string[] => [
  '`ifdef VERILATOR',
  `  ${verilator}`,
  '`else',
  `  ${others}`,
  '`endif',
];

class ModelBody {
  readonly lines: string[] = [];
  /** The Verilog for each pin and state. */
  private readonly nets = new Map<string, string>();
  private names = 0;

  constructor(
    private readonly cell: Cell,
    private readonly ports: string[],
    private readonly shared: SharedModels,
  ) {
    for (const pin of [...ports, ...cell.pins]) this.nets.set(pin, identifier(pin));
    for (const [bus, bits] of cell.buses ?? []) {
      for (const [place, bit] of bits.entries())
        this.nets.set(bit, identifier(bus) + (bits.length > 1 ? `[${place}]` : ''));
    }
    for (const { state, inverse } of [...cell.flipFlops, ...(cell.latches ?? [])]) {
      this.nets.set(state, this.wire('state'));
      if (inverse) this.nets.set(inverse, this.wire('inverse'));
    }
  }

  addStorage(kind: StorageKind, storage: CellStorage, data: Logic, clock: Logic): void {
    const { state, inverse, clear = constant(false), preset = constant(false), whenBoth } = storage;
    const add = (target: string, letter: string | undefined, inputs: Logic[]): void => {
      const nets = [this.netOf(target), ...inputs.map((logic) => this.netFor(logic))];
      const model = this.shared.storage(kind, levelWhenBoth(letter));
      this.lines.push(`  ${model} ${this.freshName(kind)} (${nets.join(', ')});`);
    };
    add(state, whenBoth?.[0], [data, clock, clear, preset]);
    if (!inverse) return;
    if (storage.clear && storage.preset) add(inverse, whenBoth?.[1], [not(data), clock, preset, clear]);
    else this.drive(this.netOf(inverse), not(state));
  }

  addOutput({ pin, logic = UNKNOWN, threeState, unknownWhen, strengths }: CellOutput): void {
    const target = this.netOf(pin);
    const value: Logic = unknownWhen
      ? { type: 'xor', inputs: [logic, { type: 'and', inputs: [unknownWhen, UNKNOWN] }] }
      : logic;
    if (!threeState && !strengths) {
      this.drive(target, value);
      return;
    }
    const [data, off] = [this.netFor(value), this.netFor(threeState ?? constant(false))];
    if (!strengths) {
      this.lines.push(`  bufif0 (${target}, ${data}, ${off});`);
      return;
    }
    const floats = strengths.flatMap((strength, level) => (strength === 'off' ? `${data} == 1'b${level}` : []));
    const strength = strengths.map((kind, level) => STRENGTHS[kind] + level).join(', ');
    this.lines.push(
      ...byTool(
        `bufif0 (${target}, ${data}, ${[off, ...floats].join(' || ')});`,
        `bufif0 (${strength}) (${target}, ${data}, ${off});`,
      ),
    );
  }

  addPull(pin: string, level: boolean | undefined, when: Logic): void {
    const [target, digit] = [this.netOf(pin), level === undefined ? 'x' : Number(level)];
    // Verilator has only pulls that always act.
    const plain = level !== undefined && levelOf(when) ? `${level ? 'pullup' : 'pulldown'} (${target});` : '';
    this.lines.push(...byTool(plain, `bufif1 (weak0, weak1) (${target}, 1'b${digit}, ${this.netFor(when)});`));
  }

  addUnknownBus(pin: string, width: number): void {
    this.lines.push(`  assign ${identifier(pin)} = {${width}{1'bx}};`);
  }

  private readonly netOf = (name: string): string => this.nets.get(name) ?? "1'bx";

  private freshName(stem: string): string {
    const name = `${stem}_${this.names++}`;
    return this.ports.includes(name) || this.cell.pins.includes(name) ? this.freshName(stem) : name;
  }

  private wire(stem: string): string {
    const name = this.freshName(stem);
    this.lines.push(`  wire ${name};`);
    return name;
  }

  private netFor(logic: Logic): string {
    if (typeof logic === 'string' || levelOf(logic) !== undefined) return logicText(logic, this.netOf);
    const net = this.wire('net');
    this.drive(net, logic);
    return net;
  }

  private drive(target: string, given: Logic): void {
    const logic = substitute(given, (name) => (this.nets.has(name) ? name : UNKNOWN));
    const text = logicText(logic, this.netOf);
    // An assignment would pass a z on.
    const assignment = typeof logic === 'string' ? `buf (${target}, ${text});` : `assign ${target} = ${text};`;
    const table = functionTable(logic);
    if (!table) {
      this.lines.push(`  ${assignment}`);
      return;
    }
    const nets = [target, ...table.inputs.map(this.netOf)].join(', ');
    this.lines.push(...byTool(assignment, `${this.shared.table(table.inputs.length, table.rows)} (${nets});`));
  }
}

export interface ModelPort {
  name: string;
  direction: 'input' | 'output' | 'inout';
  width: number;
}

export function moduleText(name: string, ports: ModelPort[], body: string[]): string {
  const header = `module ${identifier(name)} (${ports.map((port) => identifier(port.name)).join(', ')});`;
  const declarations = ports.map(
    ({ name: port, direction, width }) => `  ${direction} ${width > 1 ? `[${width - 1}:0] ` : ''}${identifier(port)};`,
  );
  return [header, ...declarations, ...body, 'endmodule', ''].join('\n');
}

export function cellModel(name: string, cell: Cell, connected: PinWidths, shared: SharedModels): string {
  const { order = [], buses = new Map<string, string[]>(), pulls = [], latches = [] } = cell;
  const busBits = new Set([...buses.values()].flat());
  const single = cell.pins.filter((pin) => !busBits.has(pin));
  const names = [...new Set([...order, ...single, ...buses.keys(), ...cell.ignored, ...connected.keys()])];
  // A pin of which the library does not say whether it drives must not fight the net's driver.
  const outputs = cell.outputs.filter(({ logic, mayFloat }) => logic !== undefined || !mayFloat);
  const read = new Set(functionsOf(cell).flatMap(namesIn));
  const ports = names.map((port): ModelPort => {
    const bits = buses.get(port) ?? [port];
    const drives = outputs.filter(({ pin }) => pin === port || bits.includes(pin));
    const isShared =
      pulls.some(({ pin }) => bits.includes(pin)) ||
      drives.some(({ pin, threeState, strengths }) => (threeState || strengths) && read.has(pin));
    const width = buses.get(port)?.length ?? (single.includes(port) ? 1 : (connected.get(port) ?? 1));
    return { name: port, direction: isShared ? 'inout' : drives.length > 0 ? 'output' : 'input', width };
  });

  const body = new ModelBody(cell, names, shared);
  for (const flop of cell.flipFlops) body.addStorage('flip_flop', flop, flop.next, flop.clock);
  for (const latch of latches) body.addStorage('latch', latch, latch.data, latch.enable);
  for (const output of outputs) {
    const width = ports.find((port) => port.name === output.pin)?.width ?? 1;
    if (width > 1) body.addUnknownBus(output.pin, width);
    else body.addOutput(output);
  }
  for (const { pin, level, when } of pulls) body.addPull(pin, level, when);
  return moduleText(name, ports, body.lines);
}
