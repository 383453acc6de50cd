/**
 * Which flip-flops a fault needs enhanced. A launch cell can give any bit, and so can an input that inverts what the
 * flip-flop captures. With such an input for each, one model serves for every choice: the others are held at 0.
 */
import type { FaultTable } from '../../faults/fault-table.js';
import { type Circuit, faninOf, Gate, packGraph } from '../../simulation/circuit.js';
import type { ScanModel } from '../../simulation/scan-model.js';
import { TestSearch } from '../search/test-search.js';

/** A search that gives up only leaves a flip-flop needed. */
const CONFLICTS = { patient: 100, hasty: 3 };
/** About a second. Once so many steps have gone into searches that gave up, the rest are hasty. */
const PATIENCE = 4e7;

/** Its nodes keep their numbers, and its last inputs are the new ones. */
export function withInvertingInputs(circuit: Circuit): Circuit {
  const { graph, flipFlops, inputs, netNames, modules } = circuit;
  const inputOf = (flop: number): number => graph.size + 2 * flop;
  const added = flipFlops.flatMap(({ next }, flop) => [[], [next, inputOf(flop)]]);
  const types = [...graph.types, ...flipFlops.flatMap(() => [Gate.source, Gate.xor])];
  const ofNode = new Int32Array(types.length);
  ofNode.set(modules.ofNode);
  return {
    ...circuit,
    graph: packGraph(types, (node) => (node < graph.size ? [...faninOf(graph, node)] : added[node - graph.size])),
    inputs: [...inputs, ...flipFlops.map(({ name }, flop) => ({ name: `invert ${name}`, node: inputOf(flop) }))],
    flipFlops: flipFlops.map((each, flop) => ({ ...each, next: inputOf(flop) + 1 })),
    netNames: types.map((_, node) => netNames[node]),
    modules: { ...modules, ofNode },
  };
}

/** Flip-flops go by their places in the circuit. */
export class NeedFinder {
  private readonly search: TestSearch;
  /** By the cell of its inverting input. */
  private readonly flopOf = new Map<number, number>();
  private wastedSteps = 0;

  /** `model` is for launch on capture, of a circuit with inverting inputs. */
  constructor(model: ScanModel, faults: FaultTable) {
    this.search = new TestSearch(model, faults);
    const first = model.circuit.inputs.length - model.circuit.flipFlops.length;
    for (const [column, cell] of model.cells.entries()) {
      if (cell.role === 'input' && cell.cycle === 0 && cell.input >= first) this.flopOf.set(column, cell.input - first);
    }
  }

  /** Flip-flops that suffice for the fault. It does without as many as it can, those of the highest `rank` first. */
  find(fault: number, rank: ArrayLike<number>, favoured: number): number[] | undefined {
    this.search.focus(fault);
    let needed = this.inverted((flop) => rank[flop] < favoured) ?? this.inverted(() => true);
    const kept = new Set<number>();
    while (needed?.some((flop) => !kept.has(flop))) {
      const allowed: number[] = needed;
      const last = allowed.filter((flop) => !kept.has(flop)).reduce((a, b) => (rank[a] > rank[b] ? a : b));
      const bound = Math.min(favoured, rank[last]);
      const fewer = this.inverted((flop) => flop !== last && (rank[flop] < bound || allowed.includes(flop)));
      if (fewer) needed = fewer;
      else kept.add(last);
    }
    return needed;
  }

  /** The flip-flops that some test inverts, if there is one which inverts only allowed ones. */
  private inverted(isAllowed: (flop: number) => boolean): number[] | undefined {
    const { search, flopOf } = this;
    const also: number[] = [];
    for (const [cell, flop] of flopOf) if (!isAllowed(flop)) also.push(2 * (cell + 1) + 1);
    const conflicts = this.wastedSteps < PATIENCE ? CONFLICTS.patient : CONFLICTS.hasty;
    const before = search.network.steps;
    const outcome = search.within(search.blank, { nodes: Number.POSITIVE_INFINITY, conflicts, also });
    if (outcome === 'given-up') this.wastedSteps += search.network.steps - before;
    if (outcome !== 'found') return undefined;
    return search.bits.flatMap((bit) => (bit & 1 ? (flopOf.get(bit >> 1) ?? []) : []));
  }
}
