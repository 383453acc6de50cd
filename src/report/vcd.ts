/** The scan ports' activity as a value change dump (IEEE 1364), for a waveform viewer. */
import type { PortAccess } from '../../emulator/machine.js';
import type { WriteText } from '../base/files/write-log.js';
import { grouped } from '../base/numbers.js';
import { PortRegister } from '../chip/scan-port.js';

/** Firmware that hangs in a loop around the port must not fill the disk. */
const MAX_ACCESSES = 5_000_000;

const SIGNAL_BITS = {
  data: 32,
  width: 6,
  busy: 1,
  capture: 1,
  captures: 32,
  result: 32,
  write: 1,
  read: 1,
  offset: 8,
  value: 32,
  pc: 32,
} as const;
type Signal = keyof typeof SIGNAL_BITS;

const SIGNALS = Object.keys(SIGNAL_BITS) as Signal[];
const AT_RESET: Partial<Record<Signal, number>> = { width: 32, busy: 0, capture: 0, captures: 0, write: 0, read: 0 };
const HELD: Record<number, Signal> = {
  [PortRegister.DATA]: 'data',
  [PortRegister.WIDTH]: 'width',
  [PortRegister.RESULT]: 'result',
};

function identifier(port: number, signal: Signal): string {
  return `${String.fromCharCode('A'.charCodeAt(0) + SIGNALS.indexOf(signal))}${port}`;
}

/** The end of a pulse, which has to wait until the dump's time reaches it. */
interface Fall {
  cycle: number;
  port: number;
  signal: Signal;
}

export class VcdWriter {
  private readonly values: Partial<Record<Signal, number>>[];
  private readonly picosecondsPerCycle: number;
  private falls: Fall[] = [];
  private time = 0;
  private accesses = 0;

  constructor(
    private readonly write: WriteText,
    portNames: string[],
    cpuMhz: number,
    private readonly maxAccesses = MAX_ACCESSES,
  ) {
    this.picosecondsPerCycle = 1e6 / cpuMhz;
    this.values = portNames.map(() => ({ ...AT_RESET }));
    write('$version scanpack $end\n$timescale 1ps $end\n');
    portNames.forEach((name, port) => {
      write(`$scope module ${name.replace(/\W/g, '_')} $end\n`);
      for (const signal of SIGNALS)
        write(`$var wire ${SIGNAL_BITS[signal]} ${identifier(port, signal)} ${signal} $end\n`);
      write('$upscope $end\n');
    });
    write('$enddefinitions $end\n#0\n$dumpvars\n');
    for (const port of portNames.keys()) for (const signal of SIGNALS) this.dump(port, signal);
    write('$end\n');
  }

  onPortAccess({ cycle, pc, port, offset, direction, value, idleAt }: PortAccess): void {
    if (++this.accesses > this.maxAccesses) return;
    this.fallUntil(cycle);
    this.moveTo(cycle);
    this.set(port, 'pc', pc);
    this.set(port, 'offset', offset);
    this.set(port, 'value', value);
    // Half a cycle keeps the strobes of back-to-back accesses apart.
    this.pulse(port, direction, cycle + 0.5);
    if (idleAt > cycle) this.pulse(port, 'busy', idleAt);
    if (direction === 'read') return;
    if (HELD[offset]) this.set(port, HELD[offset], value);
    if (offset !== PortRegister.CAPTURE) return;
    this.pulse(port, 'capture', cycle + 0.5);
    this.set(port, 'captures', (this.values[port].captures ?? 0) + 1);
  }

  finish(): void {
    this.fallUntil(Number.POSITIVE_INFINITY);
    const omitted = this.accesses - this.maxAccesses;
    if (omitted > 0) this.write(`$comment ${grouped(omitted)} later accesses are left out $end\n`);
  }

  private pulse(port: number, signal: Signal, until: number): void {
    this.set(port, signal, 1);
    this.falls = this.falls.filter((fall) => fall.port !== port || fall.signal !== signal);
    this.falls.push({ cycle: until, port, signal });
  }

  /** What would fall at `cycle` itself waits, since the access at that cycle may keep it high. */
  private fallUntil(cycle: number): void {
    this.falls.sort((a, b) => a.cycle - b.cycle);
    while (this.falls.length > 0 && this.falls[0].cycle < cycle) {
      const [fall] = this.falls.splice(0, 1);
      this.moveTo(fall.cycle);
      this.set(fall.port, fall.signal, 0);
    }
  }

  private moveTo(cycle: number): void {
    const time = Math.round(cycle * this.picosecondsPerCycle);
    if (time <= this.time) return;
    this.time = time;
    this.write(`#${BigInt(time)}\n`);
  }

  private set(port: number, signal: Signal, value: number): void {
    if (this.values[port][signal] === value >>> 0) return;
    this.values[port][signal] = value >>> 0;
    this.dump(port, signal);
  }

  private dump(port: number, signal: Signal): void {
    const bits = this.values[port][signal]?.toString(2) ?? 'x';
    this.write(`${SIGNAL_BITS[signal] === 1 ? bits : `b${bits} `}${identifier(port, signal)}\n`);
  }
}
