/** Puts a netlist's delays on the nodes and edges of its flat graph. Arrays by level are by 2 × node or edge + level. */
import { ScanpackError } from '../base/errors.js';
import { type Circuit, faninOf, Gate, type PlacedCell } from '../simulation/circuit.js';
import { type CellDelays, LEVELS, type NetlistDelays, type WireDelay } from './delays/cell-delays.js';
import { type Cone, INVERTED, type PlacedCells, SAME } from './placed-cells.js';

/** From a net or a flip-flop's state to a cell's output. The times include the wire to the cell. */
export interface NodeArc {
  /** 2 × node + level. */
  from: number;
  effect: number;
  early: number;
  late: number;
}

export interface TimingGraph {
  circuit: Circuit;
  latchOutputs: ReadonlySet<number>;
  /** By a cell's output. Any other node follows its inputs, after the delays below. */
  arcs: Map<number, NodeArc[]>;
  /** By level: for a cell's output, the longest of its arcs. */
  gateDelays: Float64Array;
  /** By the level of the edge's source: its wire, and the setup time of its pin. */
  pinDelays: Float64Array;
  /** By edge. */
  earlyWires: Float64Array;
  /** By the end of a cell's logic: the pins whose change can make it glitch, even between equal values. */
  selects: Map<number, number[]>;
}

class GraphBuilder {
  readonly timing: TimingGraph;
  /** For each output: the cell, and what it reads. */
  private readonly driven = new Map<number, { cell: PlacedCell; pin: string; cone: Cone }>();

  constructor(
    private readonly placed: PlacedCells,
    private readonly delays: NetlistDelays | undefined,
  ) {
    const { circuit, latchOutputs } = placed;
    const { size, fanin } = circuit.graph;
    this.timing = {
      circuit,
      latchOutputs,
      arcs: new Map(),
      gateDelays: new Float64Array(2 * size),
      pinDelays: new Float64Array(2 * fanin.length),
      earlyWires: new Float64Array(fanin.length),
      selects: new Map(),
    };
  }

  addCell(cell: PlacedCell): void {
    const { placed, timing } = this;
    const delays = this.delays?.cells.get(cell);
    const coneOf = (end: number): Cone => {
      const cone = placed.coneOf(end);
      if (cone.selects.length > 0) timing.selects.set(end, cone.selects);
      if (delays) this.addPins(cell, delays, cone);
      return cone;
    };
    for (const end of [...placed.dataEndsOf(cell), ...placed.clockEndsOf(cell)]) coneOf(end);
    for (const [pin, node] of cell.outputs) {
      const cone = coneOf(node);
      this.driven.set(node, { cell, pin, cone });
      if (delays) this.addArcs(cell, delays, pin, node, cone);
    }
    if (delays?.setups.size === 0 && cell.flipFlops.length > 0) this.lacks(cell, 'setup time');
  }

  addWire(edge: number, { early, late }: WireDelay): void {
    this.timing.earlyWires[edge] = early;
    this.timing.pinDelays.set(late, 2 * edge);
  }

  /** Every line that can change an output must have an arc to it. */
  checkArcs(): void {
    const { graph, netNames } = this.placed.circuit;
    const { latchOutputs } = this.placed;
    const varies = (node: number): boolean => graph.types[node] === Gate.source || faninOf(graph, node).length > 0;
    for (const [node, { cell, pin, cone }] of this.driven) {
      const arcs = this.timing.arcs.get(node) ?? [];
      const pins = [...cell.inputs];
      const hasState = cell.flipFlops.length > 0 || [...cone.leaves.keys()].some((leaf) => latchOutputs.has(leaf));
      for (const leaf of cone.leaves.keys()) {
        if (!varies(leaf) || latchOutputs.has(leaf)) continue;
        const isState = cell.flipFlops.some((at) => this.placed.circuit.flipFlops[at].state === leaf);
        const missing = LEVELS.filter(
          (level) => !arcs.some(({ from, effect }) => from >> 1 === leaf && effect === level),
        );
        // A set or a clear has only one edge. Elsewhere, a value that the SDF file leaves empty would hide a path.
        const mayLackOne = this.delays?.file === undefined || (hasState && !isState);
        if (missing.length <= Number(mayLackOne)) continue;
        const from = isState ? 'its clock' : (pins.find(([, net]) => net === leaf)?.[0] ?? netNames[leaf]);
        const edge = missing.length === 1 ? `${missing[0] ? 'rising' : 'falling'} ` : '';
        if (from !== undefined && ![...cell.outputs.values()].includes(leaf))
          this.lacks(cell, `${edge}delay from ${from} to ${pin}`);
      }
    }
  }

