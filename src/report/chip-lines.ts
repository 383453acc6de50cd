/** The summary's sentences on what the chip must be like: where it starts, how fast it is, and how slow it may be. */
import { counted, hex32 } from '../base/numbers.js';
import { type BaseCpu, baseCpuOf, type CpuName, ibexBootAddress } from '../chip/cpus.js';
import { APB_WAIT_STATES } from '../chip/scan-port.js';
import type { ChipAssumptions } from '../pipeline/run/chip-assumptions.js';
import { MOST_HEADROOM } from '../stream/headroom.js';

export function describeStart(cpu: CpuName, address: number): string {
  const start = `the CPU must start at ${hex32(address)}`;
  const vectorTable = `the CPU must start from the vector table at ${hex32(address)}`;
  return {
    'cortex-m0plus': vectorTable,
    'cortex-m3': vectorTable,
    rv32i: start,
    rv32imc: `${start}; Ibex starts 0x80 past its boot address, so for that core give --cpu ibex`,
    picorv32: `${start}: that is its PROGADDR_RESET`,
    ibex: `${start}: its boot_addr_i is ${hex32(ibexBootAddress(address))}`,
  }[cpu];
}

const FROM_MANUALS = "from Arm's manuals alone, not checked against RTL";

const TIMING_SOURCES: Record<BaseCpu, string> = {
  'cortex-m0plus': FROM_MANUALS,
  'cortex-m3': FROM_MANUALS,
  rv32i: 'that of PicoRV32, checked against its RTL',
  rv32imc: 'that of Ibex, checked against its RTL',
};

export function describeTiming(cpu: CpuName, { portWaitStates }: ChipAssumptions['timing']): string {
  const [least, most] = [Math.min(...portWaitStates), Math.max(...portWaitStates)];
  const waits = `${least < most ? `${least} to ` : ''}${counted(most, 'wait state')}`;
  return `${TIMING_SOURCES[baseCpuOf(cpu)]}; ${waits} for each port access`;
}

export const BRIDGE = `The APB port takes ${APB_WAIT_STATES}. An AHB-to-APB bridge usually adds 1 or 2 more: give the sum as port.waitStates.`;

export function describeHeadroom(percent: number): string {
  if (percent >= MOST_HEADROOM) return `the chip may be ${percent}% slower, or more, before the ring overflows`;
  const advice = percent < 1 ? '; --margin makes room' : '';
  return `the chip may be ${percent}% slower before the ring overflows${advice}`;
}
