/** How a Cortex-M enters and leaves its handlers, and sleeps (ARMv7-M manual, B1.5; ARMv6-M has a subset). */
import type { Bus } from '../bus/bus.js';
import type { Device } from '../bus/device.js';
import { NEVER } from '../bus/event-queue.js';
import { SysTick } from '../devices/sys-tick.js';
import { SystemControl } from '../devices/system-control.js';
import { traceUnits } from '../devices/trace-units.js';
import { FirmwareFault, hex } from '../faults.js';
import { FIRST_EXC_RETURN } from '../isa/arm/branches.js';
import { LR, SP, Special } from '../isa/arm/registers.js';
import { Control, selectStack } from '../isa/arm/system.js';
import type { RegisterFile, Signal } from '../isa/instruction.js';
import { Value } from '../isa/value.js';
import type { ExceptionTiming } from '../timing.js';
import { bitsOf, type Exceptions, requireKnown, sleepUntil } from './exceptions.js';
import { Exception, exceptionName, Nvic } from './nvic.js';
import { StackFrames } from './stack-frame.js';

const ExcReturn = { HANDLER: 0xfffffff1, MAIN_STACK: 0xfffffff9, PROCESS_STACK: 0xfffffffd };

const refusal = (message: string): FirmwareFault => new FirmwareFault('illegal-instruction', message);

export class CortexMExceptions implements Exceptions {
  readonly devices: Device[];
  dueAt = NEVER;
  private readonly nvic: Nvic;
  private readonly control: SystemControl;
  private readonly frames: StackFrames;
  private readonly takenAt = new Map<number, number>();

  constructor(
    private readonly bus: Bus,
    private readonly timing: ExceptionTiming,
  ) {
    const { cpu, rom, timer, priorityBits = 8 } = bus.machine;
    const isV7 = cpu === 'cortex-m3';
    this.nvic = new Nvic(new SysTick(bus, timer?.divider), isV7 ? 240 : 32, isV7 ? priorityBits : 2);
    this.control = new SystemControl(bus, this.nvic, isV7, rom.address, () => this.update());
    this.frames = new StackFrames(bus, isV7);
    this.devices = [this.control, ...(isV7 ? traceUnits(bus, this.control) : [])];
  }

  get trapsUnaligned(): boolean {
    return this.control.trapsUnaligned;
  }

  get handling(): Exceptions['handling'] {
    const { current } = this.nvic;
    return current ? { name: exceptionName(current), takenAt: this.takenAt.get(current) ?? 0 } : undefined;
  }

  signal(signal: Signal, core: RegisterFile): void {
    const { nvic } = this;
    nvic.catchUp(this.bus.cycle);
    if (signal === 'masks') this.noteMasks(core);
    else if (signal === 'sev') nvic.hasEvent = true;
    else if (signal === 'wfi') this.sleepUntil(nvic.preemptsAt(false));
    else if (signal === 'wfe') this.waitForEvent();
    else if (signal === 'call') this.callSupervisor();
    else if (this.control.trapsDivision) throw refusal('division by zero, with DIV_0_TRP set in CCR');
    this.update();
  }

  isReturn(address: number): boolean {
    return address >= FIRST_EXC_RETURN && this.nvic.current !== 0;
  }

  attend(address: number, core: RegisterFile): number {
    let next = this.isReturn(address) ? this.leave((address | 1) >>> 0, core) : address;
    // One that arrives during the entry, and goes first, is taken before the handler's first instruction.
    for (let number = this.due(); number !== 0; number = this.due()) next = this.enter(number, next, core);
    this.update();
    return next;
  }

  private update(): void {
    this.dueAt = this.nvic.preemptsAt();
  }

  private due(): number {
    const { nvic } = this;
    nvic.catchUp(this.bus.cycle);
    const number = nvic.firstPending();
    return number !== 0 && nvic.preempts(number) ? number : 0;
  }

  private noteMasks(core: RegisterFile): void {
    const [primask, basepri, faultmask, control] = (['PRIMASK', 'BASEPRI', 'FAULTMASK', 'CONTROL'] as const).map(
      (name) => requireKnown(core.get(Special[name]), name),
    );
    this.nvic.masks = { primask, basepri, faultmask };
    this.control.isPrivileged = this.nvic.current !== 0 || !(control & Control.UNPRIVILEGED);
  }

  private sleepUntil(cycle: number): void {
    sleepUntil(cycle, this.bus);
    this.nvic.catchUp(this.bus.cycle);
  }

