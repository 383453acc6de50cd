/** Checks on the JSON that `.spk` files and manifests have in common. */
import { z } from 'zod';
import { ScanpackError } from '../../base/errors.js';
import { MAX_JOIN_LEVELS } from '../../chip/scan-port.js';
import { LIMITS } from '../../patterns/limits.js';
import { isJoining } from '../../soc/joined-chains.js';
import { MAX_CHAINS } from '../../soc/soc.js';
import type { Stitching } from '../../soc/stitching.js';

export const count = z.int().min(0);

export const patternCountsShape = z
  .object({
    vectors: count.max(LIMITS.vectors.most),
    cells: count.min(1).max(LIMITS.cells.most),
    careBits: count,
    rawBits: count,
  })
  .refine(({ vectors, cells }) => vectors * cells <= LIMITS.totalCells.most);

export const joinsShape = z
  .array(
    z.array(count).max(MAX_CHAINS).refine(isJoining, 'each chain is fed by another or by the port, without a loop'),
  )
  .min(1)
  .max(MAX_JOIN_LEVELS);

export const geometryShape = z.object({
  kind: z.enum(['slices', 'serializers']),
  chainLengths: z.array(count.min(1)).min(1).max(MAX_CHAINS),
  joins: joinsShape.optional(),
});

export const paramsShape = z.record(z.string(), z.union([z.number(), z.string()]));
export const stitchingShape = z.object({
  order: z.array(count).optional(),
  inverted: z.array(count).optional(),
  invertingChains: z.array(count).optional(),
});

export function isPermutation(values: ArrayLike<number>, length: number): boolean {
  const seen = new Uint8Array(length);
  for (let i = 0; i < values.length; i++) seen[values[i]] = 1;
  return values.length === length && !seen.includes(0);
}

export function chainsHold(cells: number, chainLengths: readonly number[], stitching?: Stitching): boolean {
  return (
    chainLengths.reduce((sum, length) => sum + length) === cells &&
    (!stitching?.order || isPermutation(stitching.order, cells))
  );
}

export function damaged(file: string, cause: string): ScanpackError {
  return new ScanpackError('bad-input', `the file is damaged: ${cause}`, { file });
}

export function checkVersion(version: number, known: number, file: string): void {
  if (version <= known) return;
  const cause = `the file has format version ${version}, and this scanpack reads up to ${known}`;
  throw new ScanpackError('unsupported', `${cause}\n  it was written by a newer scanpack: upgrade to read it`, {
    file,
  });
}

export function parseJson(text: string, file: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    throw damaged(file, 'its JSON does not parse');
  }
}

export function parseStored<T>(shape: z.ZodType<T>, content: unknown, file: string): T {
  const parsed = shape.safeParse(content);
  if (parsed.success) return parsed.data;
  const [{ path, message }] = parsed.error.issues;
  throw damaged(file, `${path.join('.') || 'its content'}: ${message}`);
}
