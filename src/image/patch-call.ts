/** Points a call instruction at its target, as a linker does. */
import type { CpuName } from '../chip/cpus.js';
import { isArm } from '../chip/cpus.js';

/** BL and B.W hold their offset alike: `11110 S imm10`, `1x J1 1 J2 imm11` (ARMv7-M manual, A7.7.12 and A7.7.18). */
function patchThumb(code: DataView, at: number, distance: number): void {
  const offset = distance - 4;
  const sign = offset >>> 31;
  const j1 = (~(offset >> 23) ^ sign) & 1;
  const j2 = (~(offset >> 22) ^ sign) & 1;
  const opcode = code.getUint16(at + 2, true) & 0xd000;
  code.setUint16(at, 0xf000 | (sign << 10) | ((offset >> 12) & 0x3ff), true);
  code.setUint16(at + 2, opcode | (j1 << 13) | (j2 << 11) | ((offset >> 1) & 0x7ff), true);
}

/** AUIPC takes the high 20 bits, rounded so that the JALR after it can add a signed 12. */
function patchRiscv(code: DataView, at: number, distance: number): void {
  const high = (distance + 0x800) & ~0xfff;
  code.setInt32(at, (code.getInt32(at, true) & 0xfff) | high, true);
  code.setInt32(at + 4, (code.getInt32(at + 4, true) & 0xfffff) | ((distance - high) << 20), true);
}

/** `distance` is from the instruction at offset `at` to the target. */
export function patchCall(cpu: CpuName, code: Uint8Array, at: number, distance: number): void {
  const patch = isArm(cpu) ? patchThumb : patchRiscv;
  patch(new DataView(code.buffer, code.byteOffset, code.length), at, distance);
}
