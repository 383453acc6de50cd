/** From patterns to a folder with an image that has passed in the emulator. */

import { isFailedCheck, ScanpackError } from '../base/errors.js';
import {
  checkMemoryInitOptions,
  DEFAULT_MEMORY_INIT,
  type MemoryInitKind,
  type MemoryInitOptions,
} from '../image/files/memory-init.js';
import type { PatternSet } from '../patterns/pattern-set.js';
import { loadCores } from '../soc/cores.js';
import { overlay, resolveSoc } from '../soc/resolve-soc.js';
import type { BuildResult } from './build-result.js';
import { chooseFormats } from './encode/choose.js';
import { checkShrinkOptions, type ShrinkOptions, shrinkCores, shrinks } from './generate/generate.js';
import { checkResponseOptions, loadTests, type ResponseOptions } from './load/responses.js';
import { recipesFor } from './plan/options.js';
import { proveFirstThatFits } from './prove.js';
import { folderContents } from './stored/folder-contents.js';
import { readFolderImages, sameSegments } from './stored/image-files.js';
import { checkOutputFolder, removeEarlierBuild, replaceBuild } from './stored/output-folder.js';

export interface BuildOptions extends ShrinkOptions, ResponseOptions {
  /** For `.vmem`, `.coe` and `.mif`. */
  memoryInit?: Partial<MemoryInitOptions>;
  /** Also write `selftest.coe`. */
  coe?: boolean;
  /** Also write `selftest.mif`. */
  mif?: boolean;
}

async function buildInto(
  patterns: PatternSet | string | undefined,
  folder: string,
  options: BuildOptions,
): Promise<BuildResult> {
  const soc = resolveSoc(options.soc);
  const memoryInit = overlay(DEFAULT_MEMORY_INIT, options.memoryInit);
  // Mistakes in the options show before the long work starts.
  recipesFor(options);
  checkMemoryInitOptions(memoryInit);
  checkResponseOptions(options, soc.cores);
  checkShrinkOptions(options, soc);
  checkOutputFolder(folder);

  const cores = await loadCores(patterns, soc, options);
  const tests = await loadTests(cores, soc.cores, options);
  const { choices, notes } = await (shrinks(options)
    ? shrinkCores(cores, tests, soc, options)
    : chooseFormats(cores, soc, options));
  const proof = await proveFirstThatFits(choices, soc, { ...options, tests });
  proof.result.notes.push(...notes);

  options.onProgress?.({ stage: 'writing', done: 0 });
  const kinds: MemoryInitKind[] = ['vmem', ...(['coe', 'mif'] as const).filter((kind) => options[kind])];
  const { files, manifest } = folderContents(proof, soc, kinds, memoryInit);
  const moved = await replaceBuild(folder, files, manifest, async (staging, complete) => {
    const images = await readFolderImages(staging, complete, soc.rom.origin);
    const wrong = images.find(({ image }) => !sameSegments(image.segments, proof.image.segments));
    if (wrong) throw new Error(`${wrong.names[0]} does not read back as the image that was run`);
  });
  return { ...proof.result, notes: [...proof.result.notes, ...moved] };
}

/**
 * `patterns` is a pattern set or the path of a pattern file, or `undefined` when the SoC lists its cores. When a check
 * fails, an earlier build in `folder` is removed too.
 */
export async function build(
  patterns: PatternSet | string | undefined,
  folder: string,
  options: BuildOptions = {},
): Promise<BuildResult> {
  try {
    return await buildInto(patterns, folder, options);
  } catch (error) {
    if (!isFailedCheck(error) || !(await removeEarlierBuild(folder))) throw error;
    throw new ScanpackError(
      error.code,
      `${error.message}\n  the earlier build in ${folder} is removed`,
      error.location,
    );
  }
}
