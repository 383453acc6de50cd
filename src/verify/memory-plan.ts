/** Fits an image to the SoC: how large ROM and RAM are, whether it overflows them, and where its variables lie. */
import type { EntryCall, MachineRun, Memory } from '../../emulator/machine.js';
import { hex32 } from '../base/numbers.js';
import { isArm } from '../chip/cpus.js';
import type { AddressRange, ImageSymbol, Segment } from '../chip/memory.js';
import type { Section } from '../image/image.js';
import { type RegionOverflow, regionOverflowError } from '../image/region-overflow.js';
import { roomIn } from '../soc/resolve-soc.js';
import type { Region, Soc } from '../soc/soc.js';
import { planEntry } from './entry-call.js';
import type { VerifyJob } from './job.js';
import { checkOneRom, checkPlacement, checkRegion, describeStray, endOf, holds, rangeOf } from './placement.js';

/** For firmware that does not say how much RAM it uses. */
const GENEROUS_RAM_BYTES = 2 ** 24;
const MAX_RAM_BYTES = 2 ** 28;
/** Images with scanpack's start-up reserve all that they use, and get no more, so that an overrun shows. */
const OWN_START_UP = 'scanpack_reset';

export interface MemoryPlan {
  rom: Memory;
  ram: Memory;
  /** What is loaded into ROM, and for an entry function its variables. */
  segments: Segment[];
  /** What the file would load into RAM, which nothing on the chip does. */
  unloaded: AddressRange[];
  /** Sections of variables that lie in no RAM. They do no harm until they are used. */
  strays: Section[];
  entry?: EntryCall;
  data: AddressRange[];
  romBytes: number;
  ramBytes(run: MachineRun): number;
}

const totalSize = (ranges: AddressRange[]): number => ranges.reduce((sum, { size }) => sum + size, 0);
const wholeWords = (bytes: number): number => 4 * Math.ceil(bytes / 4);
const namesStack = ({ name }: { name: string }): boolean => /stack/i.test(name);

function extent(ranges: AddressRange[], origin: number): number {
  return ranges.reduce((bytes, range) => Math.max(bytes, endOf(range) - origin), 0);
}

/** From a region's origin to whatever comes next in the address space. */
function roomOf(soc: Soc, region: Region): AddressRange {
  return { address: region.origin, size: roomIn(soc, { ...region, size: undefined }) };
}

function checkFit(
  job: VerifyJob,
  name: RegionOverflow['region'],
  needed: number,
  region: Region,
  room: AddressRange,
): void {
  const size = region.size ?? room.size;
  if (needed <= size) return;
  const detail = `counted from ${hex32(region.origin)}${describeStray(job.image, room, size)}`;
  throw regionOverflowError([{ region: name, needed, room: size }], detail);
}

function furtherMemories({ regions = [] }: Soc, wanted: 'ram' | 'rom'): (AddressRange & { name: string })[] {
  return regions
    .filter(({ kind }) => kind === wanted)
    .map(({ name, origin, size }) => ({ name, address: origin, size }));
}

function lyingIn<Part extends { address: number }>(memories: AddressRange[], parts: Part[]): Part[] {
  return parts.filter(({ address }) => memories.some((memory) => holds(memory, address)));
}

function stackTopInVectorTable({ image, soc }: VerifyJob): number | undefined {
  const bytes = image.segments.find(({ address }) => address === soc.rom.origin)?.bytes;
  return isArm(soc.cpu) && bytes && bytes.length >= 4 ? Buffer.from(bytes.subarray(0, 4)).readUInt32LE() : undefined;
}

/**
 * A stack may be an array in `.bss`, or room that the linker script leaves there. Only the other variables of such a
 * section are data.
 */
function dataIn(section: Section, symbols: ImageSymbol[], stackTops: number[], ramEnd: number): AddressRange[] {
  if (/stack|heap/i.test(section.name)) return [];
  const variables = symbols.filter(({ kind, address }) => kind === 'object' && holds(section, address));
  if (!variables.some(namesStack) && !stackTops.some((top) => holds(section, top - 1))) return [section];
  // A top that the linker script names, or that is the end of RAM, was not meant to lie in a variable.
  const arrayTops = stackTops.filter(
    (top) => top !== ramEnd && !symbols.some((symbol) => namesStack(symbol) && symbol.address === top),
  );
  return variables.filter((variable) => !namesStack(variable) && !arrayTops.some((top) => holds(variable, top - 1)));
}

