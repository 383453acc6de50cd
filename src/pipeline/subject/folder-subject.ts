/** A build folder. The manifest says what the image should do, never what it does. */

import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { ScanpackError } from '../../base/errors.js';
import { claimsOn } from '../../base/files/folder-lock.js';
import { wordsToBytes } from '../../base/files/words.js';
import { grouped } from '../../base/numbers.js';
import type { Compactor } from '../../compaction/compactor.js';
import { checkRunsOn, filterOf, filterParameters } from '../../compaction/port-filter.js';
import { compactorNamed } from '../../compaction/registry.js';
import { readImage } from '../../image/files/read-image.js';
import type { Image } from '../../image/image.js';
import { balanceLike } from '../../patterns/balance-wrapper.js';
import type { CubeSet } from '../../patterns/cube-set.js';
import { withoutRepeatedCells } from '../../patterns/launch-cells.js';
import { readPatterns } from '../../patterns/read-patterns.js';
import { careBitNotes, portFor } from '../../soc/cores.js';
import { overlay, overrideSoc, resolveSoc } from '../../soc/resolve-soc.js';
import { MAX_CHAINS, type Soc, type SocOptions } from '../../soc/soc.js';
import { checkSocOptions } from '../../soc/soc-schema.js';
import { restitch } from '../../soc/stitching.js';
import { ringAddress } from '../../stream/ring-layout.js';
import { corePrefix } from '../../verify/care-bits.js';
import type { ScanTarget } from '../../verify/job.js';
import { filterNotes } from '../run/compactor-notes.js';
import { STREAM_BINARY } from '../stored/folder-contents.js';
import { type FolderImage, readFolderImages } from '../stored/image-files.js';
import { MANIFEST_NAME, type Manifest, type ManifestCore, readManifest } from '../stored/manifest.js';
import { damaged } from '../stored/stored-shapes.js';
import { linkedRingAddress } from './linked-routines.js';
import { looseOrder, readStream, type Subject, type SubjectCore, type SubjectOptions } from './subject.js';

interface Folder {
  path: string;
  manifest: Manifest;
  /** The user's changes to the manifest's SoC. */
  changes: SocOptions;
  soc: Soc;
}

function sameCubes(a: CubeSet, b: CubeSet): boolean {
  const same = (key: 'care' | 'value'): boolean => Buffer.compare(wordsToBytes(a[key]), wordsToBytes(b[key])) === 0;
  return a.cells === b.cells && same('care') && same('value');
}

async function storedCubes({ path, manifest }: Folder, core: ManifestCore): Promise<CubeSet> {
  const file = join(path, core.cubesFile);
  if (!(core.cubesFile in manifest.files))
    throw damaged(join(path, MANIFEST_NAME), `it has no checksum of ${core.cubesFile}`);
  const { cubes } = await readPatterns(file);
  if (cubes.vectors === core.patterns.vectors && cubes.cells === core.patterns.cells) return cubes;
  throw damaged(join(path, MANIFEST_NAME), `its counts are not those of ${core.cubesFile}`);
}

/** The recorded answers are those of one filter, so no run would show that the port has another. */
function checkSameFilter(compactor: Compactor, target: ScanTarget, core: ManifestCore): void {
  const { port } = target;
  checkRunsOn(compactor, port, core.name);
  const design = compactor.filter && filterOf(port)?.design;
  if (!design) return;
  const [built, given] = [core.port, port].map((each) => filterParameters(design, each, core.outputs?.length ?? 0));
  if (built === given) return;
  const cause = `the image was built for a ${design.module} with ${built}, and the SoC file gives it ${given}`;
  throw new ScanpackError('usage', `${corePrefix(target)}${cause}\n  so a good chip would fail: build again`);
}

