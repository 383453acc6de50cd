/** Finds the flip-flops and inputs that a pattern file names. */
import { ScanpackError } from '../base/errors.js';
import { counted } from '../base/numbers.js';
import { suggestNames } from '../base/similar-names.js';
import {
  type Chain,
  type CycleConstants,
  LAUNCH_CELL_SUFFIX,
  type LaunchColumn,
  type ScanDesign,
} from '../patterns/pattern-set.js';
import { type Circuit, type FlipFlop, faninOf, Gate } from './circuit.js';
import { NameIndex } from './name-index.js';
import type { ShiftTrace } from './shift/trace-shift.js';
import { chainOfLength, traceAll } from './shift/unstated-scan.js';
import { chainTracer, type ScanCell } from './test-pins.js';
import type { CellWiring, CycleWiring } from './wiring.js';

export function mismatch(circuit: Circuit, message: string): ScanpackError {
  return new ScanpackError('bad-input', message, circuit.location);
}

function netsOfFlipFlops({ graph, flipFlops, nets }: Circuit): [string, FlipFlop][] {
  const byValue = new Map(flipFlops.map((flop) => [flop.value, flop]));
  return [...nets].flatMap(([name, node]): [string, FlipFlop][] => {
    const inputs = faninOf(graph, node);
    const flop = graph.types[node] === Gate.and && inputs.length === 1 ? byValue.get(inputs[0]) : undefined;
    return flop ? [[name, flop]] : [];
  });
}

export class Matcher {
  private readonly inputs: NameIndex<number>;
  private readonly instances: NameIndex<FlipFlop>;
  private readonly outputs: NameIndex<number>;
  private shift?: ShiftTrace;
  private drivenNets?: NameIndex<FlipFlop>;
  private readonly used = new Map<FlipFlop, string>();
  private readonly trace: (scanIn: number) => ScanCell[];

  constructor(
    private readonly circuit: Circuit,
    private readonly design: ScanDesign,
  ) {
    this.inputs = new NameIndex(circuit.inputs.map(({ name }, input) => [name, input]));
    this.outputs = new NameIndex(circuit.outputs.map(({ name }, output) => [name, output]));
    this.instances = new NameIndex(circuit.flipFlops.map((flop) => [flop.name, flop]));
    this.trace = chainTracer(circuit);
  }

  chainCells(chain: Chain): CellWiring[] {
    const inverted = new Set(chain.invertedCells);
    if (!chain.cellNames) return this.tracedCells(chain).map((cell) => this.scanCell(cell, `chain ${chain.name}`));
    return chain.cellNames.map((name, cell) =>
      name.endsWith(LAUNCH_CELL_SUFFIX) && !this.findFlipFlop(name)
        ? { role: 'launch', flop: this.flipFlop(name.slice(0, -LAUNCH_CELL_SUFFIX.length), chain) }
        : this.scanCell({ flop: this.flipFlop(name, chain), inverted: inverted.has(cell) }, name),
    );
  }

  lacks({ scanIn = '' }: Chain): boolean {
    return this.inputs.find(scanIn) === undefined;
  }

  /** Patterns made for the logic alone name the flip-flops as inputs. */
  wrapperCell(cell: LaunchColumn): CellWiring {
    if (cell.role === 'launch') return { role: 'launch', flop: this.flipFlop(cell.signal) };
    const { signal, role, cycle } = cell;
    if (role === 'cycle') return { role, cycle };
    const isInput = this.inputs.find(signal) !== undefined;
    // A netlist without clocks ticks in every cycle that a vector has.
    if (role === 'clock' && !isInput && namesNoClock(this.circuit)) return { role: 'cycle', cycle };
    const shifts = this.design.launch?.kind === 'shift' && !isInput && cycle === 0;
    const fed = shifts ? this.design.chains?.find(({ scanIn }) => scanIn === signal)?.cellNames?.at(-1) : undefined;
    if (fed !== undefined) return { role: 'launch', flop: this.flipFlop(fed) };
    const flop = !isInput && role === 'input' && cycle === 0 ? this.instances.find(signal) : undefined;
    return flop ? this.scanCell({ flop, inverted: false }, signal) : { role, input: this.input(signal), cycle };
  }

  /** A constant for a pin that the netlist lacks, such as a supply, is passed over. */
  cycle({ levels, pulses, keeps }: CycleConstants): CycleWiring {
    const known = levels.filter(({ signal }) => this.inputs.find(signal) !== undefined);
    return {
      levels: new Map(known.map(({ signal, level }) => [this.input(signal), level])),
      pulses: new Set(namesNoClock(this.circuit) ? [] : pulses.map((signal) => this.input(signal))),
      ...(keeps && { keeps }),
    };
  }

  unmatchedFlipFlops(): string[] {
    return this.circuit.flipFlops.filter((flop) => !this.used.has(flop)).map(({ name }) => name);
  }

  /** By its instance, or by the net on its output, since Yosys names the nets and only numbers the cells. */
  private findFlipFlop(name: string): FlipFlop | undefined {
    const flop = this.instances.findPath(name);
    if (flop) return flop;
    this.drivenNets ??= new NameIndex(netsOfFlipFlops(this.circuit));
    return this.drivenNets.findPath(name);
  }

  private scanCell(cell: ScanCell, name: string): CellWiring {
    const earlier = this.used.get(cell.flop);
    if (earlier !== undefined) {
      throw mismatch(this.circuit, `${earlier} and ${name} are both flip-flop ${cell.flop.name}`);
    }
    this.used.set(cell.flop, name);
    return { role: 'scan', ...cell };
  }

  private input(signal: string): number {
    const input = this.inputs.find(signal);
    if (input !== undefined) return input;
    const { name, inputs } = this.circuit;
    const hint =
      this.outputs.find(signal) !== undefined
        ? '\n  it is an output there'
        : suggestNames(
            signal,
            inputs.map((port) => port.name),
          );
    throw mismatch(this.circuit, `the patterns drive ${signal}, which is not an input of ${name}${hint}`);
  }

  private flipFlop(name: string, chain?: Chain): FlipFlop {
    const flop = this.findFlipFlop(name);
    if (flop) return flop;
    const { circuit } = this;
    const parts = name.split(/[./]/);
    const hint = suggestNames(
      parts.at(parts.length > 2 ? -2 : -1) ?? '',
      circuit.flipFlops.map((found) => found.name),
    );
    const cell = chain ? `scan cell ${name} of chain ${chain.name}` : name;
    throw mismatch(circuit, `${cell} matches no single flip-flop of ${circuit.name}${hint}`);
  }

  private tracedCells({ name, length, scanIn, scanOut }: Chain): ScanCell[] {
    const { circuit } = this;
    if (scanIn === undefined) {
      throw mismatch(circuit, `the patterns name neither the cells of chain ${name} nor its scan-in pin`);
    }
    const cells = this.trace(circuit.inputs[this.input(scanIn)].node);
    if (cells.length === length) return cells;
    this.shift ??= traceAll(circuit, this.design);
    const ends = { scanIn: this.input(scanIn), scanOut: this.outputs.find(scanOut ?? ''), length };
    const shifted = this.shift && chainOfLength(this.shift, ends);
    if (shifted) return shifted;
    const found = `${counted(cells.length, 'scan flip-flop')} behind ${scanIn}`;
    throw mismatch(circuit, `chain ${name} has ${counted(length, 'cell')}, and ${circuit.name} has ${found}`);
  }
}

function namesNoClock({ flipFlops, latches }: Circuit): boolean {
  return latches.length === 0 && flipFlops.every(({ clock }) => clock === undefined);
}
