/** Hands what the structural search gave up on to CaDiCaL. */
import type { CadicalModule } from 'cadical-wasm';
import type { AndNetwork } from './and-network.js';

/** The variables that the goals depend on. */
export function supportOf({ starts, inputs }: AndNetwork, goals: readonly number[]): Set<number> {
  const support = new Set(goals.map((goal) => goal >> 1));
  for (const gate of support) {
    for (let pin = starts[gate]; pin < starts[gate + 1]; pin++) support.add(inputs[pin] >> 1);
  }
  return support;
}

/** Gives cells' literals that make the goals true. */
export type SatSolver = (
  network: AndNetwork,
  goals: readonly number[],
  conflicts: number,
) => number[] | 'impossible' | 'given-up';

export async function loadSatSolver(): Promise<SatSolver> {
  const { Cadical, loadCadical } = await import('cadical-wasm');
  const module: CadicalModule = await loadCadical();
  return (network, goals, conflicts) => {
    const { starts, inputs, cells } = network;
    const numbers = new Map([...supportOf(network, goals)].map((variable, at) => [variable, at + 1]));
    const signed = (literal: number): number => (numbers.get(literal >> 1) as number) * (literal & 1 ? -1 : 1);
    const solver = new Cadical(module, { quiet: true });
    try {
      for (const goal of goals) solver.addClause([signed(goal)]);
      for (const [variable, number] of numbers) {
        if (variable === 0) solver.addClause([-number]);
        if (variable <= cells) continue;
        const pins = Array.from(inputs.subarray(starts[variable], starts[variable + 1]), signed);
        for (const pin of pins) solver.addClause([-number, pin]);
        solver.addClause([number, ...pins.map((pin) => -pin)]);
      }
      const status = solver.solve({ conflicts });
      if (status !== 'satisfiable') return status === 'unknown' ? 'given-up' : 'impossible';
      return [...numbers].flatMap(([variable, number]) =>
        variable > 0 && variable <= cells ? 2 * variable + Number(!solver.value(number)) : [],
      );
    } finally {
      solver.dispose();
    }
  };
}
