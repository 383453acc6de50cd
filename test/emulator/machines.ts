/** Small machines that run assembly text. */
import { execFileSync } from 'node:child_process';
import { runMachine } from '../../emulator/run-machine.js';
import { CPU_NAMES, isArm, startAddress } from '../../src/chip/cpus.js';

export const RAM = 0x20000000;
export const RAM_BYTES = 0x1000;
export const PORT = 0x40000000;

export const LLVM_TARGETS = {
  'cortex-m0plus': ['--triple=thumbv6m-none-eabi'],
  'cortex-m3': ['--triple=thumbv7m-none-eabi'],
  rv32i: ['--triple=riscv32'],
  rv32imc: ['--triple=riscv32', '--mattr=+m,+c'],
  picorv32: ['--triple=riscv32'],
  ibex: ['--triple=riscv32', '--mattr=+m,+c'],
};

/** Those of an ELF file that hold code. */
function codeSections(elf) {
  const headers = Array.from({ length: elf.readUInt16LE(48) }, (_, index) => elf.readUInt32LE(32) + 40 * index);
  return headers
    .filter((at) => elf.readUInt32LE(at + 8) & 4 && elf.readUInt32LE(at + 20) > 0)
    .map((at) => elf.subarray(elf.readUInt32LE(at + 16)).subarray(0, elf.readUInt32LE(at + 20)));
}

const assembled = new Map();

export function assembleAll(cpu, sources) {
  const input = sources.map((source, index) => `.section .text.${index}, "ax"\n${source}`).join('\n');
  const sections = codeSections(execFileSync('llvm-mc', [...LLVM_TARGETS[cpu], '--filetype=obj'], { input }));
  for (const [index, source] of sources.entries()) assembled.set(cpu + source, sections[index]);
}

/** Statements may be separated by semicolons. */
export function assemble(cpu, source) {
  if (!assembled.has(cpu + source)) assembleAll(cpu, [source]);
  return assembled.get(cpu + source);
}

function sourceAround(cpu, body) {
  return isArm(cpu)
    ? `.word ${RAM + RAM_BYTES}, 9
       movs r6, #1; lsls r7, r6, #30; lsls r6, r6, #29; movs r0, #1\n${body}\n str r0, [r7, #0x18]; b .`
    : `li s0, ${PORT}; li s1, ${RAM}; li a0, 1\n${body}\n sw a0, 0x18(s0); j .`;
}

/**
 * The body starts with the port's address in r7 or s0, RAM's in r6 or s1, and on Arm the stack at the top of RAM.
 * r0 or a0 starts as 1, and is written to RESULT at the end.
 */
export const program = (cpu, body) => assemble(cpu, sourceAround(cpu, body));

/** Starting the assembler takes longer than a test. Each of `cases` begins with a CPU and a body. */
export function assembleAhead(cases) {
  for (const cpu of CPU_NAMES) {
    const sources = cases.filter(([of]) => of === cpu).map(([, body]) => sourceAround(cpu, body));
    if (!sources.every((source) => assembled.has(cpu + source))) assembleAll(cpu, sources);
  }
}

/** The port has no wait states, so that a test sees the cycles of the instructions alone. */
export function machineFor(cpu, image, { port, ...changes } = {}) {
  const ports = [
    {
      address: PORT,
      kind: 'slices',
      chainLengths: [32],
      handshake: 'stall',
      shiftDivider: 1,
      waitStates: 0,
      onCapture() {},
      ...port,
    },
  ];
  return {
    cpu,
    rom: { address: 0, size: 0x100000, waitStates: 0 },
    ram: { address: RAM, size: RAM_BYTES, waitStates: 0 },
    ports,
    segments: [{ address: startAddress(cpu, 0), bytes: image }],
    symbols: [],
    data: [],
    cycleLimit: 10_000_000,
    ...changes,
  };
}

export const runProgram = (cpu, body, changes, engine) =>
  runMachine(machineFor(cpu, program(cpu, body), changes), engine);
