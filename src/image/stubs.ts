/** The prebuilt stubs: routines compiled ahead of time, so that building needs no cross compiler. */
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { ImageSymbol } from '../chip/memory.js';
import { type CompileTarget, FIRMWARE_FOLDER, targetKey } from './toolchain.js';

/** The function that each compactor's routine defines for the decoders. */
export const END_WINDOW = 'scanpack_end_window';

/** Addresses count from the start of the code, which must be placed at a multiple of 4. */
export interface Stub {
  /** Base64. */
  code: string;
  /** The function that a step calls. */
  entry: string;
  /** The deepest chain of stack frames, short of the compactor's. */
  stackBytes: number;
  /** Words to which the stub's address must be added. Only start-up has any. */
  relocations: number[];
  /** The instructions that call the compactor's `END_WINDOW`, whose address is not yet in them. */
  windowCalls?: number[];
  /** The deepest chain of stack frames at one of those calls. */
  stackAtWindow?: number;
  symbols: ImageSymbol[];
}

export function stubFile(routine: string): string {
  return join(FIRMWARE_FOLDER, 'prebuilt', `${routine}.json`);
}

const loaded = new Map<string, Record<string, Stub>>();

export function loadStub(routine: string, target: CompileTarget): Stub {
  const file = stubFile(routine);
  const stubs: Record<string, Stub> = loaded.get(file) ?? JSON.parse(readFileSync(file, 'utf8'));
  loaded.set(file, stubs);
  return stubs[targetKey(target)];
}
