/**
 * The example's timer behind a bare port, in chains of any lengths that each have a clock enable: what `insert` does not
 * write, and serializers need. Each flip-flop becomes a `scan_cell`, and each input gets one.
 */
import type { Module, VerilogExpression, WireReference } from '../../src/netlist/design.js';
import { addInstance, addPort, addWire, replaceReferences, wireReference } from '../../src/netlist/edit.js';
import { readVerilog } from '../../src/netlist/verilog/read-verilog.js';
import { writeVerilog } from '../../src/netlist/verilog/write-verilog.js';
import type { ScanModel } from '../../src/simulation/scan-model.js';
import { SourceText } from '../../src/text/source.js';

/** What a scan cell drives, and what it captures. */
interface Storage {
  q: WireReference;
  d: VerilogExpression;
}

/** As the scan model names a bit. */
const bitName = ({ name, select }: WireReference): string => (select ? `${name}[${select.left}]` : name);
const flatName = ({ name, select }: WireReference): string => (select ? `${name}_${select.left}` : name);

function bitsOf(module: Module, name: string): WireReference[] {
  const range = module.wires.get(name)?.range;
  if (!range) return [wireReference(name)];
  const lowest = Math.min(range.left, range.right);
  return Array.from({ length: Math.abs(range.left - range.right) + 1 }, (_, bit) => wireReference(name, lowest + bit));
}

/** In test mode the logic reads a wrapper cell in place of each input but the clock. Gives the cells by input. */
function wrapInputs(module: Module, inputs: string[], testMode: VerilogExpression): Map<string, Storage> {
  const inside = new Map(
    inputs.map((name) => [name, addWire(module, `${name}_in`, module.wires.get(name)?.range).name]),
  );
  const seenInside = (wire: WireReference): WireReference => ({ ...wire, name: inside.get(wire.name) ?? wire.name });
  replaceReferences(module, seenInside);
  const wrapper = new Map<string, Storage>();
  for (const pin of inputs.flatMap((name) => bitsOf(module, name))) {
    const held = addWire(module, `${flatName(pin)}_held`);
    const value: VerilogExpression = { kind: 'choice', condition: testMode, whenTrue: held, whenFalse: pin };
    module.items.push({ kind: 'assign', target: seenInside(pin), value });
    wrapper.set(bitName(pin), { q: held, d: held });
  }
  return wrapper;
}

/** Gives them by the bit that they drove. */
function removeFlipFlops(module: Module): Map<string, Storage> {
  const flipFlops = new Map<string, Storage>();
  for (const item of module.items) {
    if (item.kind !== 'always') continue;
    const { body } = item;
    if (body.kind !== 'assign' || body.target.kind !== 'wire') throw new Error('only plain flip-flops can be stitched');
    flipFlops.set(bitName(body.target), { q: body.target, d: body.value });
  }
  module.items = module.items.filter((item) => item.kind !== 'always');
  return flipFlops;
}

/** The cells are in the order of the patterns' columns, and a chain's first cell is the one at its scan-out. */
export function stitch(netlist: string, { circuit, cells }: ScanModel, chainLengths: number[]): string {
  const design = readVerilog([new SourceText('core.v', Buffer.from(netlist))], new Map());
  const { top } = design;
  const clock = wireReference('clk');
  const inputs = top.ports.filter(({ name, direction }) => direction === 'input' && name !== clock.name);

  top.name += '_scan';
  const perChain = { left: chainLengths.length - 1, right: 0 };
  const testMode = addPort(top, 'input', 'test_mode');
  const scanEnable = addPort(top, 'input', 'scan_enable');
  addPort(top, 'input', 'clock_enable', perChain);
  addPort(top, 'input', 'scan_in', perChain);
  addPort(top, 'output', 'scan_out', perChain);

  const wrapper = wrapInputs(
    top,
    inputs.map((port) => port.name),
    testMode,
  );
  const flipFlops = removeFlipFlops(top);
  const unstitched = cells.map((cell, column) => {
    if (cell.role === 'scan') return flipFlops.get(cell.flop.name) as Storage;
    if (cell.role === 'input') return wrapper.get(circuit.inputs[cell.input].name) as Storage;
    throw new Error(`column ${column} is neither an input nor a flip-flop`);
  });
  for (const [number, length] of chainLengths.entries()) {
    const chain = unstitched.splice(0, length);
    top.items.push({ kind: 'assign', target: wireReference('scan_out', number), value: chain[0].q });
    for (const [place, { q, d }] of chain.entries()) {
      addInstance(top, 'scan_cell', `${flatName(q)}_cell`, {
        clk: clock,
        clock_enable: wireReference('clock_enable', number),
        scan_enable: scanEnable,
        scan_in: chain[place + 1]?.q ?? wireReference('scan_in', number),
        d,
        q,
      });
    }
  }
  const heading = `// core.v with scan chains of ${chainLengths.join(', ')} cells.`;
  return `${heading}\n${writeVerilog(design)}`;
}
