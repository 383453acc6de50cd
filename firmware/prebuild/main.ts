/**
 * `npm run firmware [-- NAME...]` regenerates the prebuilt stubs and prints their sizes.
 * With `--check` it writes nothing, and fails if a stub does not match its source.
 */
import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { BASE_CPUS } from '../../src/chip/cpus.js';
import { FORMATS } from '../../src/formats/registry.js';
import { type Stub, stubFile } from '../../src/image/stubs.js';
import {
  type CompileTarget,
  FIRMWARE_FOLDER,
  ROUTINE_FOLDERS,
  routineSources,
  targetKey,
} from '../../src/image/toolchain.js';
import { compileStub } from './compile-stub.js';

function allRoutines(): string[] {
  const folders = ROUTINE_FOLDERS.map((folder) => join(FIRMWARE_FOLDER, folder)).filter(existsSync);
  const sources = folders.flatMap((folder) => readdirSync(folder)).filter((file) => /\.[cS]$/.test(file));
  return [...new Set(sources.map((file) => file.split('.')[0]))];
}

async function compileFor(routine: string, target: CompileTarget): Promise<[string, Stub]> {
  const { c, assembly } = routineSources(routine, target);
  const source = assembly ?? c;
  if (!source) throw new Error(`there is no source for ${target.cpu}`);
  const stub = await compileStub(source, target);
  if (routine !== 'start' && stub.relocations.length > 0) throw new Error('the code holds an absolute address');
  return [targetKey(target), stub];
}

/** These write no DATA, so a compactor makes no difference to them. */
const SET_UP_ROUTINES = ['start', 'ring', 'identity', 'launch'];

function targetsOf(routine: string): CompileTarget[] {
  const isIn = (folder: string): boolean => existsSync(join(FIRMWARE_FOLDER, folder, `${routine}.c`));
  const handshakes = [
    { polled: false, windowed: false },
    { polled: true, windowed: false },
  ];
  if (!SET_UP_ROUTINES.includes(routine) && !isIn('compactors')) handshakes.push({ polled: true, windowed: true });
  const targets = (isIn('decoders') ? [false, true] : [false]).flatMap((streamed) =>
    handshakes.flatMap((handshake) => BASE_CPUS.map((cpu) => ({ cpu, streamed, ...handshake }))),
  );
  const hasOptionalPart = FORMATS.some(({ name, usesOptionalPart }) => name === routine && usesOptionalPart);
  return hasOptionalPart ? [...targets, ...targets.map((target) => ({ ...target, basic: true }))] : targets;
}

async function compileRoutine(routine: string): Promise<Map<string, Stub>> {
  const stubs = new Map(await Promise.all(targetsOf(routine).map((target) => compileFor(routine, target))));
  const file = stubFile(routine);
  if (!values.check) {
    writeFileSync(file, serialize(stubs));
  } else if (!existsSync(file) || readFileSync(file, 'utf8') !== serialize(stubs)) {
    throw new Error('the prebuilt stubs do not match the source: run `npm run firmware`');
  }
  return stubs;
}

function serialize(stubs: Map<string, Stub>): string {
  return `{\n${[...stubs].map(([key, stub]) => `"${key}": ${JSON.stringify(stub)}`).join(',\n')}\n}\n`;
}

function printRow(title: string, cells: readonly string[]): void {
  console.log(title.padEnd(20) + cells.map((cell) => cell.padStart(15)).join(''));
}

const PLAIN = { polled: false, streamed: false, windowed: false };
const { values, positionals } = parseArgs({ options: { check: { type: 'boolean' } }, allowPositionals: true });
printRow('code + stack bytes', BASE_CPUS);
for (const routine of positionals.length > 0 ? positionals : allRoutines()) {
  try {
    const stubs = await compileRoutine(routine);
    for (const basic of [false, true]) {
      const plain = BASE_CPUS.flatMap((cpu) => stubs.get(targetKey({ ...PLAIN, cpu, basic })) ?? []);
      const sizes = plain.map((stub) => `${Buffer.byteLength(stub.code, 'base64')} + ${stub.stackBytes}`);
      if (sizes.length > 0) printRow(basic ? `${routine}, basic` : routine, sizes);
    }
  } catch (error) {
    console.error(`${routine}: error: ${(error as Error).message}`);
    process.exitCode = 1;
  }
}
