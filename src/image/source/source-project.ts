/** The source of an image, as a project that `make` builds, and as a library for other firmware. */
import { existsSync, readFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import type { FileContent } from '../../base/files/write-whole.js';
import { hex32 } from '../../base/numbers.js';
import { entryOf, type Placement, RESULT_PASSED } from '../link.js';
import { type CompileTarget, FIRMWARE_FOLDER, routineSources, targetSwitches } from '../toolchain.js';
import { comment } from './c-comment.js';
import { type CheckPlan, writeCheckSource } from './check-source.js';
import { writeCMakeLists } from './cmake-lists.js';
import { writeHeader } from './header.js';
import { writeLinkerScript } from './linker-script.js';
import { writeMakefile } from './makefile.js';
import { prefixed, renamer } from './prefix.js';

const INCLUDE_FOLDER = join(FIRMWARE_FOLDER, 'include');
const WORDS_IN_LINE = 8;
const WORDS_IN_CHUNK = 1024 * WORDS_IN_LINE;

function* payloadSource({ program, payloads }: Placement, rename: (text: string) => string): Generator<string> {
  yield '#include "selftest.h"\n';
  for (const [step, { argument, purpose }] of program.steps.entries()) {
    if (typeof argument === 'number') continue;
    const name = rename(payloads[step]?.name as string);
    // A section each, since GCC would otherwise emit them in reverse.
    yield `\n${comment(purpose)}\n__attribute__((section(".rodata.${name}")))\nconst uint32_t ${name}[${argument.length}] = {`;
    for (let start = 0; start < argument.length; start += WORDS_IN_CHUNK) {
      const words = argument.subarray(start, start + WORDS_IN_CHUNK);
      yield Array.from(words, (word, i) => `${i % WORDS_IN_LINE ? ' ' : '\n  '}${hex32(word)},`).join('');
    }
    yield '\n};\n';
  }
}

function stepTable(placement: Placement): string {
  const rows = placement.program.steps.map(({ argument, port, purpose }, step) => {
    const first = placement.payloads[step]?.name ?? hex32(argument as number);
    return `  .word ${first}, ${hex32(port)}, ${entryOf(placement, step)} ${comment(purpose)}\n`;
  });
  const finish = `  .word ${RESULT_PASSED}, ${hex32(placement.program.resultPort)}, scanpack_finish\n`;
  return `/* Argument, port and routine of each step. */\n${rows.join('')}${finish}`;
}

/** A firmware file and, however indirectly, the headers that it includes. */
function copyWithHeaders(path: string, files: Map<string, string>): void {
  if (files.has(basename(path))) return;
  const text = readFileSync(path, 'utf8');
  files.set(basename(path), text);
  copyHeaders(text, dirname(path), files);
}

function copyHeaders(text: string, folder: string, files: Map<string, string>): void {
  for (const [, header] of text.matchAll(/^#include "(.+)"/gm)) {
    const beside = join(folder, header);
    copyWithHeaders(existsSync(beside) ? beside : join(INCLUDE_FOLDER, header), files);
  }
}

/** So that any build system compiles a file rightly, without being told its switches. */
function withSwitches(text: string, target: CompileTarget): string {
  const names = [...targetSwitches(target), ...(target.windowed ? ['SCANPACK_CANCEL'] : [])];
  const lines = names.map((name) => `#ifndef ${name}\n#define ${name} 1\n#endif\n`);
  return lines.length > 0 ? `/* What this test was built for. */\n${lines.join('')}\n${text}` : text;
}

export function writeSourceProject(placement: Placement, plan: CheckPlan, prefix?: string): Map<string, FileContent> {
  const { routines, program, state } = placement;
  const checkTarget = { cpu: program.soc.cpu, polled: program.polled, streamed: false, windowed: state.size > 0 };
  const texts = new Map([
    ['selftest.h', writeHeader(placement, plan)],
    ['selftest.c', withSwitches(writeCheckSource(placement, plan), checkTarget)],
    ['steps.inc', stepTable(placement)],
  ]);
  for (const text of [...texts.values()]) copyHeaders(text, INCLUDE_FOLDER, texts);
  if (checkTarget.windowed) copyWithHeaders(join(INCLUDE_FOLDER, 'scanpack_cancel.h'), texts);
  for (const { name, target } of routines) {
    for (const path of Object.values(routineSources(name, target))) {
      if (!path) continue;
      copyWithHeaders(path, texts);
      texts.set(basename(path), withSwitches(readFileSync(path, 'utf8'), target));
    }
  }
  const rename = renamer(placement, prefix);
  const files = new Map<string, FileContent>([
    ['Makefile', writeMakefile(placement)],
    ['CMakeLists.txt', writeCMakeLists(placement, prefixed(prefix, 'selftest'))],
    ['selftest.ld', writeLinkerScript(placement)],
    ['payload.c', payloadSource(placement, rename)],
    ...[...texts].map(([name, text]) => [name, rename(text)] as const),
  ]);
  // With two folders on the include path, `selftest.h` could be either's.
  if (prefix !== undefined) files.set(prefixed(prefix, 'selftest.h'), '#include "selftest.h"\n');
  return files;
}
