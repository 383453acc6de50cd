/** Where a run begins: a Cortex-M reads its vector table, and RISC-V starts at a fixed place in ROM. */
import { isArm, startAddress } from '../../src/chip/cpus.js';
import { CPU_MODELS } from '../cpu-models.js';
import { FirmwareFault, hex } from '../faults.js';
import { LEAVES_THUMB } from '../isa/arm/branches.js';
import type { Machine } from '../machine.js';
import type { Memories } from './memories.js';

export interface Start {
  pc: number;
  /** The integer registers that are set. */
  registers: Map<number, number>;
}

/** Where an entry function returns to: in no memory, and no EXC_RETURN. */
export const ENTRY_RETURN = 0xeffffffc;
const RISCV_GP = 3;

export function startOf(bus: { machine: Machine; memories: Memories; pc: number }): Start {
  const { cpu, rom, entry } = bus.machine;
  const { stackPointer, argument, link } = CPU_MODELS[cpu];
  const registers = new Map<number, number>();
  if (entry) {
    registers.set(stackPointer, entry.stackPointer).set(argument, entry.argument);
    registers.set(link, ENTRY_RETURN + Number(isArm(cpu)));
    if (entry.globalPointer !== undefined && !isArm(cpu)) registers.set(RISCV_GP, entry.globalPointer);
    return { pc: entry.address, registers };
  }
  if (!isArm(cpu)) return { pc: startAddress(cpu, rom.address), registers };
  if (!bus.memories.loadedRom.holds(rom.address, 8)) {
    throw new FirmwareFault('bad-access', `there is no vector table at ${hex(rom.address)}`);
  }
  const table = new DataView(bus.memories.rom.buffer, bus.memories.rom.byteOffset);
  const vector = table.getUint32(4, true);
  bus.pc = (vector & ~1) >>> 0;
  if (!(vector & 1)) throw new FirmwareFault(LEAVES_THUMB.code, `reset vector: ${LEAVES_THUMB.describe(vector)}`);
  return { pc: bus.pc, registers: registers.set(stackPointer, (table.getUint32(0, true) & ~3) >>> 0) };
}
