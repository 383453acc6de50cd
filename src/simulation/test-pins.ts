/** Finds the clocks, scan enables and scan paths of a netlist, for patterns that do not name them. */
import { type Circuit, type FlipFlop, markDependents, markSupport } from './circuit.js';
import { traceBack } from './trace-back.js';

/** All three hold nodes of inputs. */
export interface TestPins {
  clocks: Set<number>;
  /** With the level at which the flip-flops capture. */
  scanEnables: Map<number, '0' | '1'>;
  scanIns: Set<number>;
}

/**
 * An input is a clock when only buffers and inverters lie between it and a clock pin. Where a clock pin hangs on no
 * such input, the inputs that reach it and nothing but clock pins are clocks too.
 */
function findClocks({ graph, inputs, outputs, flipFlops, latches, cuts }: Circuit): Set<number> {
  const inputNodes = new Set(inputs.map(({ node }) => node));
  const pins = flipFlops.map(({ clock }) => clock).filter((clock) => clock !== undefined);
  const clocks = new Set(pins.map((pin) => traceBack(graph, pin).node).filter((node) => inputNodes.has(node)));
  if (pins.length === 0) return clocks;
  const clocked = new Uint8Array(graph.size);
  for (const clock of clocks) clocked[clock] = 1;
  markDependents(graph, clocked);
  const unclocked = pins.filter((pin) => !clocked[pin]);
  if (unclocked.length === 0) return clocks;
  const latched = new Set(latches.map(({ passed }) => passed));
  const feedsClock = markSupport(graph, unclocked, latched);
  const dataPins = [
    ...outputs.map(({ node }) => node),
    ...flipFlops.map(({ next }) => next),
    ...latches.map(({ data }) => data),
    ...cuts.map(({ from }) => from),
  ];
  const feedsData = markSupport(graph, dataPins, latched);
  for (const node of inputNodes) {
    if (feedsClock[node] && !feedsData[node]) clocks.add(node);
  }
  return clocks;
}

export function findTestPins(circuit: Circuit): TestPins {
  const { graph } = circuit;
  const inputs = new Set(circuit.inputs.map(({ node }) => node));
  const pins: TestPins = { clocks: findClocks(circuit), scanEnables: new Map(), scanIns: new Set() };
  for (const flop of circuit.flipFlops) {
    const enable = flop.scanEnable === undefined ? undefined : traceBack(graph, flop.scanEnable);
    const data = flop.scanIn === undefined ? undefined : traceBack(graph, flop.scanIn);
    if (enable && inputs.has(enable.node)) pins.scanEnables.set(enable.node, enable.inverted ? '1' : '0');
    if (data && inputs.has(data.node)) pins.scanIns.add(data.node);
  }
  return pins;
}

export interface ScanCell {
  flop: FlipFlop;
  /** It holds the inverse of the bit that the scan-in pin was given. */
  inverted: boolean;
}

/** Gives the function that lists the cells behind a scan-in pin's node, in shift order: the furthest first. */
export function chainTracer({ graph, flipFlops }: Circuit): (scanIn: number) => ScanCell[] {
  const values = new Map(flipFlops.map((flop) => [flop.value, flop]));
  const followers = new Map<number, ScanCell>();
  for (const flop of flipFlops) {
    if (flop.scanIn === undefined) continue;
    const { node, inverted } = traceBack(graph, flop.scanIn, values);
    followers.set(node, { flop, inverted });
  }
  return (scanIn) => {
    const cells: ScanCell[] = [];
    for (let next = followers.get(scanIn); next; next = followers.get(next.flop.value)) {
      cells.push({ flop: next.flop, inverted: next.inverted !== (cells.at(-1)?.inverted ?? false) });
    }
    return cells.reverse();
  };
}
