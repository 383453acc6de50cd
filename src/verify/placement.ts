/** Checks that what an image loads and reserves lies in a memory of the SoC, and names what does not. */
import { ScanpackError } from '../base/errors.js';
import { counted, hex32 } from '../base/numbers.js';
import { startAddress } from '../chip/cpus.js';
import type { AddressRange, Segment } from '../chip/memory.js';
import type { Image, Section } from '../image/image.js';
import type { VerifyJob } from './job.js';

/** Address maps keep their memories much further apart than this, and the parts of one ROM lie much closer. */
const MAX_ROM_GAP = 2 ** 24;
/** The most that alignment leaves between sections. */
const MAX_PADDING = 256;
export const DECLARE_REGION = 'if the chip has another memory there, declare it under `regions` in the SoC file';

export const endOf = ({ address, size }: AddressRange): number => address + size;
export const rangeOf = ({ address, bytes }: Segment): AddressRange => ({ address, size: bytes.length });
export const holds = (range: AddressRange, address: number): boolean =>
  address >= range.address && address < endOf(range);

export const describeSection = ({ name, address }: Section): string => `section ${name} at ${hex32(address)}`;

function loadedOutsideRom({ sections }: Image, range: AddressRange, advice: string): ScanpackError {
  const section = sections.find(({ address }) => holds(range, address));
  const what = `${counted(range.size, 'byte')} at ${hex32(range.address)}, outside ROM`;
  return new ScanpackError(
    'region-overflow',
    `the image loads ${what}${section ? `: ${describeSection(section)}` : ''}\n  ${advice}`,
  );
}

export function checkPlacement({ image, soc, entry }: VerifyJob, rooms: AddressRange[]): void {
  const origin = startAddress(soc.cpu, soc.rom.origin);
  if (entry === undefined && !image.segments.some((segment) => holds(rangeOf(segment), origin))) {
    const found = image.segments.length > 0 ? `; it starts at ${hex32(image.segments[0].address)}` : '';
    throw new ScanpackError(
      'bad-input',
      `the image loads nothing at ${hex32(origin)}, where the CPU boots${found}\n` +
        "  link it for that address, or give ROM's origin in a SoC file",
    );
  }
  const stray = image.segments.find(({ address }) => !rooms.some((room) => holds(room, address)));
  if (stray) throw loadedOutsideRom(image, rangeOf(stray), DECLARE_REGION);
}

/** Without a size, ROM reaches to the next region, and would take in a memory that the SoC does not describe. */
export function checkOneRom(image: Image, segments: Segment[]): void {
  const ranges = segments.map(rangeOf);
  for (let index = 1; index < ranges.length; index++) {
    const range = ranges[index];
    const gap = range.address - endOf(ranges[index - 1]);
    if (gap <= MAX_PADDING) continue;
    const variables = image.sections.find(({ kind, address }) => kind === 'reserved' && holds(range, address));
    if (!variables && gap <= MAX_ROM_GAP) continue;
    const why = variables ? `${variables.name} is writable, and lies` : 'they lie';
    throw loadedOutsideRom(
      image,
      range,
      `${why} ${counted(gap, 'byte')} past the rest of the image\n` +
        '  if that is RAM, nothing loads it on the chip: link with `AT > ROM`. If it is ROM, give its size with --rom\n' +
        `  ${DECLARE_REGION}`,
    );
  }
}

export function checkRegion({ sections, segments }: Image, region: AddressRange & { name: string }): void {
  const overruns = (range: AddressRange): boolean => holds(region, range.address) && endOf(range) > endOf(region);
  const section = sections.find(overruns);
  const range = section ?? segments.map(rangeOf).find(overruns);
  if (!range) return;
  const what = section ? describeSection(section) : `what the image loads at ${hex32(range.address)}`;
  const excess = counted(endOf(range) - endOf(region), 'byte');
  throw new ScanpackError('region-overflow', `${what} runs ${excess} over the end of the region ${region.name}`);
}

/** For a memory that overflows: the section that lies wholly past it, as if it were meant for another. */
export function describeStray({ sections }: Image, room: AddressRange, size: number): string {
  const stray = sections.find(({ address }) => holds(room, address) && address > room.address + size + MAX_PADDING);
  return stray ? `\n  ${describeSection(stray)} lies past its end\n  ${DECLARE_REGION}` : '';
}
