/**
 * Lets compiled code write DATA without a call to the engine, which would cost far more than the write.
 *
 * While the queue is open, a write that cannot fault works out its own stall and leaves its word, PC and cycle in the
 * state. The engine hands those to the port before it does anything else, so nothing can see that they came late.
 */
import { PortRegister } from '../../src/chip/scan-port.js';
import type { Bus } from '../bus/bus.js';
import { ownerOf } from '../bus/device.js';
import { STATE_BYTES } from '../bus/memories.js';
import { ScanPort } from '../devices/scan-port.js';
import type { Writes } from '../devices/write-log.js';
import type { WordExpression } from '../isa/expression.js';
import { lowBits } from '../scan-chains.js';
import type { FunctionBuilder } from './function-builder.js';
import { SLOTS_END, Slot } from './state.js';

const CAPACITY = Math.floor((STATE_BYTES - SLOTS_END) / 12);
const Column = { WORDS: SLOTS_END, PCS: SLOTS_END + 4 * CAPACITY, CYCLES: SLOTS_END + 8 * CAPACITY };

/** These keep the cycles of a time slice within 32 bits, stalls included. */
const MAX_CYCLES_AHEAD = 1 << 30;
const SLOWEST_SHIFT_DIVIDER = 1 << 16;

interface Store {
  pc: WordExpression;
  /** Since the start of the block. */
  cycles: WordExpression;
  address: WordExpression;
  value: WordExpression;
  unset: WordExpression;
}

/** Compiles a word store that returns if the queue takes it. The arithmetic is that of `ScanPort.shift`. */
export function compileQueuedWrite(code: FunctionBuilder, { pc, cycles, address, value, unset }: Store): void {
  code.when(address.equals(code.load(Slot.dataAddress)), () => {
    const entry = code.load(Slot.queuedBytes);
    const readyAt = code.load(Slot.readyAt);
    const arrival = code.load(Slot.cycles).add(cycles).add(code.load(Slot.portWaitStates));
    const cycle = arrival.below(readyAt).select(readyAt, arrival);
    const hasRoom = entry.below(4 * CAPACITY);
    const isSet = unset.and(code.load(Slot.dataMask)).equals(0);
    code.when(hasRoom.and(isSet).and(cycle.below(code.load(Slot.queueClosesAt))), () => {
      code.store(entry, value, Column.WORDS);
      code.store(entry, pc, Column.PCS);
      code.store(entry, cycle, Column.CYCLES);
      code.store(Slot.queuedBytes, entry.add(4));
      code.store(Slot.cycles, cycle.subtract(cycles));

      // A write takes a clock for each whole slice in it, and one more if its spare bits fill the waiting slice.
      const bits = code.load(Slot.bitsInSlice).add(code.load(Slot.spareBits));
      const bitsPerClock = code.load(Slot.bitsPerClock);
      const staysOpen = bits.below(bitsPerClock);
      const duration = code.load(Slot.wholeSliceCycles).add(staysOpen.select(0, code.load(Slot.shiftDivider)));
      code.store(Slot.bitsInSlice, staysOpen.select(bits, bits.subtract(bitsPerClock)));
      code.store(Slot.readyAt, cycle.add(duration));
      code.return();
    });
  });
}

/** Whether the port is of a kind that `compileQueuedWrite` models. An observer wants each write as it is made. */
function takesQueuedWrites(port: ScanPort): boolean {
  const { handshake, shiftDivider } = port.config;
  const isPlain = port.hasOneSerializer && handshake === 'stall' && !port.isObserved;
  return isPlain && Number.isInteger(shiftDivider) && shiftDivider <= SLOWEST_SHIFT_DIVIDER;
}

export class DataQueue {
  private readonly ports: ScanPort[];
  /** The one that the queue is open to. */
  private port?: ScanPort;
  private cycleBase = 0;
  private readonly writes: Writes;

  constructor(
    private readonly state: Int32Array,
    private readonly bus: Bus,
  ) {
    this.ports = bus.devices.filter((device) => device instanceof ScanPort).filter(takesQueuedWrites);
    const column = (start: number): Int32Array => new Int32Array(state.buffer, start, CAPACITY);
    this.writes = { words: column(Column.WORDS), pcs: column(Column.PCS), cycles: column(Column.CYCLES) };
  }

  /** After a store to a port's DATA, takes the further writes there. The state counts cycles from `cycleBase`. */
  openAfterStore(address: number, cycleBase: number): void {
    const port = ownerOf(address, this.ports);
    if (port && address === port.range.address + PortRegister.DATA) this.open(port, cycleBase);
  }

  private open(port: ScanPort, cycleBase: number): void {
    const { address, shiftDivider } = port.config;
    const until = this.bus.quietUntil();
    const { state } = this;
    this.port = port;
    this.cycleBase = cycleBase;
    state[Slot.queuedBytes >> 2] = 0;
    state[Slot.queueClosesAt >> 2] = Math.max(0, Math.min(until - cycleBase, MAX_CYCLES_AHEAD));
    state[Slot.dataAddress >> 2] = address;
    state[Slot.portWaitStates >> 2] = port.waitStates;
    state[Slot.wholeSliceCycles >> 2] = Math.floor(port.width / port.bitsPerClock) * shiftDivider;
    state[Slot.spareBits >> 2] = port.width % port.bitsPerClock;
    state[Slot.dataMask >> 2] = lowBits(port.width);
    state[Slot.readyAt >> 2] = Math.max(0, port.readyAt - cycleBase);
    state[Slot.bitsInSlice >> 2] = port.bitsInSlice;
    state[Slot.bitsPerClock >> 2] = port.bitsPerClock;
    state[Slot.shiftDivider >> 2] = shiftDivider;
  }

  /** Gives the port what was queued. */
  close(): void {
    const { port, state, cycleBase } = this;
    if (!port) return;
    this.port = undefined;
    state[Slot.queueClosesAt >> 2] = 0;
    port.shiftAll(this.writes, state[Slot.queuedBytes >> 2] / 4, cycleBase);
  }
}
