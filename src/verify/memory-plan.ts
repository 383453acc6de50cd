/** Fits an image to the SoC: how large ROM and RAM are, whether it overflows them, and where its variables lie. */
import type { MachineRun, Memory } from '../../emulator/machine.js';
import { ScanpackError } from '../base/errors.js';
import { counted, hex32 } from '../base/numbers.js';
import { isArm, startAddress } from '../chip/cpus.js';
import type { AddressRange, ImageSymbol, Segment } from '../chip/memory.js';
import type { Section } from '../image/image.js';
import { type RegionOverflow, regionOverflowError } from '../image/region-overflow.js';
import { roomIn } from '../soc/resolve-soc.js';
import type { Region, Soc } from '../soc/soc.js';
import type { VerifyJob } from './job.js';

/** For firmware that does not say how much RAM it uses. */
const GENEROUS_RAM_BYTES = 2 ** 24;
const MAX_RAM_BYTES = 2 ** 28;
/** Address maps keep their memories much further apart than this, and the parts of one ROM lie much closer. */
const MAX_ROM_GAP = 2 ** 24;
/** The most that alignment leaves between sections. */
const MAX_PADDING = 256;
/** Images with scanpack's start-up reserve all that they use, and get no more, so that an overrun shows. */
const OWN_START_UP = 'scanpack_reset';

export interface MemoryPlan {
  rom: Memory;
  ram: Memory;
  /** What is loaded into ROM. */
  segments: Segment[];
  /** What the file would load into RAM, which nothing on the chip does. */
  unloaded: AddressRange[];
  data: AddressRange[];
  romBytes: number;
  ramBytes(run: MachineRun): number;
}

const endOf = ({ address, size }: AddressRange): number => address + size;
const rangeOf = ({ address, bytes }: Segment): AddressRange => ({ address, size: bytes.length });
const holds = (range: AddressRange, address: number): boolean => address >= range.address && address < endOf(range);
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

function checkFit(name: RegionOverflow['region'], needed: number, region: Region, room: AddressRange): void {
  const size = region.size ?? room.size;
  if (needed <= size) return;
  throw regionOverflowError([{ region: name, needed, room: size }], `counted from ${hex32(region.origin)}`);
}

function checkPlacement({ image, soc }: VerifyJob, rooms: AddressRange[]): void {
  const origin = startAddress(soc.cpu, soc.rom.origin);
  if (!image.segments.some((segment) => holds(rangeOf(segment), origin))) {
    const found = image.segments.length > 0 ? `; it starts at ${hex32(image.segments[0].address)}` : '';
    throw new ScanpackError(
      'bad-input',
      `the image loads nothing at ${hex32(origin)}, where the CPU boots${found}\n` +
        "  link it for that address, or give ROM's origin in a SoC file",
    );
  }
  const stray = image.segments.find(({ address }) => !rooms.some((room) => holds(room, address)));
  if (!stray) return;
  const what = `${counted(stray.bytes.length, 'byte')} at ${hex32(stray.address)}`;
  throw new ScanpackError('region-overflow', `the image loads ${what}, outside ROM`);
}

/** Without a size, ROM reaches to the next region, and would take in a memory that the SoC does not describe. */
function checkOneRom({ sections }: VerifyJob['image'], segments: Segment[]): void {
  const ranges = segments.map(rangeOf);
  for (let index = 1; index < ranges.length; index++) {
    const range = ranges[index];
    const gap = range.address - endOf(ranges[index - 1]);
    if (gap <= MAX_PADDING) continue;
    const variables = sections.find(({ kind, address }) => kind === 'reserved' && holds(range, address));
    if (!variables && gap <= MAX_ROM_GAP) continue;
    const what = `${counted(range.size, 'byte')} at ${hex32(range.address)}`;
    const why = variables ? `${variables.name} is writable, and lies` : 'they lie';
    throw new ScanpackError(
      'region-overflow',
      `the image loads ${what}, outside ROM\n  ${why} ${counted(gap, 'byte')} past the rest of the image\n` +
        '  if that is RAM, nothing loads it on the chip: link with `AT > ROM`. If it is ROM, give its size with --rom',
    );
  }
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
  checkPlacement(job, [romRoom, ramRoom]);
  const segments = image.segments.filter(({ address }) => holds(romRoom, address));
  if (soc.rom.size === undefined) checkOneRom(image, segments);
  const romBytes = extent(segments.map(rangeOf), soc.rom.origin);
  checkFit('ROM', romBytes, soc.rom, romRoom);

  const unloaded = image.segments.map(rangeOf).filter(({ address }) => holds(ramRoom, address));
  const sections = image.sections.filter(({ address }) => holds(ramRoom, address));
  const ring = tester ? [{ address: tester.ringAddress, size: 4 * tester.ringWords }] : [];
  const reservedBytes = extent([...sections, ...unloaded, ...ring], soc.ram.origin);
  checkFit('RAM', reservedBytes, soc.ram, ramRoom);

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
  return { rom, ram, segments, unloaded, data, romBytes, ramBytes };
}
