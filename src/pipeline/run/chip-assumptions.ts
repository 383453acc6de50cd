/** What a pass takes for granted about the processor and its bus, for the user to hold against the chip. */
import { isArm, startAddress } from '../../chip/cpus.js';
import { APB_WAIT_STATES, type PortSettings } from '../../chip/scan-port.js';
import type { Soc } from '../../soc/soc.js';

export interface ChipAssumptions {
  /** Where the CPU must start: the vector table of a Cortex-M, or the first instruction of a RISC-V. */
  startAddress: number;
  timing: {
    /** Whether the CPU's cycles have been checked against its RTL, or come from its manuals alone. */
    source: 'rtl' | 'manuals';
    /** By core. */
    portWaitStates: number[];
  };
}

export function chipAssumptions({ cpu, rom }: Soc, targets: { port: PortSettings }[]): ChipAssumptions {
  return {
    startAddress: startAddress(cpu, rom.origin),
    timing: {
      source: isArm(cpu) ? 'manuals' : 'rtl',
      portWaitStates: targets.map(({ port }) => port.waitStates ?? APB_WAIT_STATES),
    },
  };
}
