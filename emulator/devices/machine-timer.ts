/** RISC-V's `mtime`, `mtimecmp` and `msip`. They belong to the chip and not to the core, so the SoC places them. */
import { CLINT } from '../../src/chip/regions.js';
import { type Device, type DeviceHost, requireSetValue } from '../bus/device.js';
import { NEVER } from '../bus/event-queue.js';
import { hex } from '../faults.js';
import type { Machine } from '../machine.js';

type Name = keyof typeof CLINT;

const ASSUMED_PLACE = `the machine timer is taken to be a CLINT's, with mtime at ${hex(CLINT.mtime)}: give timer.mtime and timer.mtimecmp in the SoC file`;
const ASSUMED_RATE = 'mtime is taken to count CPU cycles: give timer.divider in the SoC file';

export class MachineTimer {
  readonly devices: Device[] = [];
  /** The cycles from which the timer and software interrupts are pending. */
  expiresAt = NEVER;
  softwareAt = NEVER;
  private readonly divider: number;
  /** What `mtime` is ahead of the ticks since reset. */
  private lead = 0n;
  private compare = BigInt.asUintN(64, -1n);

  constructor(
    private readonly host: DeviceHost,
    private readonly machine: Pick<Machine, 'cpu' | 'timer'>,
    private readonly onChange: () => void,
  ) {
    const { cpu, timer } = machine;
    this.divider = timer?.divider ?? 1;
    // PicoRV32 has no input for these interrupts, so its chips are not taken to have a CLINT.
    const places = timer?.mtime !== undefined || cpu === 'picorv32' ? timer : CLINT;
    for (const name of ['mtime', 'mtimecmp', 'msip'] as const) {
      const address = places?.[name];
      if (address !== undefined) this.devices.push(this.deviceAt(address, name));
    }
  }

  read(name: Name, half: 'low' | 'high'): number {
    const { timer } = this.machine;
    if (name === 'mtime' && timer?.divider === undefined) this.host.assume(ASSUMED_RATE);
    return Number(BigInt.asIntN(32, this.valueOf(name) >> (half === 'high' ? 32n : 0n)));
  }

  private deviceAt(address: number, name: Name): Device {
    const halfAt = (offset: number): 'low' | 'high' => {
      if (this.machine.timer?.mtime === undefined) this.host.assume(ASSUMED_PLACE);
      return offset === 0 ? 'low' : 'high';
    };
    return {
      registers: {
        name: 'the machine timer',
        range: { address, size: name === 'msip' ? 4 : 8 },
        read: (offset) => this.read(name, halfAt(offset)),
        write: (offset, value, unset) => {
          requireSetValue(unset, name);
          this.write(name, halfAt(offset), value);
        },
        changesAt: () => (name === 'mtime' ? (Number(this.ticks()) + 1) * this.divider : NEVER),
        describeWait: () => name,
      },
    };
  }

  private ticks(): bigint {
    return BigInt(Math.floor(this.host.cycle / this.divider));
  }

  private valueOf(name: Name): bigint {
    if (name === 'msip') return BigInt(this.softwareAt === 0);
    return name === 'mtime' ? BigInt.asUintN(64, this.ticks() + this.lead) : this.compare;
  }

  private write(name: Name, half: 'low' | 'high', word: number): void {
    const shift = half === 'high' ? 32n : 0n;
    const value = (this.valueOf(name) & ~(0xffffffffn << shift)) | (BigInt(word >>> 0) << shift);
    if (name === 'msip') this.softwareAt = word & 1 ? 0 : NEVER;
    else if (name === 'mtime') this.lead = value - this.ticks();
    else this.compare = value;
    if (name === 'mtimecmp' && this.machine.timer?.divider === undefined) this.host.assume(ASSUMED_RATE);
    const cycle = Number(this.compare - this.lead) * this.divider;
    this.expiresAt = cycle > Number.MAX_SAFE_INTEGER ? NEVER : Math.max(0, cycle);
    this.onChange();
  }
}
