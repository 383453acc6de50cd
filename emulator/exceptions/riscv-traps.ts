/** How a RISC-V core takes ECALL and its interrupts, and sleeps (privileged specification, "Machine-Level ISA"). */
import type { Bus } from '../bus/bus.js';
import type { Device } from '../bus/device.js';
import { NEVER } from '../bus/event-queue.js';
import { MachineTimer } from '../devices/machine-timer.js';
import { FirmwareFault, hex } from '../faults.js';
import type { RegisterFile, Signal } from '../isa/instruction.js';
import { Status, Stored } from '../isa/riscv/stored.js';
import type { ExceptionTiming } from '../timing.js';
import { bitsOf, type Exceptions, requireKnown, sleepUntil } from './exceptions.js';

/** By their bits in `mie` and `mip`, which are their causes too. The software interrupt goes first. */
const Interrupt = { SOFTWARE: 3, TIMER: 7 };
const Call = { FROM_USER: 8, FROM_MACHINE: 11 };
const IS_INTERRUPT = 1 << 31;

export class RiscvTraps implements Exceptions {
  readonly devices: Device[];
  dueAt = NEVER;
  handling: Exceptions['handling'];
  private readonly timer: MachineTimer;
  /** `mie`, and whether the interrupts in it are taken, as of the latest change to either. */
  private enabled = 0;
  private takesInterrupts = false;
  /** The address of an ECALL that has yet to be taken. */
  private callAt?: number;

  constructor(
    private readonly bus: Bus,
    private readonly timing: ExceptionTiming,
  ) {
    this.timer = new MachineTimer(bus, bus.machine, () => this.update());
    this.devices = this.timer.devices;
  }

  signal(signal: Signal, core: RegisterFile): void {
    if (signal === 'call') this.callAt = this.bus.pc;
    else if (signal === 'wfi') sleepUntil(this.pendsAt(), this.bus);
    else this.noteMasks(core);
    if (signal === 'trapReturn') this.handling = undefined;
    this.update();
  }

  isReturn(): boolean {
    return false;
  }

  sample(name: 'time' | 'pending', half: 'low' | 'high'): number {
    if (name === 'time') return this.timer.read('mtime', half);
    const { softwareAt, expiresAt } = this.timer;
    const bit = (since: number, interrupt: number): number => Number(this.bus.cycle >= since) << interrupt;
    return bit(softwareAt, Interrupt.SOFTWARE) | bit(expiresAt, Interrupt.TIMER);
  }

  attend(address: number, core: RegisterFile): number {
    const { bus, callAt } = this;
    const fromUser = bitsOf(core.get(Stored.IN_USER_MODE)) !== 0;
    const isSoftware = this.sample('pending', 'low') & this.enabled & (1 << Interrupt.SOFTWARE);
    const interrupt = isSoftware ? Interrupt.SOFTWARE : Interrupt.TIMER;
    const isCall = callAt !== undefined;
    const name = isCall ? 'ECALL' : `the ${isSoftware ? 'software' : 'timer'} interrupt`;
    bus.pc = callAt ?? address;
    const handler = this.handlerOf(name, isCall ? 0 : interrupt, core);

    const status = bitsOf(core.get(Stored.MSTATUS));
    const kept = status & ~(Status.MIE | Status.MPIE | Status.MPP);
    core.set(Stored.MSTATUS, kept | (status & Status.MIE ? Status.MPIE : 0) | (fromUser ? 0 : Status.MPP));
    core.set(Stored.MCAUSE, isCall ? Call[fromUser ? 'FROM_USER' : 'FROM_MACHINE'] : IS_INTERRUPT | interrupt);
    core.set(Stored.MEPC, bus.pc);
    core.set(Stored.MTVAL, 0);
    core.set(Stored.IN_USER_MODE, 0);
    bus.cycle += this.timing.entry + bus.fetchWaitStates(handler);
    this.handling = { name, takenAt: bus.pc };
    this.callAt = undefined;
    this.takesInterrupts = false;
    this.update();
    return handler;
  }

  private handlerOf(name: string, vector: number, core: RegisterFile): number {
    const mtvec = requireKnown(core.get(Stored.MTVEC), 'mtvec');
    const handler = ((mtvec & ~3) + (mtvec & 1 ? 4 * vector : 0)) >>> 0;
    // Its value at reset is the chip's own choice, but for Ibex, where it is never 0.
    if (mtvec !== 0 && this.bus.memories.fetch(handler) !== undefined) return handler;
    const why = mtvec === 0 ? 'mtvec has not been set' : `there is no code at its vector, ${hex(handler)}`;
    throw new FirmwareFault('illegal-instruction', `${name} causes a trap, and ${why}`);
  }

  private noteMasks(core: RegisterFile): void {
    const status = requireKnown(core.get(Stored.MSTATUS), 'mstatus');
    this.enabled = requireKnown(core.get(Stored.MIE), 'mie');
    this.takesInterrupts = (status & Status.MIE) !== 0 || bitsOf(core.get(Stored.IN_USER_MODE)) !== 0;
  }

  private pendsAt(): number {
    const { enabled, timer } = this;
    return Math.min(
      enabled & (1 << Interrupt.SOFTWARE) ? timer.softwareAt : NEVER,
      enabled & (1 << Interrupt.TIMER) ? timer.expiresAt : NEVER,
    );
  }

  private update(): void {
    if (this.callAt !== undefined) this.dueAt = 0;
    else this.dueAt = this.takesInterrupts ? this.pendsAt() : NEVER;
  }
}
