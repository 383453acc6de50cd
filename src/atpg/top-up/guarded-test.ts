/** The bits of a vector that show a fault at one point of the response, with the unknowns near it held back. */
import { getBit, setBit } from '../../base/bits.js';
import { type CubeSet, createCubes } from '../../patterns/cube-set.js';
import { Gate, type Graph } from '../../simulation/circuit.js';
import { evaluateFaulty, isSite, nodeBeforeLaunch } from '../../simulation/fault-sites.js';
import { createRails, evaluate, loadLanes, type Rails } from '../../simulation/rails.js';
import type { ScanModel } from '../../simulation/scan-model.js';
import { OUTPUT, type StuckAt } from '../../simulation/stuck-at.js';
import { controlCells } from '../relax/test-finder.js';

/** 1 for the nodes that some vector may leave unknown. */
export function markExposed({ size, types, faninStart, fanin }: Graph): Uint8Array {
  const exposed = new Uint8Array(size);
  for (let node = 0; node < size; node++) {
    if (types[node] === Gate.unknown) exposed[node] = 1;
    for (let edge = faninStart[node]; edge < faninStart[node + 1]; edge++) exposed[node] |= exposed[fanin[edge]];
  }
  return exposed;
}

function simulateOne(model: ScanModel, vector: CubeSet, fault?: StuckAt): Rails {
  const { graph } = model;
  const rails = createRails(graph);
  loadLanes(rails, vector, 0);
  for (let node = vector.cells; node < graph.size; node++) {
    if (fault) evaluateFaulty(model, rails, node, fault);
    else evaluate(graph, rails, node);
  }
  return rails;
}

/** What a node has to keep. Any fill gives a known value to a node that is not exposed. */
const Need = { nothing: 0, known: 1, value: 2 } as const;

/** Traces `needs` back to the cells. `needs` comes back with all that was needed on the way. */
function traceBack(model: ScanModel, exposed: Uint8Array, rails: Rails, needs: Uint8Array, fault?: StuckAt): void {
  const { size, types, faninStart, fanin } = model.graph;
  for (let node = size - 1; node >= model.cells.length; node--) {
    const need = needs[node];
    const isKnown = (rails[2 * node] | rails[2 * node + 1]) & 1;
    if (need === Need.nothing || !isKnown || (need === Need.known && !exposed[node])) continue;
    const stuck = fault && isSite(model, fault, node) ? fault : undefined;
    const controlling = types[node] < Gate.xor ? types[node] >> 1 : undefined;
    if (stuck && (stuck.pin === OUTPUT || stuck.value === controlling)) continue;
    const inputs = [...fanin.subarray(faninStart[node], faninStart[node + 1])].filter((_, pin) => pin !== stuck?.pin);
    const deciding = controlling === undefined ? [] : inputs.filter((input) => rails[2 * input + controlling] & 1);
    const areAllKnown = inputs.every((input) => (rails[2 * input] | rails[2 * input + 1]) & 1);
    if (deciding.length === 0 || (need === Need.known && areAllKnown)) {
      for (const input of inputs) needs[input] = Math.max(needs[input], need);
    } else {
      // An earlier node tends to depend on fewer cells.
      needs[deciding.find((input) => needs[input] === Need.value) ?? Math.min(...deciding)] = Need.value;
    }
  }
}

/**
 * `vector` is one without X bits, in which the fault inverts the node `shownAt`. However the result is filled, it does
 * so too, and those of `guarded` that `vector` leaves known stay known, with the fault and without.
 */
export function guardedTest(
  model: ScanModel,
  exposed: Uint8Array,
  vector: CubeSet,
  fault: StuckAt,
  shownAt: number,
  guarded: readonly number[],
): CubeSet {
  const cube = createCubes(1, vector.cells);
  for (const stuck of [undefined, fault]) {
    const needs = new Uint8Array(model.graph.size);
    for (const node of guarded) needs[node] = Need.known;
    for (const cell of controlCells(model)) needs[cell] = Need.value;
    needs[shownAt] = Need.value;
    if (fault.isSlow) needs[nodeBeforeLaunch(model, fault)] = Need.value;
    traceBack(model, exposed, simulateOne(model, vector, stuck), needs, stuck);
    for (let cell = 0; cell < vector.cells; cell++) {
      if (needs[cell] !== Need.value) continue;
      setBit(cube.care, cell);
      if (getBit(vector.value, cell)) setBit(cube.value, cell);
    }
  }
  return cube;
}
