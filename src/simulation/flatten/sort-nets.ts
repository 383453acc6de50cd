/**
 * Puts the driven nets in order, each after those that it reads, and cuts every loop on the way. The net at a cut
 * becomes a source, and its gate drives a new net that nothing reads. A loop is cut at a pin of a latch or at an
 * asynchronous pin if it has one, since it is then no combinational loop.
 */
import { IntList } from '../../base/int-list.js';
import type { Net } from './builder.js';

export interface NetsToSort {
  readonly netCount: number;
  /** Of a root; undefined past the last, and for a net that nothing drives. */
  inputAt(net: Net, place: number): Net | undefined;
  hasDriver(net: Net): boolean;
  root(net: Net): Net;
  /** Gives the net that the gate drives from then on. `loop` is given for a combinational loop, or its last nets. */
  cut(net: Net, loop?: Net[]): Net;
}

/** Enough of a loop to find a name in. */
const NETS_SHOWN = 64;
const DONE = -1;

/** Depth first, on a stack of its own. */
export function sortNets(nets: NetsToSort, storagePins: readonly Net[]): Int32Array {
  const count = nets.netCount;
  const order = new IntList(count);
  const isStoragePin = new Uint8Array(count);
  for (const pin of storagePins) isStoragePin[pin] = 1;
  /** 0 before a net is met, then one more than its place on the path, and at last `DONE`. */
  const depth = new Int32Array(count);
  /** For each net on the path. */
  const inputsDone: number[] = [];
  const path: Net[] = [];
  const pinsOnPath: Net[] = [];
  const cutGates: Net[] = [];

  const enter = (net: Net): void => {
    depth[net] = path.push(net);
    inputsDone[path.length - 1] = 0;
    if (isStoragePin[net]) pinsOnPath.push(net);
  };
  const leave = (): void => {
    const net = path.pop() as Net;
    depth[net] = 0;
    if (pinsOnPath.length > 0 && pinsOnPath[pinsOnPath.length - 1] === net) pinsOnPath.pop();
  };
  const cutLoopBackTo = (first: Net): void => {
    const pin = pinsOnPath.at(-1);
    if (pin !== undefined && depth[pin] >= depth[first]) {
      while (path.length > depth[pin]) leave();
      cutGates.push(nets.cut(pin));
    } else {
      const loop = path.slice(Math.max(depth[first] - 1, path.length - NETS_SHOWN));
      cutGates.push(nets.cut(path[path.length - 1], loop));
    }
  };
  const visit = (start: Net): void => {
    if (depth[start] !== DONE) enter(start);
    while (path.length > 0) {
      const net = path[path.length - 1];
      const input = nets.inputAt(net, inputsDone[path.length - 1]++);
      if (input === undefined) {
        leave();
        depth[net] = DONE;
        order.push(net);
        continue;
      }
      const root = nets.root(input);
      if (depth[root] > 0) cutLoopBackTo(root);
      else if (depth[root] !== DONE) enter(root);
    }
  };

  for (let net = 0; net < count; net++) {
    if (depth[net] !== DONE && nets.root(net) === net && nets.hasDriver(net)) visit(net);
  }
  // The list grows while it is walked.
  for (const gate of cutGates) {
    for (let place = 0, input = nets.inputAt(gate, 0); input !== undefined; input = nets.inputAt(gate, ++place)) {
      visit(nets.root(input));
    }
    order.push(gate);
  }
  return order.view();
}
