/**
 * Where a fault is in a model. A stuck-at fault is in every copy of its node. A transition fault is a stuck-at fault in
 * the one copy that the capture reads, on condition that its line had the stuck value before the launch.
 */
import { evaluate, type Rails } from './rails.js';
import type { ScanModel } from './scan-model.js';
import { evaluateStuck, OUTPUT, type StuckAt } from './stuck-at.js';

export type FaultyModel = Pick<ScanModel, 'circuit' | 'graph' | 'origin' | 'transitions'>;

/** For a transition fault, the node that has its line before the launch, or -1 if it cannot show. */
export function nodeBeforeLaunch({ circuit, transitions }: FaultyModel, { node, pin }: StuckAt): number {
  if (!transitions || transitions.after[node] < 0) return -1;
  return transitions.before[pin === OUTPUT ? node : circuit.graph.fanin[circuit.graph.faninStart[node] + pin]];
}

export function isSite(model: FaultyModel, fault: StuckAt, node: number): boolean {
  if (model.origin[node] !== fault.node) return false;
  return !fault.isSlow || (model.transitions?.after[fault.node] === node && nodeBeforeLaunch(model, fault) >= 0);
}

/** Evaluates any node of the faulty circuit. Writes to its rails and to nothing else. */
export function evaluateFaulty(model: FaultyModel, rails: Rails, node: number, fault: StuckAt): void {
  const { graph } = model;
  if (!isSite(model, fault, node)) {
    evaluate(graph, rails, node);
  } else if (!fault.isSlow) {
    evaluateStuck(graph, rails, node, fault);
  } else {
    const before = 2 * nodeBeforeLaunch(model, fault);
    const [isLate, isInTime] = [rails[before + fault.value], rails[before + 1 - fault.value]];
    evaluateStuck(graph, rails, node, fault);
    const [stuckZeros, stuckOnes] = [rails[2 * node], rails[2 * node + 1]];
    evaluate(graph, rails, node);
    // Where the earlier value is unknown, the node is known only if the fault makes no difference.
    rails[2 * node] = (stuckZeros & isLate) | (rails[2 * node] & (isInTime | stuckZeros));
    rails[2 * node + 1] = (stuckOnes & isLate) | (rails[2 * node + 1] & (isInTime | stuckOnes));
  }
}
