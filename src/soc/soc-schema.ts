/** Checks a SoC description, whether it came from a file, from flags or from a program. */
import { z } from 'zod';
import { ScanpackError, type SourceLocation } from '../base/errors.js';
import { grouped, hex32 } from '../base/numbers.js';
import { parseSize } from '../base/sizes.js';
import { didYouMean } from '../base/spelling.js';
import { CPU_NAMES } from '../chip/cpus.js';
import { REGION_KINDS } from '../chip/regions.js';
import { MAX_JOIN_LEVELS, PORT_BYTES } from '../chip/scan-port.js';
import { MAX_CHAINS, MAX_CORES, OVERFLOW_REMEDIES, type SocOptions } from './soc.js';

const MAX_RING_WORDS = 2 ** 24;

function numeric(expected: string, accepts: (value: number) => boolean, parse = parseSize): z.ZodType<number> {
  return z.preprocess(
    (given) => (typeof given === 'string' ? (parse(given) ?? given) : given),
    z.number({ error: expected }).refine(accepts, { error: expected }),
  );
}

const isWithin = (value: number, min: number, max: number): boolean =>
  Number.isInteger(value) && value >= min && value <= max;

const whole = (min: number, max: number): z.ZodType<number> =>
  numeric(`a whole number from ${min} to ${grouped(max)}`, (value) => isWithin(value, min, max));

const decimal = (min: number, max: number): z.ZodType<number> =>
  numeric(
    `a number from ${min} to ${grouped(max)}`,
    (value) => value >= min && value <= max,
    (text) => (/^\d*\.?\d+$/.test(text.trim()) ? Number(text) : undefined),
  );

const address = (highest: number): z.ZodType<number> =>
  numeric(`a multiple of 4 up to ${hex32(highest)}`, (value) => isWithin(value / 4, 0, highest / 4));

const oneOf = <const Name extends string>(names: readonly Name[]): z.ZodType<Name> =>
  z.enum(names, { error: `one of ${names.join(', ')}` });

/** A key with nothing under it, as when its lines are commented out, counts as absent. */
function section<Shape extends z.ZodRawShape>(shape: Shape): z.ZodType<z.output<z.ZodObject<Shape>> | undefined> {
  const error = (issue: z.core.$ZodRawIssue): string =>
    issue.code === 'unrecognized_keys' ? didYouMean(issue.keys[0], Object.keys(shape)) : 'a mapping of keys to values';
  return z.preprocess((given) => given ?? undefined, z.strictObject(shape, { error }).optional());
}

const region = section({
  origin: address(2 ** 32 - 4).optional(),
  size: numeric('a size such as 4096, 0x1000 or 4K, up to 4G', (value) => isWithin(value, 0, 2 ** 32)).optional(),
  waitStates: whole(0, 255).optional(),
});

const MAX_REGIONS = 1024;
const word = whole(0, 2 ** 32 - 1);
const NAME = { error: 'a name' };

/** JSON's keys are text, and YAML's become text. */
const reads = z.record(z.string(), word, { error: 'a mapping of offsets to bits' }).transform((given) => {
  const entries = Object.entries(given).map(([offset, bits]) => [parseSize(offset) ?? offset, bits]);
  return Object.fromEntries(entries) as Record<string, number>;
});

const furtherRegion = section({
  name: z.string(NAME).regex(/^\P{Cc}+$/u, NAME),
  kind: oneOf(REGION_KINDS),
  origin: address(2 ** 32 - 4),
  size: numeric('a multiple of 4 such as 4096, 0x1000 or 4K', (value) => isWithin(value / 4, 1, 2 ** 30)),
  waitStates: whole(0, 255).optional(),
  reads: reads.optional(),
}).superRefine((given, context) => {
  const refuse = (message: string, ...path: string[]): void => context.addIssue({ code: 'custom', message, path });
  if (!given) return refuse('a region with a name, a kind, an origin and a size');
  if (given.reads && given.kind !== 'registers') return refuse('registers, since the region has reads', 'kind');
  const fits = (offset: string): boolean => isWithin(Number(offset) / 4, 0, given.size / 4 - 1);
  if (!Object.keys(given.reads ?? {}).every(fits)) refuse('keyed by multiples of 4 below the size', 'reads');
});

const regionCount = { error: `a list of up to ${grouped(MAX_REGIONS)} regions` };

const peripheral = z.object({
  name: z.string(),
  origin: address(2 ** 32 - 4),
  size: whole(4, 2 ** 32),
  registers: z.array(z.object({ name: z.string(), offset: z.number(), bytes: z.number(), reset: z.number() })),
});

const timer = section({
  mtime: address(2 ** 32 - 8).optional(),
  mtimecmp: address(2 ** 32 - 8).optional(),
  msip: address(2 ** 32 - 4).optional(),
  divider: whole(1, 2 ** 24).optional(),
}).refine(
  (given) =>
    given?.mtime !== undefined ? given.mtimecmp !== undefined : (given?.mtimecmp ?? given?.msip) === undefined,
  {
    error: 'a timer with both mtime and mtimecmp, or with no address',
  },
);

const chains = z.union(
  [
    whole(1, MAX_CHAINS),
    z
      .array(whole(1, 2 ** 24))
      .min(1)
      .max(MAX_CHAINS),
  ],
  {
    error: `a count from 1 to ${grouped(MAX_CHAINS)}, or a list of that many lengths`,
  },
);

