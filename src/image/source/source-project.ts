/** The source of an image, as a project that `make` builds. */
import { existsSync, readFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import type { FileContent } from '../../base/files/write-whole.js';
import { hex32 } from '../../base/numbers.js';
import { entryOf, type Placement, RESULT_PASSED } from '../link.js';
import { FIRMWARE_FOLDER, routineSources } from '../toolchain.js';
import { writeLinkerScript } from './linker-script.js';
import { writeMakefile } from './makefile.js';

const WORDS_IN_LINE = 8;
const WORDS_IN_CHUNK = 1024 * WORDS_IN_LINE;

/** Keeps only characters that cannot end a comment, continue a line or form a trigraph. */
function comment(text: string): string {
  return `/* ${text.replace(/[^\w .,:;()+=@#[\]-]/g, '_')} */`;
}

function* payloadSource({ program, payloads }: Placement): Generator<string> {
  yield '#include "selftest.h"\n';
  for (const [step, { argument, purpose }] of program.steps.entries()) {
    if (typeof argument === 'number') continue;
    const name = payloads[step]?.name;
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

/** For users who call the routines from their own firmware. */
function declarations(placement: Placement): string {
  const { program, payloads, routines, work } = placement;
  const prototypes = routines.slice(1).map(({ stub, target }) => {
    const first = target.streamed ? 'scanpack_payload ring' : 'const uint32_t *payload';
    return `void ${stub.entry}(${first}, scanpack_port port, uint32_t *work);`;
  });
  const arrays = payloads.flatMap((payload) =>
    payload ? `extern const uint32_t ${payload.name}[${payload.size / 4}];` : [],
  );
  const calls = program.steps.map(({ argument, port }, step) => {
    const first = payloads[step]?.name ?? `(scanpack_payload)${hex32(argument as number)}u`;
    return `  ${entryOf(placement, step)}(${first}, (scanpack_port)${hex32(port)}u, work);`;
  });
  return `/* The self-test as a function, for your own firmware. */
#ifndef SELFTEST_H
#define SELFTEST_H

${routines.some(({ target }) => target.streamed) ? '#undef SCANPACK_STREAM\n#define SCANPACK_STREAM 1\n' : ''}#include "scanpack_payload.h"

/* The words of RAM that \`work\` must have. They need no initial value. */
#define SELFTEST_WORK_WORDS ${Math.max(1, work.size / 4)}

${[...arrays, ...prototypes].join('\n')}

static inline void selftest_run(uint32_t *work) {
${calls.join('\n')}
}

#endif
`;
}

/** A firmware file and, however indirectly, the headers that it includes. */
function copyWithHeaders(path: string, files: Map<string, FileContent>): void {
  if (files.has(basename(path))) return;
  const text = readFileSync(path, 'utf8');
  files.set(basename(path), text);
  for (const [, header] of text.matchAll(/^#include "(.+)"/gm)) {
    const beside = join(dirname(path), header);
    copyWithHeaders(existsSync(beside) ? beside : join(FIRMWARE_FOLDER, 'include', header), files);
  }
}

export function writeSourceProject(placement: Placement): Map<string, FileContent> {
  const files = new Map<string, FileContent>([
    ['Makefile', writeMakefile(placement)],
    ['selftest.ld', writeLinkerScript(placement)],
    ['selftest.h', declarations(placement)],
    ['steps.inc', stepTable(placement)],
    ['payload.c', payloadSource(placement)],
  ]);
  copyWithHeaders(join(FIRMWARE_FOLDER, 'include', 'scanpack_payload.h'), files);
  for (const { name, target } of placement.routines) {
    for (const path of Object.values(routineSources(name, target))) if (path) copyWithHeaders(path, files);
  }
  return files;
}