  private waitForEvent(): void {
    const { nvic } = this;
    const pendsAt = nvic.signalsOnPending && !nvic.pending.has(Exception.SYSTICK) ? nvic.sysTick.interruptAt : NEVER;
    if (!nvic.hasEvent) this.sleepUntil(Math.min(nvic.preemptsAt(), pendsAt));
    nvic.hasEvent = false;
  }

  private callSupervisor(): void {
    if (!this.nvic.preempts(Exception.SVCALL)) {
      throw refusal('SVCall is masked, or has no higher priority than the running code, so SVC causes a HardFault');
    }
    this.nvic.pend(Exception.SVCALL);
  }

  private enter(number: number, returnAddress: number, core: RegisterFile): number {
    const { bus, nvic } = this;
    const usesProcessStack = (bitsOf(core.get(Special.CONTROL)) & Control.PROCESS_STACK) !== 0;
    const toThread = usesProcessStack ? ExcReturn.PROCESS_STACK : ExcReturn.MAIN_STACK;
    bus.pc = number === Exception.SVCALL ? returnAddress - 2 : returnAddress;
    try {
      this.frames.push(core, returnAddress, nvic.current, this.control.alignsStack);
    } catch (error) {
      if (error instanceof FirmwareFault) error.message = `on entry to ${exceptionName(number)}, ${error.message}`;
      throw error;
    }
    selectStack(core, Value.of(0));
    bus.stack.move(bitsOf(core.get(SP)), 'place', bus.pc);
    bus.cycle += this.timing.entry;
    return this.activate(number, nvic.current === 0 ? toThread : ExcReturn.HANDLER, core);
  }

  private activate(number: number, excReturn: number, core: RegisterFile): number {
    const handler = this.handlerOf(number);
    this.nvic.pending.delete(number);
    this.nvic.active.add(number);
    this.takenAt.set(number, this.bus.pc);
    core.set(LR, excReturn);
    this.goOnIn(number, handler, core);
    return handler;
  }

  private goOnIn(exception: number, address: number, core: RegisterFile): void {
    this.nvic.current = exception;
    this.nvic.hasEvent = true;
    this.bus.cycle += this.bus.fetchWaitStates(address);
    core.set(Special.IPSR, exception);
    core.set(Special.MONITOR, 0);
    this.noteMasks(core);
  }

  private handlerOf(number: number): number {
    const { bus } = this;
    const { vectorTable } = this.control;
    const address = vectorTable + 4 * number;
    const vector = `the vector of ${exceptionName(number)} at ${hex(address)}`;
    if (vectorTable & (4 * number))
      throw refusal(`VTOR is ${hex(vectorTable)}, which is too little aligned for ${vector}`);
    if (!bus.memories.holds(address, 4)) throw new FirmwareFault('bad-access', `there is no memory for ${vector}`);
    const value = requireKnown(Value.known(bus.load(address, 4, true), bus.unset), vector);
    const handler = (value & ~1) >>> 0;
    if (value & 1 && bus.memories.fetch(handler) !== undefined) return handler;
    throw refusal(`${vector} is ${hex(value)}, which is not the address of Thumb code`);
  }

  private leave(excReturn: number, core: RegisterFile): number {
    const { bus, nvic, control } = this;
    const toThread = excReturn !== ExcReturn.HANDLER;
    const isNested = nvic.active.size > 1;
    const fits = toThread ? !isNested || control.allowsNestedThread : isNested;
    if (!fits || !Object.values(ExcReturn).includes(excReturn)) {
      throw refusal(`${hex(excReturn)} is not an EXC_RETURN with which ${exceptionName(nvic.current)} can return`);
    }
    nvic.active.delete(nvic.current);
    if (nvic.current !== Exception.NMI) core.set(Special.FAULTMASK, 0);
    this.noteMasks(core);
    nvic.catchUp(bus.cycle);
    if (toThread && !isNested && control.sleepsOnExit) this.sleepUntil(nvic.preemptsAt(false));

    // The frame stays on the stack for a handler that follows at once.
    const chained = this.due();
    bus.cycle += chained ? this.timing.tailChain : this.timing.exit;
    if (chained) return this.activate(chained, excReturn, core);

    selectStack(core, Value.of(excReturn === ExcReturn.PROCESS_STACK ? Control.PROCESS_STACK : 0));
    const { address, exception } = this.frames.pop(core);
    if (toThread ? exception !== 0 : !nvic.active.has(exception)) {
      throw refusal(`xPSR on the stack names exception ${exception}, which does not fit EXC_RETURN ${hex(excReturn)}`);
    }
    this.goOnIn(exception, address, core);
    return address;
  }
}
