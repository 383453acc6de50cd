/** Turns sorted nets into the nodes of a graph, with their names and modules. */
import { Gate, type Graph } from '../circuit.js';
import type { ModuleSpans } from './module-spans.js';
import { type NetTable, UNDRIVEN } from './net-table.js';

/** `order` has the root of each node. Gives the node of each net, or -1 for one that nothing drives or reads. */
export function numberNodes(nets: NetTable, order: Int32Array): Int32Array {
  const nodes = new Int32Array(nets.netCount).fill(-1);
  for (let node = 0; node < order.length; node++) nodes[order[node]] = node;
  for (let net = 0; net < nodes.length; net++) nodes[net] = nodes[nets.root(net)];
  return nodes;
}

export function graphOf(nets: NetTable, order: Int32Array, nodes: Int32Array): Graph {
  const { drivers } = nets;
  const types = new Uint8Array(order.length);
  const faninStart = new Int32Array(order.length + 1);
  const fanin = new Int32Array(drivers.inputCount);
  let edges = 0;
  for (let node = 0; node < order.length; node++) {
    const root = order[node];
    const driver = nets.driverOf(root);
    types[node] = driver === UNDRIVEN ? Gate.unknown : drivers.typeOf(driver);
    for (let place = 0, input = nets.inputAt(root, 0); input !== undefined; input = nets.inputAt(root, ++place)) {
      fanin[edges++] = nodes[input];
    }
    faninStart[node + 1] = edges;
  }
  return { size: order.length, types, faninStart, fanin: fanin.subarray(0, edges) };
}

export function modulesOfNodes(nets: NetTable, order: Int32Array, spans: ModuleSpans): Int32Array {
  const ofDriver = spans.modulesOfDrivers(nets.drivers.count);
  const modules = new Int32Array(order.length);
  for (let node = 0; node < order.length; node++) {
    const driver = nets.driverOf(order[node]);
    if (driver !== UNDRIVEN) modules[node] = ofDriver[driver];
  }
  return modules;
}

export interface NodeNames {
  /** The first name of each node. */
  netNames: (string | undefined)[];
  /** Every name, with its node. Few runs look a net up by name, so the map is made on first use. */
  byName: () => Map<string, number>;
}

function mapOnDemand(names: string[], nodes: number[]): NodeNames['byName'] {
  let map: Map<string, number> | undefined;
  return () => {
    map ??= names.reduce((found, name, at) => found.set(name, nodes[at]), new Map<string, number>());
    return map;
  };
}

export function nameNodes(nets: NetTable, nodes: Int32Array, size: number): NodeNames {
  const netNames = new Array<string | undefined>(size);
  const names: string[] = [];
  const namedNodes: number[] = [];
  for (let net = 0; net < nodes.length; net++) {
    if (!nets.isNamed(net) || nodes[net] < 0) continue;
    const name = nets.nameOf(net);
    netNames[nodes[net]] ??= name;
    names.push(name);
    namedNodes.push(nodes[net]);
  }
  return { netNames, byName: mapOnDemand(names, namedNodes) };
}
