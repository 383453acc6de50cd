/** What a search found out about the faults that it did not detect, in a form that a manifest can keep. */
import { createHash } from 'node:crypto';
import type { Circuit } from '../simulation/circuit.js';
import { FaultStatus, type FaultTable, rowsWithStatus } from './fault-table.js';

const STATUSES = ['untestable', 'constrained', 'aborted'] as const;

/** Rows of the fault table. */
export interface Proofs extends Record<(typeof STATUSES)[number], number[]> {
  /** A digest of the circuit and its fault table. The rows mean nothing for any other. */
  circuit: string;
}

function digestOf(circuit: Circuit, { nodes, pins, values }: FaultTable): string {
  const { graph, inputs, outputs, flipFlops, latches, cuts } = circuit;
  const hash = createHash('sha256');
  for (const column of [graph.types, graph.faninStart, graph.fanin, nodes, pins, values])
    hash.update(column as Uint8Array);
  for (const part of [inputs, outputs, flipFlops, latches, cuts].flat()) hash.update(JSON.stringify(part));
  if (circuit.late) hash.update(JSON.stringify([circuit.late.steps, circuit.late.flipFlops, circuit.late.outputs]));
  return hash.digest('hex');
}

export function proofsOf(circuit: Circuit, faults: FaultTable): Proofs {
  const [untestable, constrained, aborted] = STATUSES.map((name) => [...rowsWithStatus(faults, FaultStatus[name])]);
  return { circuit: digestOf(circuit, faults), untestable, constrained, aborted };
}

export function areProofsFor(proofs: Proofs, circuit: Circuit, faults: FaultTable): boolean {
  return proofs.circuit === digestOf(circuit, faults);
}

/** Only `undetected` faults change, so no proof can take anything from what was simulated. */
export function withProofs(graded: FaultTable, proofs: Proofs | undefined): FaultTable {
  if (!proofs) return graded;
  const status = graded.status.slice();
  for (const name of STATUSES) {
    for (const row of proofs[name]) if (status[row] === FaultStatus.undetected) status[row] = FaultStatus[name];
  }
  return { ...graded, status };
}
