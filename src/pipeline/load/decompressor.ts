/** Patterns for an on-chip decompressor hold its input streams, not the cells' values, so no netlist binds to them. */

import { ScanpackError } from '../../base/errors.js';
import { counted, grouped } from '../../base/numbers.js';
import type { Chain, PatternSet, ScanDesign } from '../../patterns/pattern-set.js';
import { type Circuit, type FlipFlop, faninOf, findFanout, Gate } from '../../simulation/circuit.js';
import { NameIndex } from '../../simulation/name-index.js';

/** How a pin's bit arrives at a node. XOR logic gives both, whichever gates it is made of. */
const [TRUE, INVERTED, BOTH] = [1, 2, 3];

/** Gives the function that finds the scan cells whose scan input a pin reaches, through gates and non-scan flip-flops. */
function scanPathTracer({ graph, flipFlops }: Circuit): (pin: number) => Map<FlipFlop, number> {
  const fanout = findFanout(graph);
  const stages = new Map<number, number[]>();
  for (const { scanIn, next, state } of flipFlops) {
    if (scanIn === undefined) stages.set(next, [...(stages.get(next) ?? []), state]);
  }
  return (pin) => {
    const arrivals = new Map([[pin, TRUE]]);
    const waiting = [pin];
    const reach = (node: number, how: number): void => {
      const before = arrivals.get(node) ?? 0;
      if ((before | how) === before) return;
      arrivals.set(node, before | how);
      waiting.push(node);
    };
    for (let node = waiting.pop(); node !== undefined; node = waiting.pop()) {
      const how = arrivals.get(node) as number;
      for (const stage of stages.get(node) ?? []) reach(stage, how);
      for (const reader of fanout.nodes.subarray(fanout.start[node], fanout.start[node + 1])) {
        const type = graph.types[reader];
        const mixes = how === BOTH || (type >= Gate.xor && faninOf(graph, reader).length > 1);
        reach(reader, mixes ? BOTH : type & 1 ? TRUE + INVERTED - how : how);
      }
    }
    const reached = flipFlops.filter(({ scanIn }) => scanIn !== undefined && arrivals.has(scanIn));
    return new Map(reached.map((flop) => [flop, arrivals.get(flop.scanIn as number) as number]));
  };
}

function signInNetlist(circuit: Circuit, channels: Chain[]): string | undefined {
  const inputs = new NameIndex(circuit.inputs.map(({ name, node }) => [name, node]));
  const trace = scanPathTracer(circuit);
  for (const { scanIn = '' } of channels) {
    const pin = inputs.find(scanIn);
    const reached = pin === undefined ? [] : [...trace(pin)];
    if (reached.length > 1) return `${scanIn} feeds ${counted(reached.length, 'chain')}`;
    if (reached[0]?.[1] === BOTH) return `${scanIn} reaches ${reached[0][0].name} through XOR logic`;
  }
  return undefined;
}

/** Patterns that bypass a decompressor have a bit for each scan cell, and fail to bind for some other reason. */
function findSign(circuit: Circuit, { chains = [], declaresDecompressor }: ScanDesign): string | undefined {
  const channels = chains.filter(({ scanIn }) => scanIn !== undefined);
  const bits = channels.reduce((sum, { length }) => sum + length, 0);
  const cells = circuit.flipFlops.filter(({ scanIn }) => scanIn !== undefined).length;
  if (bits === 0 || bits === cells) return undefined;
  const sign = signInNetlist(circuit, channels) ?? (declaresDecompressor && 'the file has CompressorStructures');
  return sign ? `${sign}, and a load has ${counted(bits, 'bit')} for ${grouped(cells)} scan cells` : undefined;
}

/** Runs `bind`. If it fails because the patterns are for a decompressor, the error says so. */
export function explainingDecompressor<T>(circuit: Circuit, { design, expected }: PatternSet, bind: () => T): T {
  try {
    return bind();
  } catch (error) {
    const sign = error instanceof ScanpackError && error.code === 'bad-input' && findSign(circuit, design);
    if (!sign) throw error;
    const responses = expected ? 'the pattern file itself' : 'a simulation of these vectors';
    const lines = [
      `the patterns feed an on-chip decompressor, such as EDT or DFTMAX: ${sign}`,
      "their bits are its input, not the cells' values, so they cannot be bound to the netlist, graded or relaxed",
      `for a signature, leave out --netlist, --relax and --random, and give --responses with ${responses}`,
      'to relax or grade, have the ATPG tool write patterns for the mode that bypasses the decompressor',
    ];
    throw new ScanpackError('bad-input', lines.join('\n  '), circuit.location);
  }
}
