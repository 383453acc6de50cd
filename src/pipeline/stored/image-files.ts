/** The files of a build folder that hold its image. Each is what somebody may burn, so each is checked. */
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { readWhole } from '../../base/files/read-whole.js';
import type { FileContent } from '../../base/files/write-whole.js';
import type { Segment } from '../../chip/memory.js';
import { writeIntelHex } from '../../image/files/intel-hex.js';
import { type MemoryInitKind, type MemoryInitOptions, writeMemoryInit } from '../../image/files/memory-init.js';
import { readImage } from '../../image/files/read-image.js';
import { readMemoryInit } from '../../image/files/read-memory-init.js';
import { writeSRecord } from '../../image/files/s-record.js';
import { writeElf } from '../../image/files/write-elf.js';
import type { Image, LinkedImage } from '../../image/image.js';
import type { BuildResult } from '../build-result.js';

/** The part of the manifest that describes the image files. `Manifest` itself would put zod in the package's types. */
interface ImageListing {
  files: Record<string, string>;
  memoryInit: MemoryInitOptions;
  result: BuildResult;
}

const MEMORY_INIT_KINDS: MemoryInitKind[] = ['vmem', 'coe', 'mif'];
const IMAGE_SUFFIXES = ['elf', 'bin', 'hex', 'srec', ...MEMORY_INIT_KINDS];
export const IMAGE_NAMES = IMAGE_SUFFIXES.map((suffix) => `selftest.${suffix}`);
const MAX_BINARY_BYTES = 2 ** 31;

export function imageFiles(
  image: LinkedImage,
  kinds: MemoryInitKind[],
  options: MemoryInitOptions,
): [string, FileContent][] {
  const [rom] = image.segments;
  return [
    ['selftest.elf', writeElf(image)],
    ['selftest.bin', rom.bytes],
    ['selftest.hex', writeIntelHex(image)],
    ['selftest.srec', writeSRecord(image)],
    ...kinds.map((kind): [string, FileContent] => [`selftest.${kind}`, writeMemoryInit(kind, rom, options)]),
  ];
}

export function sameSegments(a: Segment[], b: Segment[]): boolean {
  return (
    a.length === b.length &&
    a.every(({ address, bytes }, i) => address === b[i].address && Buffer.compare(bytes, b[i].bytes) === 0)
  );
}

/** A memory-init file runs on past the image, to a whole word or to its depth. */
function withoutFill(segments: Segment[], { result, memoryInit }: ImageListing): Segment[] {
  if (segments.length !== 1) return segments;
  const [{ address, bytes }] = segments;
  const onlyFill = bytes.subarray(result.size.romBytes).every((byte) => byte === memoryInit.fill);
  return onlyFill ? [{ address, bytes: bytes.subarray(0, result.size.romBytes) }] : segments;
}

export interface FolderImage {
  /** The files that hold these very bytes. */
  names: string[];
  image: Image;
}

/** One entry when all files agree. The ELF's comes first. */
export async function readFolderImages(
  folder: string,
  manifest: ImageListing,
  romOrigin: number,
): Promise<FolderImage[]> {
  const images: FolderImage[] = [];
  for (const suffix of IMAGE_SUFFIXES) {
    const name = `selftest.${suffix}`;
    const path = join(folder, name);
    if (!(name in manifest.files && existsSync(path))) continue;
    const kind = MEMORY_INIT_KINDS.find((candidate) => candidate === suffix);
    let image: Image = { ...(images.at(0)?.image ?? { sections: [], symbols: [] }), segments: [] };
    if (kind) image.segments = withoutFill(await readMemoryInit(kind, path, romOrigin, manifest.memoryInit), manifest);
    else if (suffix === 'bin')
      image.segments = [{ address: romOrigin, bytes: await readWhole(path, MAX_BINARY_BYTES) }];
    else if (suffix === 'elf') image = await readImage(path, { binaryAddress: romOrigin });
    else image.segments = (await readImage(path, { binaryAddress: romOrigin })).segments;
    const twin = images.find((other) => sameSegments(other.image.segments, image.segments));
    if (twin) twin.names.push(name);
    else images.push({ names: [name], image });
  }
  return images;
}