const port = section({
  address: address(2 ** 32 - PORT_BYTES).optional(),
  kind: oneOf(['slices', 'serializers']).optional(),
  handshake: oneOf(['stall', 'poll']).optional(),
  shiftDivider: whole(1, 1024).optional(),
  captureDivider: whole(1, 2 ** 24).optional(),
  identity: whole(1, 2 ** 32 - 1).optional(),
  waitStates: whole(0, 255).optional(),
  chains: chains.optional(),
  joins: z
    .array(z.array(whole(0, MAX_CHAINS - 1), { error: 'a list of chains' }), { error: 'a list of levels' })
    .min(1, { error: `1 to ${MAX_JOIN_LEVELS} levels` })
    .max(MAX_JOIN_LEVELS, { error: `1 to ${MAX_JOIN_LEVELS} levels` })
    .optional(),
  twoWay: z.boolean({ error: 'true or false' }).optional(),
  compactor: z.string({ error: 'the name of a compactor' }).optional(),
  compactorParams: z.record(z.string(), whole(0, 2 ** 24), { error: 'a mapping of names to numbers' }).optional(),
});

function oneOrSeveral(what: string): z.ZodType<string[] | undefined> {
  const wanted = { error: `${what}, or a list of them` };
  return z.preprocess(
    (given) => (typeof given === 'string' ? [given] : given),
    z.array(z.string(wanted), wanted).optional(),
  );
}

const NETLIST = { error: 'the path of a netlist, or a list of them' };

const core = section({
  name: z.string({ error: 'a name' }).min(1, { error: 'a name' }),
  patterns: z.string({ error: 'the path of a pattern file' }).optional(),
  netlist: z.union([z.string(), z.array(z.string(NETLIST)).min(1, NETLIST)], NETLIST).optional(),
  liberty: oneOrSeveral('the path of a Liberty file'),
  cells: oneOrSeveral('the path of a cell library'),
  top: z.string({ error: 'the name of a module' }).optional(),
  blackBoxes: oneOrSeveral('the name of a module'),
  hold: z
    .record(z.string(), z.literal([0, 1], { error: '0 or 1' }), { error: 'a mapping of pins to 0 or 1' })
    .optional(),
  capturePeriod: decimal(0.001, 1_000_000).optional(),
  gateDelay: decimal(0.001, 1_000_000).optional(),
  sdf: z.string({ error: 'the path of an SDF file' }).optional(),
  sdc: oneOrSeveral('the path of an SDC file'),
  protocol: z.string({ error: 'the path of a STIL file' }).optional(),
  wrapper: z.string({ error: 'the path of the wrapper.json that insert wrote' }).optional(),
  port,
}).refine((given) => (given?.patterns ?? given?.netlist) !== undefined, {
  error: 'a core with a name, and patterns or a netlist',
});

const coreCount = { error: `a list of 1 to ${MAX_CORES} cores` };

const socSchema = section({
  cpu: oneOf(CPU_NAMES).optional(),
  cpuMhz: decimal(0.001, 100_000).optional(),
  rom: region,
  ram: region,
  regions: z.preprocess(
    (given) => given ?? undefined,
    z.array(furtherRegion, regionCount).max(MAX_REGIONS, regionCount).optional(),
  ),
  svd: z.string({ error: 'the path of a CMSIS-SVD file' }).optional(),
  peripherals: z.array(peripheral, { error: 'what readSoc makes of svd' }).optional(),
  timer,
  priorityBits: whole(3, 8).optional(),
  port,
  tester: section({
    mhz: decimal(0.001, 100_000).optional(),
    channels: whole(1, 1024).optional(),
    ring: whole(1, MAX_RING_WORDS).optional(),
    onOverflow: oneOf(OVERFLOW_REMEDIES).optional(),
    margin: decimal(0, 1000).optional(),
  }),
  cores: z.array(core, coreCount).min(1, coreCount).max(MAX_CORES, coreCount).nullish(),
});

export type KeyPath = readonly PropertyKey[];

/** How the description's source names a key, and where the key, or else its value, stands. */
export interface SocSource {
  code: 'usage' | 'bad-input';
  nameOf?(path: KeyPath): string | undefined;
  locate?(path: KeyPath, part: 'key' | 'value'): SourceLocation;
}

function spell(value: unknown): string {
  const text = JSON.stringify(value) ?? 'nothing';
  return text.length > 40 ? `${text.slice(0, 37)}...` : text;
}

export function checkSocOptions(given: unknown, source: SocSource = { code: 'usage' }): SocOptions {
  const parsed = socSchema.safeParse(given);
  if (parsed.success) return { ...parsed.data, cores: parsed.data?.cores ?? undefined } as SocOptions;

  const [issue] = parsed.error.issues.toSorted(
    (a, b) => Number(b.code === 'unrecognized_keys') - Number(a.code === 'unrecognized_keys'),
  );
  if (issue.code === 'unrecognized_keys') {
    const path = [...issue.path, issue.keys[0]];
    throw new ScanpackError(
      source.code,
      `unknown key ${spell(path.join('.'))}\n  ${issue.message}`,
      source.locate?.(path, 'key'),
    );
  }
  const value = issue.path.reduce((outer, key) => (outer as Record<PropertyKey, unknown>)?.[key], given);
  const name = source.nameOf?.(issue.path) ?? (issue.path.join('.') || 'a SoC description');
  throw new ScanpackError(
    source.code,
    `${name} must be ${issue.message}, not ${spell(value)}`,
    source.locate?.(issue.path, 'value'),
  );
}
