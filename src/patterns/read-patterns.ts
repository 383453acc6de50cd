/** Reads a pattern file of any type, which it recognises by content. */

import { lowMask, popCount } from '../base/bits.js';
import { ScanpackError } from '../base/errors.js';
import { percent } from '../base/numbers.js';
import { displayName, textChunks } from '../text/text-chunks.js';
import { TextWindow } from '../text/text-window.js';
import { readCubeText } from './cube-text/read-cube-text.js';
import { detectFileType, type FileType } from './file-type.js';
import type { PatternSet, ScanDesign } from './pattern-set.js';
import { withoutWrapper } from './scan-only.js';
import { readStil } from './stil/read-stil.js';
import { readAtalanta } from './tools/read-atalanta.js';
import { readFan } from './tools/read-fan.js';
import { readFault } from './tools/read-fault.js';
import { readTessent } from './tools/read-tessent.js';

export interface ReadOptions {
  /** Folders, besides the including file's own, from which STIL may include files. */
  includeFolders?: string[];
  /** Leave the wrapper chain out. */
  scanOnly?: boolean;
  /** Called now and then with the share of the file that has been read, from 0 to 1. Not called for a pipe. */
  onProgress?(done: number): void;
}

/** A set with a smaller share of X than this has been filled. */
const FILLED_BELOW = 0.05;
const FILL_ADVICE = 'turn fill off in the ATPG tool, or build with --relax and --netlist to find the X bits again';

function readByType(type: FileType, window: TextWindow, path: string, options: ReadOptions): Promise<PatternSet> {
  if (type === 'stil') return readStil(window, path, options.includeFolders ?? []);
  return { cubes: readCubeText, tessent: readTessent, fan: readFan, atalanta: readAtalanta, fault: readFault }[type](
    window,
  );
}

/** Judged by the scan chains: the wrapper chain has X wherever a vector has fewer cycles than another. */
function fillNote({ cubes, design }: PatternSet): string[] {
  const cells = cubes.cells - (design.wrapper?.length ?? 0) || cubes.cells;
  const wholeWords = cells >>> 5;
  let careBits = 0;
  for (let row = 0; row < cubes.care.length; row += cubes.stride) {
    for (let word = row; word < row + wholeWords; word++) careBits += popCount(cubes.care[word]);
    if (cells & 31) careBits += popCount(cubes.care[row + wholeWords] & lowMask(cells & 31));
  }
  const share = 1 - careBits / (cubes.vectors * cells);
  if (share >= FILLED_BELOW) return [];
  const amount = share === 0 ? 'no X' : `almost no X (${percent(share)})`;
  return [`these patterns have ${amount}, and filled patterns hardly compress: ${FILL_ADVICE}`];
}

export const isFillNote = (note: string): boolean => note.endsWith(FILL_ADVICE);

/** The path `-` is standard input. */
export async function readPatterns(path: string, options: ReadOptions = {}): Promise<PatternSet> {
  const window = new TextWindow(displayName(path), textChunks(path, options.onProgress));
  try {
    const set = await readByType(await detectFileType(window), window, path, options);
    if (set.design.orderReason) set.notes.push(`the vectors keep their order: ${set.design.orderReason}`);
    set.notes.push(...fillNote(set));
    return options.scanOnly ? withoutWrapper(set) : set;
  } finally {
    await window.close();
  }
}

/** What a STIL file says of the chains, the shift and the capture. It needs no patterns. */
export async function readProtocol(path: string, includeFolders: string[] = []): Promise<ScanDesign> {
  const window = new TextWindow(displayName(path), textChunks(path));
  try {
    if ((await detectFileType(window)) !== 'stil') {
      throw new ScanpackError('bad-input', 'a protocol is a STIL file, and this is none', { file: window.file });
    }
    return (await readStil(window, path, includeFolders, 'protocol')).design;
  } finally {
    await window.close();
  }
}