  /** Logic that is no library cell. Without `delay`, only a plain connection may be such. */
  addLooseGates(delay: number | undefined): void {
    const { graph, netNames, location } = this.placed.circuit;
    for (let node = 0; node < graph.size; node++) {
      const inputs = faninOf(graph, node);
      if (netNames[node] === undefined || inputs.length === 0 || this.driven.has(node)) continue;
      const isConnection = inputs.length === 1 && graph.types[node] === Gate.and && netNames[inputs[0]] !== undefined;
      if (delay !== undefined) this.timing.gateDelays.fill(delay, 2 * node, 2 * node + 2);
      else if (!isConnection && this.placed.coneOf(node).leaves.size > 0) {
        const cause = `${netNames[node]} is driven by logic that is no library cell, so its delay is not known`;
        throw new ScanpackError(
          'usage',
          `${cause}\n  give a mapped netlist, or one delay for all such gates with --gate-delay`,
          { file: location.file },
        );
      }
    }
  }

  private lacks({ path, type }: PlacedCell, what: string): never {
    const file = this.delays?.file;
    const cause = file
      ? `there is no ${what} for ${path}, a ${type}`
      : `no Liberty file gives a ${what} for ${type}\n  name one that has its timing with --liberty, or give --sdf`;
    throw new ScanpackError('bad-input', cause, { file: file ?? this.placed.circuit.location.file });
  }

  private addPins({ inputs }: PlacedCell, { setups, wires }: CellDelays, { edges }: Cone): void {
    const { fanin } = this.placed.circuit.graph;
    for (const edge of edges) {
      const pins = [...inputs.keys()].filter((pin) => inputs.get(pin) === fanin[edge]);
      if (pins.length === 0) continue;
      const timeOf = (pin: string, level: number): number => {
        const setup = setups.get(pin) ?? [0, 0];
        // A recovery time has one edge. The other sets or clears, and passes this edge on its way to the output.
        const own = Math.min(...setup) === -Infinity ? Math.max(0, setup[level]) : setup[level];
        return own + (wires.get(pin)?.late[level] ?? 0);
      };
      const [fall, rise] = LEVELS.map((level) => Math.max(...pins.map((pin) => timeOf(pin, level))));
      this.addWire(edge, { early: Math.min(...pins.map((pin) => wires.get(pin)?.early ?? 0)), late: [fall, rise] });
    }
  }

  private addArcs(cell: PlacedCell, { arcs, wires }: CellDelays, pin: string, node: number, { leaves }: Cone): void {
    const { timing, placed } = this;
    const flops = cell.flipFlops.map((at) => placed.circuit.flipFlops[at]).filter(({ state }) => leaves.has(state));
    const found = timing.arcs.get(node) ?? [];
    for (const { from, to, cause, effect, early, late } of arcs) {
      const net = cell.inputs.get(from) ?? cell.outputs.get(from);
      if (to !== pin || net === undefined) continue;
      const count = found.length;
      const wire = wires.get(from);
      if ((leaves.get(net) ?? 0) & (cause === effect ? SAME : INVERTED)) {
        found.push({
          from: 2 * net + cause,
          effect,
          early: early + (wire?.early ?? 0),
          late: late + (wire?.late[cause] ?? 0),
        });
      }
      for (const { state, clock } of flops) {
        if (clock !== undefined && placed.coneOf(clock).leaves.has(net))
          found.push({ from: 2 * state + effect, effect, early, late });
      }
      if (found.length > count)
        timing.gateDelays[2 * node + effect] = Math.max(timing.gateDelays[2 * node + effect], late);
    }
    timing.arcs.set(node, found);
  }
}

/** Without `delays`, nothing takes any time. `gateDelay` is for logic that is no library cell. */
export function buildTimingGraph(placed: PlacedCells, delays?: NetlistDelays, gateDelay?: number): TimingGraph {
  const builder = new GraphBuilder(placed, delays);
  for (const cell of placed.cells) builder.addCell(cell);
  if (!delays) return builder.timing;
  builder.checkArcs();
  builder.addLooseGates(gateDelay);
  for (const [node, wire] of delays.outputWires) builder.addWire(placed.circuit.graph.faninStart[node], wire);
  return builder.timing;
}
