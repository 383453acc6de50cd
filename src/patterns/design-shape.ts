/** Checks a design that comes back from a stored file. */
import { z } from 'zod';
import { LIMITS } from './limits.js';
import { LAUNCH_KINDS, type ScanDesign } from './pattern-set.js';

const count = z.int().min(0);

export const cycleConstantsShape = z.object({
  levels: z.array(z.object({ signal: z.string(), level: z.enum(['0', '1', 'Z']) })),
  pulses: z.array(z.string()),
  keeps: z.boolean().optional(),
});

const chain = z
  .object({
    name: z.string(),
    length: count.min(1).max(LIMITS.cells.most),
    cellNames: z.array(z.string()).optional(),
    invertedCells: z.array(count).optional(),
    inverting: z.boolean().optional(),
    scanIn: z.string().optional(),
    scanOut: z.string().optional(),
  })
  .refine(({ length, cellNames }) => !cellNames || cellNames.length === length, 'a chain has a name for each cell');

export const wrapperCellShape = z.object({
  signal: z.string(),
  role: z.enum(['input', 'clock', 'drive', 'cycle']),
  cycle: count.lt(LIMITS.captureCycles.most),
});

export const launchShape = z.object({
  kind: z.enum(LAUNCH_KINDS),
  outputs: z.enum(['at-capture', 'before-launch', 'none']),
});

const launchColumn = z.union([wrapperCellShape, z.object({ signal: z.string(), role: z.literal('launch') })]);

const balancedWrapper = z.object({
  chainLengths: z.array(count.min(1)),
  omitted: z.array(z.object({ signal: z.string(), cycle: count, reason: z.enum(['unread', 'unset']) })),
});

export const designShape: z.ZodType<ScanDesign> = z
  .object({
    signals: z.array(z.object({ name: z.string(), direction: z.enum(['in', 'out', 'inout']) })).optional(),
    chains: z.array(chain).optional(),
    wrapper: z.array(wrapperCellShape).optional(),
    balancedWrapper: balancedWrapper.optional(),
    declaresDecompressor: z.boolean().optional(),
    captures: z.array(cycleConstantsShape).max(LIMITS.captureCycles.most).optional(),
    launch: launchShape.extend({ columns: z.array(launchColumn).optional() }).optional(),
    shift: cycleConstantsShape.optional(),
    backwardPin: z.string().optional(),
    held: z
      .array(z.object({ signal: z.string(), level: z.enum(['0', '1']), captureOnly: z.boolean().optional() }))
      .optional(),
    setup: z.array(cycleConstantsShape.extend({ times: count.optional() })).optional(),
    orderReason: z.string().optional(),
  })
  .refine(
    ({ chains, wrapper }) => !wrapper || chains?.at(-1)?.length === wrapper.length,
    'the wrapper is the last chain',
  )
  .refine(
    ({ wrapper = [], balancedWrapper }) =>
      !balancedWrapper || balancedWrapper.chainLengths.reduce((sum, length) => sum + length, 0) === wrapper.length,
    "the wrapper's chains hold its cells",
  );

export function designFits({ chains }: ScanDesign, cells: number): boolean {
  return !chains || chains.reduce((sum, { length }) => sum + length, 0) === cells;
}
