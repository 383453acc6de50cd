/** How the firmware is compiled, for the prebuilt stubs and for the emitted source project alike. */
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { PACKAGE_ROOT } from '../base/files/package-root.js';
import { baseCpuOf, type CpuName, isArm } from '../chip/cpus.js';

export const FIRMWARE_FOLDER = join(PACKAGE_ROOT, 'firmware');

export interface CompileTarget {
  cpu: CpuName;
  polled: boolean;
  streamed: boolean;
  /** Calls the compactor's routine after each window of DATA writes. Such code always polls. */
  windowed: boolean;
  /** Without the optional part of a decoder that has one. */
  basic?: boolean;
}

export interface CpuFlags {
  clangTarget: string;
  gnuPrefix: string;
  machine: string[];
}

const arm = (cpu: string, architecture: string): CpuFlags => ({
  clangTarget: `${architecture}-none-eabi`,
  gnuPrefix: 'arm-none-eabi-',
  machine: [`-mcpu=${cpu}`, '-mthumb', '-mno-unaligned-access'],
});

const riscv = (isa: string): CpuFlags => ({
  clangTarget: 'riscv32-unknown-elf',
  gnuPrefix: 'riscv64-unknown-elf-',
  machine: [`-march=${isa}`, '-mabi=ilp32', '-mno-relax', '-msmall-data-limit=0'],
});

export const CPU_FLAGS: Record<CpuName, CpuFlags> = {
  'cortex-m0plus': arm('cortex-m0plus', 'thumbv6m'),
  'cortex-m3': arm('cortex-m3', 'thumbv7m'),
  rv32i: riscv('rv32i'),
  rv32imc: riscv('rv32imc'),
  picorv32: riscv('rv32i'),
  ibex: riscv('rv32imc'),
};

/** Jump tables would hold absolute addresses, and a stub must run wherever it is placed. */
export const C_FLAGS = [
  ...['-std=c99', '-Os', '-ffreestanding', '-fomit-frame-pointer', '-fno-jump-tables', '-ffunction-sections'],
  ...['-fno-unwind-tables', '-fno-asynchronous-unwind-tables', '-Wall', '-Wextra', '-pedantic'],
];

export function targetSwitches({ polled, streamed, windowed, basic }: CompileTarget): string[] {
  const switches = { POLL: polled, STREAM: streamed, WINDOWED: windowed, BASIC: basic };
  return Object.entries(switches).flatMap(([name, on]) => (on ? `SCANPACK_${name}` : []));
}

export const targetDefines = (target: CompileTarget): string[] => targetSwitches(target).map((name) => `-D${name}=1`);

export function targetKey({ cpu, polled, streamed, windowed, basic }: CompileTarget): string {
  const key: string[] = [baseCpuOf(cpu)];
  if (windowed) key.push('windowed');
  else if (polled) key.push('polled');
  if (streamed) key.push('streamed');
  if (basic) key.push('basic');
  return key.join('/');
}

/** Start-up, the formats' decoders, the compactors, and the other routines that a step can call. */
export const ROUTINE_FOLDERS = ['startup', 'decoders', 'compactors', 'routines'];

const RING_MACROS = '#include "scanpack_ring_asm.h"';

export interface RoutineSources {
  c?: string;
  /** Assembly calls no compactor, and only some streams. Where it cannot serve there is none, unless there is no C. */
  assembly?: string;
}

export function routineSources(name: string, { cpu, streamed, windowed }: CompileTarget): RoutineSources {
  const find = (file: string): string | undefined =>
    ROUTINE_FOLDERS.map((folder) => join(FIRMWARE_FOLDER, folder, file)).find(existsSync);
  const c = find(`${name}.c`);
  const assembly = find(`${name}.${isArm(cpu) ? 'thumb' : 'riscv'}.S`);
  if (!c || !assembly) return { c, assembly };
  const serves = !windowed && (!streamed || readFileSync(assembly, 'utf8').includes(RING_MACROS));
  return { c, assembly: serves ? assembly : undefined };
}
