/** Compiles one routine for one target with clang and lld. */
import { execFile } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import type { ImageSymbol } from '../../src/chip/memory.js';
import { END_WINDOW, type Stub } from '../../src/image/stubs.js';
import { C_FLAGS, type CompileTarget, CPU_FLAGS, FIRMWARE_FOLDER, targetDefines } from '../../src/image/toolchain.js';
import { stackDepth } from './stack-depth.js';

/** Linking a second time, here, shows which words depend on the address. */
const OTHER_ADDRESS = 0x12345674;

/** The relocations that `patchCall` can fill in. */
const PATCHED_CALLS = ['R_ARM_THM_CALL', 'R_ARM_THM_JUMP24', 'R_RISCV_CALL', 'R_RISCV_CALL_PLT'];

async function run(command: string, ...args: string[]): Promise<string> {
  return (await promisify(execFile)(command, args)).stdout;
}

function link(object: string, address: number, ...output: string[]): Promise<string> {
  const script = join(FIRMWARE_FOLDER, 'prebuild', 'stub.ld');
  return run('ld.lld', '--threads=1', `--defsym=stub_address=${address}`, '-T', script, object, ...output);
}

/** From `llvm-readelf -s`. */
function parseSymbols(table: string): (ImageSymbol & { global: boolean })[] {
  const rows = table.matchAll(/^ *\d+: (\w+) +(\d+) (FUNC|OBJECT|NOTYPE) +(\w+) +\w+ +\d+ (\S+)$/gm);
  return [...rows]
    .filter((row) => !row[5].startsWith('.L'))
    .map(([, value, size, type, binding, name]) => ({
      name: name.replace(/^(\$[tdx]).*/, '$1'),
      address: Number.parseInt(value, 16) & (type === 'FUNC' ? ~1 : ~0),
      size: Number(size),
      kind: type === 'FUNC' ? ('function' as const) : ('label' as const),
      global: binding === 'GLOBAL',
    }))
    .sort((a, b) => a.address - b.address);
}

function findRelocations(atZero: Buffer, moved: Buffer): number[] {
  const relocations: number[] = [];
  for (let at = 0; at < atZero.length; at += 4) {
    if (atZero.subarray(at, at + 4).equals(moved.subarray(at, at + 4))) continue;
    if (moved.readUInt32LE(at) - atZero.readUInt32LE(at) !== OTHER_ADDRESS) {
      throw new Error(`the instruction at offset ${at} holds an absolute address`);
    }
    relocations.push(at);
  }
  return relocations;
}

/** From `llvm-readelf -r`. */
function findWindowCalls(table: string): number[] | undefined {
  const rows = [...table.matchAll(new RegExp(`^(\\w+) +\\w+ +(R_\\w+) +\\w+ +${END_WINDOW}\\b`, 'gm'))];
  const calls = rows.map(([, offset, type]) => {
    if (!PATCHED_CALLS.includes(type)) throw new Error(`a call of type ${type} cannot be linked`);
    return Number.parseInt(offset, 16);
  });
  return calls.length > 0 ? calls : undefined;
}

export async function compileStub(source: string, target: CompileTarget): Promise<Stub> {
  const folder = mkdtempSync(join(tmpdir(), 'scanpack-stub-'));
  const [object, elf, atZero, moved] = ['o', 'elf', 'bin', 'moved'].map((suffix) => join(folder, `stub.${suffix}`));
  try {
    const { clangTarget, machine } = CPU_FLAGS[target.cpu];
    const flags = [`--target=${clangTarget}`, ...machine, ...targetDefines(target), '-Werror'];
    if (source.endsWith('.c')) flags.push(...C_FLAGS);
    await run('clang', ...flags, '-I', join(FIRMWARE_FOLDER, 'include'), '-c', source, '-o', object);
    await link(object, 0, '--emit-relocs', '-o', elf);
    await link(object, 0, '--oformat=binary', '-o', atZero);
    await link(object, OTHER_ADDRESS, '--oformat=binary', '-o', moved);
    const tables = await run('llvm-readelf', '-s', '-r', elf);
    const symbols = parseSymbols(tables).filter(({ name, kind }) => name !== END_WINDOW || kind === 'function');
    const functions = symbols.filter((symbol) => symbol.kind === 'function');
    const entry = functions.find((symbol) => symbol.global)?.name;
    if (!entry) throw new Error('there is no global function');
    const names = functions.map((symbol) => symbol.name);
    const disassembly = await run('llvm-objdump', '-dr', object);
    const code = readFileSync(atZero);
    const windowCalls = findWindowCalls(tables);
    return {
      code: code.toString('base64'),
      entry,
      stackBytes: Math.max(...[entry, END_WINDOW].map((root) => stackDepth(disassembly, names, root))),
      relocations: findRelocations(code, readFileSync(moved)),
      windowCalls,
      stackAtWindow: windowCalls && stackDepth(disassembly, names, entry, END_WINDOW),
      symbols: symbols.map(({ name, address, size, kind }) => ({ name, address, size, kind })),
    };
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}
