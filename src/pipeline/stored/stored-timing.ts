/** A build's late paths, as its manifest keeps them, so that `verify` needs neither the delays nor the constraints. */
import { createHash } from 'node:crypto';
import { deflateSync, inflateSync } from 'node:zlib';
import { z } from 'zod';
import { ScanpackError } from '../../base/errors.js';
import type { Circuit } from '../../simulation/circuit.js';
import type { StoredTiming, WrapperTiming } from '../../timing/timing-options.js';

const MAX_PLAN_BYTES = 2 ** 28;

export const storedTimingShape = z.object({
  capturePeriod: z.number().positive().optional(),
  notes: z.array(z.string()),
  digest: z.string(),
  latePaths: z.string(),
}) satisfies z.ZodType<StoredTiming>;

export const wrapperTimingShape = z.object({
  shiftDivider: z.int().min(1),
  levels: z.array(z.string()),
  switching: z.array(z.string()),
  switchesAfterPulse: z.boolean(),
}) satisfies z.ZodType<WrapperTiming>;

const rows = z.array(z.array(z.int().min(-1)).min(1));
const latePathsShape = z.object({
  steps: rows,
  flipFlops: rows,
  races: rows,
  outputs: rows,
  offEdge: z.array(z.int().min(0)),
});

function digestOf({ graph, flipFlops }: Circuit, latePaths: string): string {
  const hash = createHash('sha256').update(latePaths).update(JSON.stringify(flipFlops));
  for (const column of [graph.types, graph.faninStart, graph.fanin]) hash.update(column as Uint8Array);
  return hash.digest('hex');
}

export function storeTiming(circuit: Circuit): StoredTiming | undefined {
  if (!circuit.late) return undefined;
  const { period, notes, ...plan } = circuit.late;
  const latePaths = deflateSync(JSON.stringify(plan)).toString('base64');
  return { capturePeriod: period, notes, digest: digestOf(circuit, latePaths), latePaths };
}

export function withStoredTiming(circuit: Circuit, { capturePeriod, notes, digest, latePaths }: StoredTiming): Circuit {
  if (digest !== digestOf(circuit, latePaths)) {
    const flags = capturePeriod === undefined ? '--sdc' : `--capture-period ${capturePeriod}, and any --sdf and --sdc`;
    const cause = `the manifest's late paths are not those of this netlist and these cells\n  give those of the build, or time these with ${flags}`;
    throw new ScanpackError('usage', cause, { file: circuit.location.file });
  }
  const text = inflateSync(Buffer.from(latePaths, 'base64'), { maxOutputLength: MAX_PLAN_BYTES }).toString();
  return Object.assign(circuit, { late: { ...latePathsShape.parse(JSON.parse(text)), period: capturePeriod, notes } });
}
