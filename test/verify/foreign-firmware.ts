/** Builds the firmware in `firmware/`, which shares nothing with scanpack's own. */
import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { isArm } from '../../src/chip/cpus.js';
import { CPU_FLAGS } from '../../src/image/toolchain.js';
import { randomCubeStrings } from '../support/cubes.js';
import { scratchFolder } from '../support/scratch.js';

export const CLANG = ['clang', 'ld.lld'];
export const GCC = ['arm-none-eabi-gcc', 'riscv64-unknown-elf-gcc'];
export const ROWS = randomCubeStrings({ vectors: 8, cells: 70, density: 0.4 });

const source = (name) => join(import.meta.dirname, 'firmware', name);

/** Gives the paths of the ELF file, of its cubes, and of the folder that holds them. */
export function buildFirmware({ cpu, compiler = 'clang', level = '-Os', mistake = '' }) {
  const folder = scratchFolder({
    'cubes.txt': `${ROWS.join('\n')}\n`,
    'vectors.h': `#define VECTORS ${ROWS.length}\nstatic const char *const vectors[] = {"${ROWS.join('", "')}"};\n`,
  });
  const elf = join(folder, 'firmware.elf');
  const { clangTarget, gnuPrefix } = CPU_FLAGS[cpu];
  const [command, ...driver] =
    compiler === 'clang' ? ['clang', `--target=${clangTarget}`, '-fuse-ld=lld'] : [`${gnuPrefix}gcc`];
  const riscv = [`-march=${cpu}`, '-mabi=ilp32', ...(compiler === 'clang' ? ['-mno-relax'] : [])];
  execFileSync(command, [
    ...driver,
    ...(isArm(cpu) ? [`-mcpu=${cpu}`, '-mthumb'] : riscv),
    ...[level, '-g', '-ffreestanding', '-nostdlib', `-DMISTAKE=${mistake}`, `-I${folder}`],
    ...['-T', source('link.ld'), source('start.c'), source('main.c'), '-o', elf],
  ]);
  return { elf, cubes: join(folder, 'cubes.txt'), folder };
}
