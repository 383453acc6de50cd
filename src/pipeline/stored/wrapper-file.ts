/** `wrapper.json`: the hardware that `insert` wrote, and the files that it is in. */
import { z } from 'zod';
import { readWhole } from '../../base/files/read-whole.js';
import { cycleConstantsShape, wrapperCellShape } from '../../patterns/design-shape.js';
import { LIMITS } from '../../patterns/limits.js';
import { MAX_CHAINS } from '../../soc/soc.js';
import { BUS_NAMES, MIN_SHIFT_DIVIDER, portChainCount, type Wrapper } from '../../soc/wrapper.js';
import { checkVersion, count, joinsShape, parseJson, parseStored } from './stored-shapes.js';

export const WRAPPER_FILE = 'wrapper.json';
export const WRAPPER_VERSION = 2;
export const FILE_LIST = 'files.f';
const MAX_BYTES = 2 ** 28;

export interface WrapperFile extends Wrapper {
  version: number;
  /** The core's module, and its instance in `module`. */
  top: string;
  coreInstance: string;
  /** The stitched netlist, among `files`. */
  netlist: string;
  /** Each file of the folder, with its SHA-256. */
  files: Record<string, string>;
}

/** Inside the folder, so that this file cannot make scanpack remove anything else. */
const fileName = z.string().regex(/^\w[\w.-]*$/);

const wrapperShape: z.ZodType<WrapperFile> = z
  .object({
    version: count,
    module: z.string(),
    top: z.string(),
    coreInstance: z.string(),
    bus: z.enum(BUS_NAMES),
    identity: count.min(1).lt(2 ** 32),
    shiftDivider: count.min(MIN_SHIFT_DIVIDER),
    chains: z.array(z.object({ scanIn: z.string(), scanOut: z.string(), length: count.min(1) })),
    cells: z.array(wrapperCellShape),
    cellChains: z.array(count.min(1)),
    shift: cycleConstantsShape,
    backwardPin: z.string().optional(),
    captures: z.array(cycleConstantsShape).min(1).max(LIMITS.captureCycles.most),
    atSpeed: z
      .object({
        fastScanEnable: z.string().optional(),
        launchSelect: z.string().optional(),
        pins: z.array(z.string()).optional(),
        switchesAfterPulse: z.boolean().optional(),
      })
      .optional(),
    inputs: z.array(z.string()),
    outputs: z.array(z.string()),
    joins: joinsShape.optional(),
    compactor: z.string().optional(),
    compactorParams: z.record(z.string(), count).optional(),
    netlist: fileName,
    files: z.record(fileName, z.string()),
  })
  .refine(
    ({ cells, cellChains }) => cellChains.reduce((sum, length) => sum + length, 0) === cells.length,
    "the wrapper's chains hold its cells",
  )
  .refine(({ cells, captures }) => cells.every(({ cycle }) => cycle < captures.length), 'each cell has its cycle')
  .refine(({ atSpeed, captures }) => !atSpeed || captures.length === 1, 'a launch goes with one capture cycle')
  .refine(
    (wrapper) => portChainCount(wrapper) >= 1 && portChainCount(wrapper) <= MAX_CHAINS,
    'a port drives the chains',
  );

export async function readWrapperFile(file: string): Promise<WrapperFile> {
  const content = parseJson(new TextDecoder().decode(await readWhole(file, MAX_BYTES)), file);
  checkVersion(parseStored(z.object({ version: count }), content, file).version, WRAPPER_VERSION, file);
  return parseStored(wrapperShape, content, file);
}

/** A line for each key, and for each item of a list. */
export function writeWrapperFile(wrapper: WrapperFile): string {
  const lines = Object.entries(wrapper).map(([key, value]) => {
    const isLong = Array.isArray(value) && typeof value[0] === 'object';
    const text = isLong
      ? `[\n${value.map((item) => `    ${JSON.stringify(item)}`).join(',\n')}\n  ]`
      : JSON.stringify(value);
    return `  ${JSON.stringify(key)}: ${text}`;
  });
  return `{\n${lines.join(',\n')}\n}\n`;
}
