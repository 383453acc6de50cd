/** A copy of the core with a delay behind each gate and flip-flop. `hardware/testbench/delays.v` has those delays. */
import { statementsIn } from '../insertion/editing/always-blocks.js';
import { collectModules } from '../insertion/editing/collect-modules.js';
import { Connectivity } from '../insertion/editing/connectivity.js';
import { type Elaborated, elaborate } from '../insertion/editing/elaborate.js';
import type { Net, Part, Role } from '../insertion/editing/part.js';
import { connectOutput, outputName, readOutput } from '../insertion/editing/terminals.js';
import type { Design } from '../netlist/design.js';
import { identifier } from '../netlist/verilog/names.js';

export interface TimedNetlist {
  design: Design;
  /** A line for each delayed net: its name where it is driven, a tab, and the path of its delay. */
  table: string[];
}

/** A delay would lose the strength of a tri-state driver or a pull. */
const DELAYED_ROLES: readonly Role[] = ['logic', 'buffer', 'inverter', 'flip-flop', 'latch'];

/** These keep no delay, as if the clock tree were perfectly balanced. */
function clockNets({ ports }: Elaborated, { readers }: Connectivity, clocks: ReadonlySet<string>): Set<Net> {
  const nets = new Set([...ports].flatMap(([net, { name }]) => (clocks.has(name) ? net : [])));
  for (const net of nets) {
    for (const { part } of readers.pins(net)) {
      if (part.kind.role === 'flip-flop' || part.kind.role === 'latch') continue;
      for (const output of part.outputs) if (output >= 0) nets.add(output);
    }
  }
  return nets;
}

/** A block with blocking assignments reads back what it has just written. */
function takesDelay({ scope, index, kind }: Part): boolean {
  const item = scope.original.items[index];
  const readsBack =
    item.kind === 'always' && statementsIn(item.body).some((each) => each.kind === 'assign' && each.blocking);
  return DELAYED_ROLES.includes(kind.role) && !kind.levels && !readsBack;
}

/** `design` stays as it is. `corePath` leads from the testbench to its top module. */
export function timedNetlist(design: Design, clocks: ReadonlySet<string>, corePath: string): TimedNetlist {
  const elaborated = elaborate(design);
  const nets = new Connectivity(elaborated);
  const ideal = clockNets(elaborated, nets, clocks);
  const table: string[] = [];
  for (const part of elaborated.parts.filter(takesDelay)) {
    const { scope, index, kind, outputs } = part;
    const isWire = kind.role === 'buffer' && scope.original.items[index].kind === 'assign';
    for (const place of kind.outputs.keys()) {
      if (outputs[place] < 0 || ideal.has(outputs[place]) || nets.soleDriver(outputs[place]) !== part) continue;
      const pin = { part, place };
      const [late, early, name] = [readOutput(pin), scope.addWire('early'), scope.addedName('delay')];
      connectOutput(pin, early);
      const connections = [
        { pin: 'late', value: late },
        { pin: 'early', value: early },
      ];
      scope
        .edit()
        .items.push({ kind: 'instance', type: isWire ? 'scanpack_wire' : 'scanpack_gate', name, connections });
      table.push(`${outputName(pin)}\t${[corePath, ...[...scope.path, name].map(identifier)].join('.')}\n`);
    }
  }
  return { design: collectModules(design, elaborated.scopes), table };
}