export function hasOwnStartUp({ image }: VerifyJob): boolean {
  return image.symbols.some(({ name }) => name === OWN_START_UP);
}

/** `stackTop` is where the firmware puts its stack, if that is known. */
export function planMemory(job: VerifyJob, stackTop = stackTopInVectorTable(job)): MemoryPlan {
  const { image, soc, tester } = job;
  const romRoom = roomOf(soc, soc.rom);
  const ramRoom = roomOf(soc, soc.ram);
  const [otherRoms, otherRams] = [furtherMemories(soc, 'rom'), furtherMemories(soc, 'ram')];
  checkPlacement(job, [romRoom, ramRoom, ...otherRoms, ...otherRams]);
  for (const region of [...otherRoms, ...otherRams]) checkRegion(image, region);
  const segments = image.segments.filter(({ address }) => holds(romRoom, address));
  if (soc.rom.size === undefined) checkOneRom(image, segments);
  const romBytes = extent(segments.map(rangeOf), soc.rom.origin);
  checkFit(job, 'ROM', romBytes, soc.rom, romRoom);

  const unloaded = lyingIn([ramRoom, ...otherRams], image.segments.map(rangeOf));
  const sections = lyingIn([ramRoom, ...otherRams], image.sections);
  const ring = tester ? [{ address: tester.ringAddress, size: 4 * tester.ringWords }] : [];
  const reservedBytes = extent([...lyingIn([ramRoom], [...sections, ...unloaded]), ...ring], soc.ram.origin);
  checkFit(job, 'RAM', reservedBytes, soc.ram, ramRoom);

  const stackLabels = image.symbols.filter((symbol) => symbol.kind === 'label' && namesStack(symbol));
  const stackTops = stackLabels.map(({ address }) => address);
  if (stackTop !== undefined) stackTops.push(stackTop);
  const wanted = stackTops.map((top) => top - soc.ram.origin).filter((bytes) => bytes <= MAX_RAM_BYTES);
  const generous = wanted.reduce((a, b) => Math.max(a, b), Math.max(reservedBytes, GENEROUS_RAM_BYTES));
  const exact = hasOwnStartUp(job);
  const memory = (region: Region, room: AddressRange, needed: number): Memory => ({
    address: region.origin,
    size: region.size ?? Math.min(wholeWords(needed), room.size),
    waitStates: region.waitStates,
  });
  const rom = memory(soc.rom, romRoom, romBytes);
  const ram = memory(soc.ram, ramRoom, exact ? reservedBytes : generous);

  const data = sections.flatMap((section) => dataIn(section, image.symbols, stackTops, endOf(ram)));
  const heapBytes = totalSize(sections.filter((section) => /heap/i.test(section.name) && !namesStack(section)));
  const ramBytes = ({ peakStackBytes, ramTouchedBytes }: MachineRun): number =>
    Math.max(
      exact ? reservedBytes : totalSize(sections),
      totalSize(data) + heapBytes + peakStackBytes,
      ramTouchedBytes,
    );
  const strays = image.sections.filter((section) => section.kind === 'reserved' && !sections.includes(section));
  const plan = { rom, ram, unloaded, strays, data, romBytes, ramBytes };
  const inRom = [...segments, ...lyingIn(otherRoms, image.segments)];
  if (job.entry === undefined) return { ...plan, segments: inRom };

  // A label such as `__stack_limit` is no top, so the highest counts, unless start-up has shown where the stack is.
  const tops = [...stackLabels.map(({ address }) => address).sort((a, b) => a - b), stackTop ?? 0];
  const { call, variables } = planEntry(image, job.entry, [ram, ...otherRams], tops, ring);
  return { ...plan, segments: [...inRom, ...variables], unloaded: [], entry: call };
}
