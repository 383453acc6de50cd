/** The SysTick timer (ARMv7-M manual, B3.3). It is worked out when asked, so it costs nothing between its interrupts. */
import type { DeviceHost } from '../bus/device.js';
import { NEVER } from '../bus/event-queue.js';

const Register = { CSR: 0x0, RVR: 0x4, CVR: 0x8, CALIB: 0xc };
const Csr = { ENABLE: 1, TICKINT: 2, CLKSOURCE: 4, COUNTFLAG: 1 << 16 };
/** SKEW: the count for 10 ms is not known. */
const CALIBRATION = 1 << 30;
const ASSUMED_RATE = "SysTick's reference clock is taken to be the CPU's: give timer.divider in the SoC file";

export class SysTick {
  private control = 0;
  private reload = 0;
  /** The counter's value at the cycle `since`. */
  private value = 0;
  private since = 0;
  private hasWrapped = false;

  constructor(
    private readonly host: DeviceHost,
    private readonly referenceDivider?: number,
  ) {}

  /** The cycle at which the counter next goes from 1 to 0. */
  get wrapsAt(): number {
    const ticks = this.value || (this.reload && this.reload + 1);
    return this.control & Csr.ENABLE && ticks ? (this.tickAt(this.since) + ticks) * this.divider : NEVER;
  }

  get interruptAt(): number {
    return this.control & Csr.TICKINT ? this.wrapsAt : NEVER;
  }

  private get divider(): number {
    return this.control & Csr.CLKSOURCE ? 1 : (this.referenceDivider ?? 1);
  }

  /** Says whether it has asked for its interrupt meanwhile. Comes before each access. */
  advanceTo(cycle: number): boolean {
    if (cycle <= this.since) return false;
    const wraps = cycle >= this.wrapsAt;
    if (this.control & Csr.ENABLE) {
      const left = this.value - (this.tickAt(cycle) - this.tickAt(this.since));
      const period = this.reload + 1;
      this.value = left >= 0 ? left : ((left % period) + period) % period;
    }
    this.since = cycle;
    this.hasWrapped ||= wraps;
    return wraps && (this.control & Csr.TICKINT) !== 0;
  }

  read(offset: number): number {
    if (offset === Register.RVR) return this.reload;
    if (offset === Register.CVR) return this.value;
    if (offset === Register.CALIB) return CALIBRATION;
    const flag = this.hasWrapped ? Csr.COUNTFLAG : 0;
    this.hasWrapped = false;
    return this.control | flag;
  }

  write(offset: number, value: number): void {
    if (offset === Register.RVR) this.reload = value & 0xffffff;
    if (offset === Register.CVR) {
      this.value = 0;
      this.hasWrapped = false;
    }
    if (offset !== Register.CSR) return;
    this.control = value & (Csr.ENABLE | Csr.TICKINT | Csr.CLKSOURCE);
    const usesReference = (value & (Csr.ENABLE | Csr.CLKSOURCE)) === Csr.ENABLE;
    if (usesReference && this.referenceDivider === undefined) this.host.assume(ASSUMED_RATE);
  }

  /** After a read that gave `value`. Reading COUNTFLAG clears it. */
  changesAt(offset: number, value: number): number {
    if (offset === Register.CSR) return value & Csr.COUNTFLAG ? this.since : this.wrapsAt;
    return offset === Register.CVR && this.wrapsAt !== NEVER ? this.since : NEVER;
  }

  private tickAt(cycle: number): number {
    return Math.floor(cycle / this.divider);
  }
}
