/** The faults that the circuit's structure alone leaves without a test: tied, blocked and unobservable ones. */
import { type Circuit, Gate, markSupport } from '../simulation/circuit.js';
import { createRails, evaluate } from '../simulation/rails.js';
import { OUTPUT } from '../simulation/stuck-at.js';
import { classifyPinFaults } from './collapse.js';
import { FaultStatus, type FaultTable, modelOf, splitByModel } from './fault-table.js';

const VARIES = 2;

function findConstants({ graph }: Circuit): Uint8Array {
  const rails = createRails(graph);
  return new Uint8Array(graph.size).map((_, node) => {
    evaluate(graph, rails, node);
    if (rails[2 * node] !== 0) return 0;
    return rails[2 * node + 1] !== 0 ? 1 : VARIES;
  });
}

/** What a flip-flop holds, scanned or not, and the pins of outputs and storage: nodes without a name or a reader. */
export function observedNodes({ graph, netNames, flipFlops, cuts }: Circuit): number[] {
  const isRead = new Uint8Array(graph.size);
  for (const input of graph.fanin) isRead[input] = 1;
  const ends = flipFlops.flatMap(({ state, value }) => (value === state ? [] : value));
  for (let node = 0; node < graph.size; node++) if (!isRead[node] && netNames[node] === undefined) ends.push(node);
  return [...ends, ...cuts.map(({ from }) => from)];
}

/** Marks those of the collapsed `faults`, unless they are marked as detected. */
export function markUntestable(circuit: Circuit, faults: FaultTable): FaultTable {
  const status = new Uint8Array(faults.size);
  let first = 0;
  for (const part of splitByModel(faults)) {
    status.set(statusesOf(circuit, part), first);
    first += part.size;
  }
  return { ...faults, status };
}

function statusesOf(circuit: Circuit, faults: FaultTable): Uint8Array {
  const model = modelOf(faults);
  const { graph } = circuit;
  const constants = findConstants(circuit);
  const ends = observedNodes(circuit);
  const hasPath = markSupport(graph, ends);
  // A constant holds whatever the varying lines carry, so no fault on one of those gets past it.
  const hasOpenPath = new Uint8Array(graph.size);
  for (const end of ends) hasOpenPath[end] = 1;
  for (let node = graph.size - 1; node >= 0; node--) {
    if (constants[node] !== VARIES) hasOpenPath[node] = 0;
    if (!hasOpenPath[node] || graph.types[node] >= Gate.source) continue;
    for (let edge = graph.faninStart[node]; edge < graph.faninStart[node + 1]; edge++) {
      hasOpenPath[graph.fanin[edge]] = 1;
    }
  }
  const { pinFaults, rows } = classifyPinFaults(circuit, model);
  const [hasNoTest, mayReachBox] = [new Uint8Array(faults.size), new Uint8Array(faults.size)];
  for (const [fault, row] of rows.entries()) {
    const [node, pin] = [pinFaults.nodes[fault], pinFaults.pins[fault]];
    const level = constants[pin === OUTPUT ? node : graph.fanin[graph.faninStart[node] + pin]];
    const isTied = model === 'transition' ? level !== VARIES : level === pinFaults.values[fault];
    if (isTied || !(level === VARIES ? hasOpenPath : hasPath)[node]) hasNoTest[row] = 1;
    // The graph lacks the pins of black boxes, so any net may lead to one.
    if (circuit.hasBlackBoxes && !isTied) mayReachBox[row] = 1;
  }
  return faults.status.map((known, row) =>
    hasNoTest[row] && !mayReachBox[row] && known !== FaultStatus.detected ? FaultStatus.untestable : known,
  );
}