async function coreFor(folder: Folder, core: ManifestCore, options: SubjectOptions): Promise<SubjectCore> {
  const stored = await storedCubes(folder, core);
  const read =
    typeof options.patterns === 'string'
      ? await readPatterns(options.patterns, { includeFolders: options.includeFolders })
      : options.patterns;
  const { held, launch } = core.design;
  const given = read && balanceLike(launch ? withoutRepeatedCells(read) : read, core.design, MAX_CHAINS);
  const patterns = given
    ? { ...given, design: { ...given.design, ...(held && { held }), ...(launch && { launch }) } }
    : { cubes: stored, design: core.design, notes: [] };
  if (patterns.cubes.cells !== stored.cells) {
    const cause = `the patterns have ${grouped(patterns.cubes.cells)} cells, and the image was built for ${grouped(stored.cells)}`;
    throw new ScanpackError('usage', cause);
  }
  const { chainLengths, ...settings } = core.port;
  const { changes } = folder;
  const listed = changes.cores?.find(({ name }) => name === core.name);
  // As in a SoC file, what a listed core says of its port goes before what the SoC says of all.
  const own = folder.manifest.soc.cores?.find(({ name }) => name === core.name)?.port;
  const port = [changes.port, listed ? listed.port : own].reduce(overlay, { ...settings, chains: chainLengths });
  const isOwn = !given || sameCubes(given.cubes, stored);
  // A relaxed image promises the given patterns' faults, not their bits.
  if (!isOwn && core.relaxed && options.netlist === undefined) {
    throw new ScanpackError('usage', 'the image holds relaxed patterns, so comparing it with others takes --netlist');
  }
  const ordered = options.keepOrder ? 'given' : (core.order ?? 'given');
  const target: ScanTarget = {
    name: core.name,
    port: portFor({ ...settings, ...port }, patterns),
    cubes: restitch(core.relaxed ? stored : patterns.cubes, core.stitching),
    order: isOwn || core.relaxed ? ordered : looseOrder(patterns, options),
    leadingVectors: (core.randomVectors ?? 0) + (core.topUpVectors ?? 0),
  };
  const { name, stitching, recording, cancelingControl } = core;
  const { result } = folder.manifest;
  const cancels = (result.cores?.find((each) => each.name === name) ?? result).responses?.controlBits;
  const compactor = compactorNamed(core.compactor ?? (cancels ? 'x-canceling' : 'misr'));
  if (recording) checkSameFilter(compactor, target, core);
  const canceling = compactor.firmware && {
    compactor,
    control: cancelingControl && Uint32Array.from(cancelingControl),
  };
  const wiredOutputs = settings.identity === undefined ? undefined : core.outputs;
  return {
    name,
    target,
    patterns,
    stitching,
    recording,
    canceling,
    wiredOutputs,
    hardwareNotes:
      core.inserted || !recording
        ? []
        : filterNotes(compactor, target.port, core.outputs?.length ?? 0, stitching?.order !== undefined),
    wrapperShift: core.inserted && !given ? core.design.shift : undefined,
    timing: core.timing,
    wrapperTiming: core.wrapperTiming,
    proofs: given ? undefined : core.proofs,
  };
}

async function streamFor(
  { path, manifest, changes, soc }: Folder,
  image: Image,
  options: SubjectOptions,
): Promise<Subject['stream']> {
  const { feed } = manifest;
  if (!feed) {
    if (!soc.tester && options.stream === undefined) return undefined;
    throw new ScanpackError('usage', 'the image was built without a tester, and reads its payload from ROM');
  }
  const { mhz, channels = feed.channels, ring = feed.ringWords } = changes.tester ?? {};
  if (ring !== feed.ringWords)
    throw new ScanpackError('usage', `the image was built for a ring of ${grouped(feed.ringWords)}`);
  if (channels !== feed.channels && feed.pauses.length > 0) {
    throw new ScanpackError('usage', `the stream's pauses were placed for ${grouped(feed.channels)} channels`);
  }
  const words = await readStream(options.stream ?? join(path, STREAM_BINARY));
  // The same SoC file must verify what it built, though `slow` has lowered its clock.
  const isSameClock = mhz === undefined || mhz === manifest.soc.tester?.mhz;
  return {
    words,
    ringAddress: options.ringAddress ?? linkedRingAddress(image) ?? ringAddress(soc),
    feed: { ...feed, channels, mhz: isSameClock ? feed.mhz : mhz },
  };
}

async function imagesOf({ path, manifest, soc }: Folder, { image }: SubjectOptions): Promise<FolderImage[]> {
  if (image !== undefined)
    return [{ names: [image], image: await readImage(image, { binaryAddress: soc.rom.origin }) }];
  const images = await readFolderImages(path, manifest, soc.rom.origin);
  if (images.length === 0) throw new ScanpackError('file-error', 'the folder holds no image', { file: path });
  return images;
}

export async function manifestOf(path: string): Promise<Manifest> {
  if (!existsSync(join(path, MANIFEST_NAME))) {
    const cause =
      claimsOn(path).length > 0 ? 'a build into it is running or was interrupted' : 'this is not a build folder';
    throw new ScanpackError('file-error', `there is no ${MANIFEST_NAME}: ${cause}`, { file: path });
  }
  return readManifest(path);
}

export async function folderSubject(path: string, manifest: Manifest, options: SubjectOptions): Promise<Subject> {
  if (options.patterns !== undefined && manifest.cores.length > 1) {
    throw new ScanpackError('usage', 'the image tests several cores, each with its own patterns: leave --patterns out');
  }
  const changes = checkSocOptions(options.soc);
  const folder = { path, manifest, changes, soc: resolveSoc(overrideSoc(manifest.soc, changes)) };
  const images = await imagesOf(folder, options);
  const cores: SubjectCore[] = [];
  for (const core of manifest.cores) cores.push(await coreFor(folder, core, options));

  const notes = careBitNotes(manifest.result.patterns.careBits);
  return {
    soc: folder.soc,
    images,
    cores,
    stream: await streamFor(folder, images[0].image, options),
    built: manifest.result,
    notes,
  };
}
