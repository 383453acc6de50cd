/** An image on its own, as from firmware that scanpack did not write. */

import { ScanpackError } from '../../base/errors.js';
import { readImage } from '../../image/files/read-image.js';
import type { Image } from '../../image/image.js';
import { withoutRepeatedCells } from '../../patterns/launch-cells.js';
import { type Core, coreFor, notesOn } from '../../soc/cores.js';
import { resolveSoc } from '../../soc/resolve-soc.js';
import type { Soc } from '../../soc/soc.js';
import { ringAddress } from '../../stream/ring-layout.js';
import { readInput } from '../load/read-input.js';
import { planFaults } from '../plan/fault-options.js';
import { planInputs } from '../plan/plan.js';
import { linkedRingAddress } from './linked-routines.js';
import { looseOrder, readStream, type Subject, type SubjectOptions } from './subject.js';

async function streamFor(soc: Soc, image: Image, options: SubjectOptions): Promise<Subject['stream']> {
  const { tester } = soc;
  if (!tester && options.stream === undefined) return undefined;
  if (tester?.ring === undefined || options.stream === undefined) {
    throw new ScanpackError('usage', 'streaming firmware needs all of --stream, --tester-mhz and --ring');
  }
  const feed = { mhz: tester.mhz, channels: tester.channels, ringWords: tester.ring, pauses: [] };
  return {
    words: await readStream(options.stream),
    ringAddress: options.ringAddress ?? linkedRingAddress(image) ?? ringAddress(soc),
    feed,
  };
}

export async function imageSubject(path: string, options: SubjectOptions): Promise<Subject> {
  const soc = resolveSoc(options.soc);
  if (options.image !== undefined) throw new ScanpackError('usage', '--image goes with a build folder');
  if (options.patterns === undefined && !soc.cores) {
    throw new ScanpackError('usage', 'an image is judged against its patterns: give --patterns, or a build folder');
  }
  const image = await readImage(path, { binaryAddress: soc.rom.origin });
  const inputs = planInputs(options.patterns, soc, { includeFolders: options.includeFolders });
  const hasLaunch = planFaults(options).models.includes('transition');
  const cores: Core[] = [];
  for (const input of inputs) {
    const read = await readInput(input, options.onProgress);
    cores.push(coreFor(input.port, hasLaunch ? withoutRepeatedCells(read) : read, input.name));
  }
  return {
    soc,
    images: [{ names: [path], image }],
    cores: cores.map(({ name, port, patterns }, index) => ({
      name,
      askedPort: inputs[index].port,
      patterns,
      target: { name, port, cubes: patterns.cubes, order: looseOrder(patterns, options) },
    })),
    stream: await streamFor(soc, image, options),
    notes: cores.flatMap((core) => notesOn(core, core.patterns.notes)),
  };
}
