/** Everything that a build writes. */

import { constants } from 'node:zlib';
import { wordsToBytes } from '../../base/files/words.js';
import { type FileContent, gzipped } from '../../base/files/write-whole.js';
import { VERSION } from '../../base/version.js';
import { firstLoadOf } from '../../compaction/rewinding.js';
import { memoryUse, writeMap } from '../../image/map-file.js';
import { writeSourceProject } from '../../image/source/source-project.js';
import type { PatternSet } from '../../patterns/pattern-set.js';
import { writePatterns } from '../../patterns/write-patterns.js';
import type { ScanModel } from '../../simulation/scan-model.js';
import { columnName } from '../../simulation/wiring.js';
import type { Soc } from '../../soc/soc.js';
import { timingOf } from '../../soc/wrapper.js';
import { writeStreamText } from '../../stream/stream-text.js';
import { countPatterns } from '../encode/encode-core.js';
import { preludeVectors } from '../generate/test-set.js';
import { checkedCore } from '../link/check-plan.js';
import type { MemoryInitPlan } from '../plan/plan.js';
import type { Proof } from '../run/run.js';
import { streamWords } from '../run/run-image.js';
import { type SignedCore, trafficOf } from '../sign/sign.js';
import { imageFiles } from './image-files.js';
import { MANIFEST_VERSION, type Manifest, type ManifestCore } from './manifest.js';
import { storeTiming } from './stored-timing.js';

export const STREAM_BINARY = 'tester.bin';
export const STREAM_TEXT = 'tester.txt';

export interface FolderContents {
  files: Map<string, FileContent>;
  manifest: Omit<Manifest, 'files'>;
}

const zippedCubes = (patterns: PatternSet): FileContent =>
  gzipped(writePatterns(patterns, 'cubes'), constants.Z_BEST_SPEED);

const columnNames = ({ circuit, cells }: ScanModel): string[] => cells.map((cell) => columnName(circuit, cell));

function manifestCore(signed: SignedCore, cubesFile: string): ManifestCore {
  const { tests, format, params, order, stitching, check } = signed;
  const { name, port, patterns, responses } = tests.core;
  return {
    name,
    format: format.name,
    params,
    port: { ...port, chainLengths: [...port.chainLengths] },
    patterns: countPatterns(tests.cubes),
    design: patterns.design,
    columns: responses.source === 'netlist' ? columnNames(responses.model) : undefined,
    cubesFile,
    order: order && Array.from(order),
    stitching,
    randomVectors: preludeVectors(tests) || undefined,
    topUpVectors: tests.topUp?.vectors,
    relaxed: tests.origin === 'generated' || undefined,
    outputs: 'outputs' in responses ? responses.outputs : undefined,
    inserted: tests.core.wrapper && true,
    wrapperTiming: patterns.design.launch && tests.core.wrapper && timingOf(tests.core.wrapper),
    timing: responses.source === 'netlist' ? storeTiming(responses.model.circuit) : undefined,
    proofs: responses.source === 'netlist' ? responses.proofs : undefined,
    recording: check && { ...check.recording, firstLoadWrites: firstLoadOf(trafficOf(signed)).length },
    compactor: check?.compactor.name,
    cancelingControl: check?.compactor.firmware ? Array.from(check.control) : undefined,
  };
}

export function folderContents(
  proof: Proof,
  soc: Soc,
  { kinds, layout: memoryInit }: MemoryInitPlan,
  prefix?: string,
): FolderContents {
  const { image, placement, stream, result } = proof;
  const files = new Map(imageFiles(image, kinds, memoryInit));
  files.set('selftest.map', writeMap(image, memoryUse(result.size, result.limits)));
  const check = {
    cores: proof.cores.map(checkedCore),
    stream: stream && { ringWords: stream.feed.ringWords, words: streamWords(proof.cores).length },
  };
  for (const [name, content] of writeSourceProject(placement, check, prefix)) files.set(`source/${name}`, content);
  if (stream) {
    const words = streamWords(proof.cores);
    files.set(STREAM_BINARY, wordsToBytes(words));
    files.set(STREAM_TEXT, writeStreamText(words, stream.feed));
  }
  const cores = proof.cores.map((signed, index) => {
    const { cubes, core } = signed.tests;
    const cubesFile = proof.cores.length === 1 ? 'cubes.txt.gz' : `cubes-${index}.txt.gz`;
    files.set(cubesFile, zippedCubes({ cubes, design: core.patterns.design, notes: [] }));
    return manifestCore(signed, cubesFile);
  });
  // The manifest holds no path of the machine that built it.
  const described = {
    ...soc,
    cores: soc.cores?.map(({ name, port }, index) => ({ name, port, patterns: cores[index].cubesFile })),
  };
  const stamp = { manifestVersion: MANIFEST_VERSION, scanpack: VERSION } as const;
  return { files, manifest: { ...stamp, soc: described, result, cores, feed: stream?.feed, memoryInit } };
}
