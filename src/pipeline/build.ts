/** From patterns to a folder with an image that has passed in the emulator. */

import { isFailedCheck, ScanpackError } from '../base/errors.js';
import type { OnProgress } from '../base/progress.js';
import type { PatternSet } from '../patterns/pattern-set.js';
import type { BuildResult } from './build-result.js';
import type { BuildOptions } from './plan/options.js';
import type { MemoryInitPlan, Plan } from './plan/plan.js';
import { planBuild, planMemoryInit } from './plan/plan.js';
import { runStages } from './stages.js';
import { folderContents } from './stored/folder-contents.js';
import { readFolderImages, sameSegments } from './stored/image-files.js';
import { checkOutputFolder, removeEarlierBuild, replaceBuild } from './stored/output-folder.js';

async function buildInto(
  folder: string,
  plan: Plan,
  memoryInit: MemoryInitPlan,
  onProgress?: OnProgress,
): Promise<BuildResult> {
  const { soc } = plan;
  checkOutputFolder(folder);
  const proof = await runStages(plan, onProgress);

  onProgress?.({ stage: 'writing', done: 0 });
  const { files, manifest } = folderContents(proof, soc, memoryInit);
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
  const plan = planBuild(patterns, options);
  const memoryInit = planMemoryInit(options);
  try {
    return await buildInto(folder, plan, memoryInit, options.onProgress);
  } catch (error) {
    if (!isFailedCheck(error) || !(await removeEarlierBuild(folder))) throw error;
    throw new ScanpackError(
      error.code,
      `${error.message}\n  the earlier build in ${folder} is removed`,
      error.location,
    );
  }
}
