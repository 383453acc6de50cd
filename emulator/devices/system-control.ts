/** A Cortex-M's system control space (ARMv7-M manual, B3.2 to B3.4), with the reset values of the two cores' manuals. */
import { type Device, type DeviceHost, type Registers, requireSetValue } from '../bus/device.js';
import { NEVER } from '../bus/event-queue.js';
import type { Nvic } from '../exceptions/nvic.js';
import { FirmwareFault, hex } from '../faults.js';
import { type ControlWord, nvicRegisterAt } from './nvic-registers.js';

const Offset = { SYSTICK: 0x010, ICSR: 0xd04, VTOR: 0xd08, AIRCR: 0xd0c, SCR: 0xd10, CCR: 0xd14, MPU_CTRL: 0xd94 };
const [DEMCR, STIR] = [0xdfc, 0xf00];
const Ccr = { NONBASETHRDENA: 1, USERSETMPEND: 2, UNALIGN_TRP: 8, DIV_0_TRP: 16, STKALIGN: 1 << 9 };
const Scr = { SLEEPONEXIT: 2, SEVONPEND: 16 };
const Aircr = { KEY: 0x05fa, KEY_AS_READ: 0xfa05 << 16, RESETS: 5 };
const TRCENA = 1 << 24;
const SYSTICK_NAMES = ['SYST_CSR', 'SYST_RVR', 'SYST_CVR', 'SYST_CALIB'];
const ASSUMED_MPU = 'the firmware enables the MPU, which is not modelled: no access was checked against its regions';

/** Registers that only hold bits. */
type Plain = [name: string, reset: number, writable: number];

const IN_BOTH: Record<number, Plain> = {
  [Offset.SCR]: ['SCR', 0, 0x16],
  3376: ['DFSR', 0, 0],
  3472: ['MPU_TYPE', 0, 0],
  [Offset.MPU_CTRL]: ['MPU_CTRL', 0, 0],
  3480: ['MPU_RNR', 0, 0],
  3484: ['MPU_RBAR', 0, 0],
  3488: ['MPU_RASR', 0, 0],
  3568: ['DHCSR', 0, 0],
};

const CORTEX_M0PLUS: Record<number, Plain> = {
  ...IN_BOTH,
  8: ['ACTLR', 0, 0],
  3328: ['CPUID', 0x410cc601, 0],
  [Offset.CCR]: ['CCR', Ccr.STKALIGN | Ccr.UNALIGN_TRP, 0],
  [DEMCR]: ['DEMCR', 0, 0],
};

/** No fault handler is ever entered, so the fault status registers stay 0. There is no coprocessor for CPACR. */
const CORTEX_M3: Record<number, Plain> = {
  ...IN_BOTH,
  8: ['ACTLR', 0, 7],
  3328: ['CPUID', 0x412fc231, 0],
  [Offset.CCR]: ['CCR', Ccr.STKALIGN, 0x31b],
  3368: ['CFSR', 0, 0],
  3372: ['HFSR', 0, 0],
  3380: ['MMFAR', 0, -1],
  3384: ['BFAR', 0, -1],
  3388: ['AFSR', 0, 0],
  3464: ['CPACR', 0, 0],
  [DEMCR]: ['DEMCR', 0, 0x010f07f1],
};

export class SystemControl implements Device, Registers {
  readonly registers: Registers = this;
  readonly name = 'the system control space';
  readonly range = { address: 0xe000e000, size: 0x1000 };
  isPrivileged = true;
  /** Called before DEMCR is written. */
  onTraceChange = (): void => {};
  private readonly plain: Record<number, Plain>;
  private readonly written = new Map<number, number>();
  private readonly words = new Map<number, ControlWord | undefined>();
  private lastRead = 0;

  constructor(
    private readonly host: DeviceHost,
    private readonly nvic: Nvic,
    private readonly isV7: boolean,
    public vectorTable: number,
    private readonly onChange: () => void,
  ) {
    this.plain = isV7 ? CORTEX_M3 : CORTEX_M0PLUS;
  }

  get trapsUnaligned(): boolean {
    return this.has(Offset.CCR, Ccr.UNALIGN_TRP);
  }

  get trapsDivision(): boolean {
    return this.has(Offset.CCR, Ccr.DIV_0_TRP);
  }

