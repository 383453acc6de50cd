/** Runs a Cortex-M0+ image on rp2040js, with a port that only notes RESULT. */
import { RP2040 } from 'rp2040js';
import { PortRegister } from '../../src/chip/scan-port.js';
import { PORT } from './machines.js';

export const FLASH = 0x10000000;

/** The image runs from flash, so it must be linked for that address or not mind. The observer gets offsets into it. */
export function runOnRp2040(image, onInstruction, chip = new RP2040()) {
  chip.flash.set(image);
  let result = -1;
  chip.peripherals[(PORT >>> 14) << 2] = {
    writeUint32Atomic(offset, value) {
      if (offset === PortRegister.RESULT) result = value >>> 0;
    },
  };
  chip.logger = { debug() {}, info() {}, warn() {}, error() {} };
  const { core } = chip;
  core.SP = chip.readUint32(FLASH);
  core.PC = FLASH | (chip.readUint32(FLASH + 4) & ~1);
  let instructions = 0;
  for (; result < 0; instructions++) {
    const pc = core.PC;
    const cycles = core.executeInstruction();
    onInstruction?.(pc - FLASH, cycles);
  }
  return { result, instructions };
}
