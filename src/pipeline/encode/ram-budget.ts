/** The RAM that an encoder may plan with. It is the same for every CPU, and so is the payload. */
import { BASE_CPUS } from '../../chip/cpus.js';
import type { Format } from '../../coding/format.js';
import { loadStub } from '../../image/stubs.js';
import type { Soc } from '../../soc/soc.js';
import { ringBytes } from '../../stream/ring-layout.js';

const STRICTEST_STACK_ALIGNMENT = 16;

/** An optional part counts only with a tester, since without one no payload that uses it plans with the RAM. */
function deepestStack({ name, usesOptionalPart }: Format, streamed: boolean): number {
  const targets = BASE_CPUS.flatMap((cpu) =>
    [false, true].map((polled) => ({ cpu, polled, streamed, windowed: false })),
  );
  const basic = usesOptionalPart ? targets.map((target) => ({ ...target, basic: true })) : targets;
  return Math.max(...[...basic, ...(streamed ? targets : [])].map((target) => loadStub(name, target).stackBytes));
}

export function ramBudget(format: Format, { ram, tester }: Soc): number {
  if (ram.size === undefined) return Number.POSITIVE_INFINITY;
  const stack = deepestStack(format, tester !== undefined);
  // While a table is in use, the next one arrives in the ring.
  const ring = tester ? ringBytes(tester.ring ?? Math.floor(Math.max(0, ram.size - stack) / 16)) : 0;
  const stackTop = STRICTEST_STACK_ALIGNMENT * Math.ceil((ring + stack) / STRICTEST_STACK_ALIGNMENT);
  return Math.max(0, ram.size - stackTop);
}
