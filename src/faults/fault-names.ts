/** Faults as users write and read them. */
import { ScanpackError } from '../base/errors.js';
import { listNames, suggestNames } from '../base/similar-names.js';
import { type Circuit, findFanout } from '../simulation/circuit.js';
import { NameIndex } from '../simulation/name-index.js';
import { OUTPUT, type StuckAt } from '../simulation/stuck-at.js';
import { type FaultRows, type FaultTable, faultAt } from './fault-table.js';

const FAULTS_NAMED = 3;

/** By the value that the line is stuck at, or is slow to leave. */
const STUCK = ['0', '1'];
const SLOW = ['rise', 'fall'];
/** As other tools shorten slow-to-rise and slow-to-fall. */
const SLOW_ELSEWHERE = ['str', 'stf'];

/** Reads `NET/0`, `NET/1`, `NET/rise` or `NET/fall`. */
export function parseFault({ circuit }: { circuit: Circuit }, text: string): StuckAt {
  const [, name, kind] = /^(.+)\/(\w+)$/.exec(text) ?? [];
  const kinds = [STUCK, SLOW, SLOW_ELSEWHERE].find((each) => each.includes(kind));
  if (!kinds)
    throw new ScanpackError(
      'usage',
      `a fault is written NET/0 or NET/1, or NET/rise or NET/fall for a slow net, not \`${text}\``,
    );
  const node = circuit.nets.get(name) ?? new NameIndex(circuit.nets).find(name);
  if (node !== undefined)
    return { node, pin: OUTPUT, value: kind === kinds[1] ? 1 : 0, ...(kinds !== STUCK && { isSlow: true }) };
  const cause = `${circuit.name} has no net ${name}${suggestNames(name, circuit.nets.keys())}`;
  throw new ScanpackError('usage', cause, circuit.location);
}

/** Gives the function that writes `NET/0`, as `parseFault` reads it, or `NET/0 into SINK` for a pin. */
export function faultNamer({ graph, netNames, flipFlops, outputs }: Circuit): (fault: StuckAt) => string {
  const { start, nodes } = findFanout(graph);
  const ends = new Map(outputs.map(({ node, name }) => [node, name]));
  for (const { name, next, clock = next, value } of flipFlops) {
    for (const node of [next, clock, value]) ends.set(node, name);
  }
  /** The net, flip-flop or output that a node inside a cell leads to. */
  const sinkName = (from: number): string => {
    for (let node = from; ; node = nodes[start[node]]) {
      const name = netNames[node] ?? ends.get(node);
      if (name !== undefined || start[node] === start[node + 1]) return name ?? 'an open pin';
    }
  };
  return ({ node, pin, value, isSlow }) => {
    const kind = (isSlow ? SLOW : STUCK)[value];
    return pin === OUTPUT
      ? `${netNames[node]}/${kind}`
      : `${netNames[graph.fanin[graph.faninStart[node] + pin]]}/${kind} into ${sinkName(node)}`;
  };
}

export function describeFault({ circuit }: { circuit: Circuit }, fault: StuckAt): string {
  return faultNamer(circuit)(fault);
}

/** Names the first few. */
export function listFaults(model: { circuit: Circuit }, faults: FaultTable, rows: FaultRows): string {
  // One more than is named, so that the list shows that it goes on.
  const names = Array.from(rows.subarray(0, FAULTS_NAMED + 1), (row) => describeFault(model, faultAt(faults, row)));
  return listNames(names, FAULTS_NAMED);
}
