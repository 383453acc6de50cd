/** From patterns to a folder with an image that has passed in the emulator. */

import { join } from 'node:path';
import { isFailedCheck, ScanpackError } from '../base/errors.js';
import { runOperation } from '../base/operation.js';
import type { ProgressOptions } from '../base/progress.js';
import { checkPrefix } from '../image/source/prefix.js';
import type { PatternSet } from '../patterns/pattern-set.js';
import { type BuildResult, isProbe } from './build-result.js';
import { findOwnResponses } from './own-responses.js';
import { checkFaultOptions, type FaultOptions, writeFaultList } from './plan/fault-options.js';
import type { BuildOptions } from './plan/options.js';
import type { MemoryInitPlan, Plan } from './plan/plan.js';
import { planBuild, planMemoryInit } from './plan/plan.js';
import { runStages } from './stages.js';
import { checkDepfile, writeDepfile } from './stored/depfile.js';
import { folderContents } from './stored/folder-contents.js';
import { readFolderImages, sameSegments } from './stored/image-files.js';
import { MANIFEST_NAME } from './stored/manifest.js';
import { prepareOutputFolder, removeEarlierBuild, replaceBuild } from './stored/output-folder.js';
import { simFolders } from './stored/sim-folder.js';

async function buildInto(
  folder: string,
  plan: Plan,
  memoryInit: MemoryInitPlan,
  options: FaultOptions & ProgressOptions & Pick<BuildOptions, 'prefix' | 'depfile'>,
): Promise<BuildResult> {
  const { onProgress } = options;
  const { soc } = plan;
  const proof = await runStages(plan, onProgress);
  if (isProbe(proof.result)) proof.result.probe = true;
  const ownResponses = await findOwnResponses(plan, proof);

  onProgress?.({ stage: 'writing', done: 0 });
  const { files, manifest } = folderContents(proof, soc, memoryInit, options.prefix);
  const sim = await simFolders(proof, folder);
  for (const [name, content] of sim.files) files.set(name, content);
  const moved = await replaceBuild(folder, files, manifest, async (staging, complete) => {
    const images = await readFolderImages(staging, complete, soc.rom.origin);
    const wrong = images.find(({ image }) => !sameSegments(image.segments, proof.image.segments));
    if (wrong) throw new Error(`${wrong.names[0]} does not read back as the image that was run`);
  });
  await writeFaultList(options, proof.graded);
  if (options.depfile !== undefined) await writeDepfile(options.depfile, join(folder, MANIFEST_NAME));
  return {
    ...proof.result,
    ...(ownResponses && { ownResponses }),
    ...(sim.names.length > 0 && { testbenches: sim.names }),
    notes: [...proof.result.notes, ...sim.notes, ...moved],
  };
}

/** Removes the earlier build, and adds to the failure what became of it. */
async function afterRemoval(failure: ScanpackError, folder: string): Promise<ScanpackError> {
  const fate = await removeEarlierBuild(folder).then(
    (removed) => removed && 'is removed',
    (error: Error) => `is still there: ${error.message}`,
  );
  if (!fate) return failure;
  return new ScanpackError(
    failure.code,
    `${failure.message}\n  the earlier build in ${folder} ${fate}`,
    failure.location,
  );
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
  checkPrefix(options.prefix);
  return runOperation(async () => {
    await checkFaultOptions(
      options,
      plan.cores.some(({ responses }) => responses.source === 'netlist'),
    );
    await prepareOutputFolder(folder);
    if (options.depfile !== undefined) await checkDepfile(options.depfile, folder);
    return buildInto(folder, plan, memoryInit, options).catch(async (error) => {
      throw isFailedCheck(error) ? await afterRemoval(error, folder) : error;
    });
  });
}