  get alignsStack(): boolean {
    return this.has(Offset.CCR, Ccr.STKALIGN);
  }

  get allowsNestedThread(): boolean {
    return this.has(Offset.CCR, Ccr.NONBASETHRDENA);
  }

  get sleepsOnExit(): boolean {
    return this.has(Offset.SCR, Scr.SLEEPONEXIT);
  }

  get enablesTrace(): boolean {
    return this.has(DEMCR, TRCENA);
  }

  takesBytes(offset: number): boolean {
    return this.isV7 && this.wordAt(offset)?.hasBytes === true;
  }

  read(offset: number): number {
    this.lastRead = this.reach(offset).read();
    this.onChange();
    return this.lastRead;
  }

  write(offset: number, value: number, unset: number, lanes: number): void {
    const word = this.reach(offset);
    // Any write clears SysTick's counter.
    if (word.name !== 'SYST_CVR') requireSetValue(unset, word.name);
    word.write?.(value, lanes);
    this.onChange();
  }

  changesAt(offset: number): number {
    const { sysTick } = this.nvic;
    if (offset >> 4 === Offset.SYSTICK >> 4) return sysTick.changesAt(offset - Offset.SYSTICK, this.lastRead);
    return offset === Offset.ICSR ? sysTick.interruptAt : NEVER;
  }

  describeWait(offset: number): string {
    return `${this.wordAt(offset)?.name} at ${hex(this.range.address + offset)}`;
  }

  requirePrivilege(name: string): void {
    if (!this.isPrivileged) throw new FirmwareFault('bad-access', `${name} is out of reach of unprivileged code`);
  }

  private valueAt(offset: number): number {
    return this.written.get(offset) ?? this.plain[offset][1];
  }

  private has(offset: number, bit: number): boolean {
    return (this.valueAt(offset) & bit) !== 0;
  }

  private reach(offset: number): ControlWord {
    const word = this.wordAt(offset);
    if (!word) {
      throw new FirmwareFault('bad-access', `${this.name} has no register at ${hex(this.range.address + offset)}`);
    }
    if (offset !== STIR || !this.has(Offset.CCR, Ccr.USERSETMPEND)) this.requirePrivilege(word.name);
    this.nvic.catchUp(this.host.cycle);
    return word;
  }

  private wordAt(offset: number): ControlWord | undefined {
    if (!this.words.has(offset)) this.words.set(offset, this.createWord(offset));
    return this.words.get(offset);
  }

  private createWord(offset: number): ControlWord | undefined {
    const { nvic } = this;
    if (offset >> 4 === Offset.SYSTICK >> 4) {
      const own = offset - Offset.SYSTICK;
      const { sysTick } = nvic;
      return { name: SYSTICK_NAMES[own / 4], read: () => sysTick.read(own), write: (word) => sysTick.write(own, word) };
    }
    if (offset === Offset.VTOR) {
      const write = (word: number): void => {
        this.vectorTable = (word & ~0x7f) >>> 0;
      };
      return { name: 'VTOR', read: () => this.vectorTable, write };
    }
    if (offset === Offset.AIRCR) {
      const read = (): number => Aircr.KEY_AS_READ | (nvic.grouping << 8);
      return { name: 'AIRCR', read, write: (word) => this.writeAircr(word) };
    }
    if (!this.plain[offset]) return nvicRegisterAt(offset, nvic, this.isV7);
    const [name] = this.plain[offset];
    const write = (word: number): void => this.writePlain(offset, word);
    return { name, read: () => this.valueAt(offset), write, hasBytes: name === 'CFSR' };
  }

  private writePlain(offset: number, word: number): void {
    const [, reset, writable] = this.plain[offset];
    if (offset === DEMCR) this.onTraceChange();
    if (offset === Offset.MPU_CTRL && word & 1) this.host.assume(ASSUMED_MPU);
    this.written.set(offset, (reset & ~writable) | (word & writable));
    this.nvic.signalsOnPending = this.has(Offset.SCR, Scr.SEVONPEND);
  }

  private writeAircr(word: number): void {
    if (word >>> 16 !== Aircr.KEY) return;
    if (word & Aircr.RESETS) throw new FirmwareFault('bad-access', 'AIRCR asks for a reset, with RESULT unwritten');
    if (this.isV7) this.nvic.grouping = (word >> 8) & 7;
  }
}
