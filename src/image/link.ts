/**
 * Places start-up, stubs and payloads in memory.
 *
 *   ROM   Ibex's trap vectors, start-up, steps, stubs, payloads
 *   RAM   ring, state, stack, work
 *
 * The routines run one after another, so they share the stack and the work area.
 */

import { type CpuName, isArm, startAddress } from '../chip/cpus.js';
import type { ImageSymbol } from '../chip/memory.js';
import { roomIn } from '../soc/resolve-soc.js';
import type { Soc } from '../soc/soc.js';
import type { LinkedImage, Section } from './image.js';
import { patchCall } from './patch-call.js';
import type { RegionOverflow } from './region-overflow.js';
import { regionOverflowError } from './region-overflow.js';
import { END_WINDOW, loadStub, type Stub } from './stubs.js';
import type { CompileTarget } from './toolchain.js';

/** A call that start-up makes: `routine(argument, port, work)`. */
export interface Step {
  routine: string;
  /** Whether the routine is the one compiled to read from a ring. */
  streamed: boolean;
  /** Whether it is the one compiled to call a compactor. Its `port` is then the address of the compactor's state. */
  windowed: boolean;
  /** Whether the routine has an optional part that this step does without. */
  basic?: boolean;
  /** Words to be put in ROM, whose address is passed, or a plain number. */
  argument: Uint32Array | number;
  port: number;
  workBytes: number;
  /** The core whose test it is a part of. Absent for the steps that come before all tests. */
  core?: number;
  /** For the map and the source. May hold any text. */
  purpose: string;
}

export interface Program {
  soc: Soc;
  polled: boolean;
  steps: Step[];
  /** Reserved at the start of RAM. */
  ringBytes: number;
  /** Reserved behind the ring, for what must outlast a step. */
  stateBytes: number;
  /** Where the pass is reported. */
  resultPort: number;
}

export interface Placed {
  name: string;
  address: number;
  size: number;
}

export interface PlacedRoutine extends Placed {
  target: CompileTarget;
  stub: Stub;
}

export interface Placement {
  program: Program;
  /** What ROM has before the CPU's start address. Empty but on Ibex. */
  vectors: Placed;
  /** Start-up comes first. */
  routines: PlacedRoutine[];
  stepTable: Placed;
  /** By step. */
  payloads: (Placed | undefined)[];
  ring: Placed;
  state: Placed;
  stack: Placed;
  work: Placed;
  codeBytes: number;
  romBytes: number;
  ramBytes: number;
}

const STEP_BYTES = 12;
export const RESULT_PASSED = 1;
/** RISC-V's `j .`, for each trap vector: a trap stops the test without a RESULT. */
export const JUMP_TO_SELF = 0x0000006f;

const alignUp = (address: number, to: number): number => Math.ceil(address / to) * to;

/** As the calling conventions demand. */
export const stackAlignment = (cpu: CpuName): number => (isArm(cpu) ? 8 : 16);

/** A compactor's frames lie on those of the routine that calls it. */
function deepestStack(routines: PlacedRoutine[]): number {
  const compactor = routines.find(({ stub }) => stub.symbols.some(({ name }) => name === END_WINDOW));
  const compactorBytes = compactor?.stub.stackBytes ?? 0;
  const atWindows = routines.flatMap(({ stub }) => stub.stackAtWindow ?? []).map((bytes) => bytes + compactorBytes);
  return Math.max(...routines.map(({ stub }) => stub.stackBytes), ...atWindows);
}

export function place(program: Program): Placement {
  const { soc, steps, polled } = program;
  let next = soc.rom.origin;
  const take = (name: string, size: number): Placed => {
    const address = alignUp(next, 4);
    next = address + size;
    return { name, address, size };
  };
  const takeRoutine = (name: string, streamed: boolean, windowed: boolean): PlacedRoutine => {
    // Steps share a routine, so it keeps its optional part if any of them needs that.
    const calls = steps.filter(({ routine }) => routine === name);
    const basic = calls.length > 0 && calls.every((step) => step.basic);
    const target = { cpu: soc.cpu, polled, streamed, windowed, basic };
    const stub = loadStub(name, target);
    return { ...take(name, Buffer.byteLength(stub.code, 'base64')), target, stub };
  };

  const vectors = take('scanpack_vectors', startAddress(soc.cpu, next) - next);
  const routines = [takeRoutine('start', false, false)];
  const stepTable = take('scanpack_steps', STEP_BYTES * (steps.length + 1));
  for (const { routine, streamed, windowed } of steps) {
    if (!routines.some(({ name }) => name === routine)) routines.push(takeRoutine(routine, streamed, windowed));
  }
  const codeBytes = alignUp(next, 4) - soc.rom.origin;
  const payloads = steps.map(({ argument }, step) =>
    typeof argument === 'number' ? undefined : take(`scanpack_payload_${step}`, argument.byteLength),
  );
  const romBytes = alignUp(next, 4) - soc.rom.origin;

  next = soc.ram.origin;
  const ring = take('.ring', program.ringBytes);
  const state = take('.state', program.stateBytes);
  const stack = take('.stack', alignUp(next + deepestStack(routines), stackAlignment(soc.cpu)) - next);
  const work = take('.work', Math.max(0, ...steps.map((step) => step.workBytes)));
  return {
    program,
    vectors,
    routines,
    stepTable,
    payloads,
    ring,
    state,
    stack,
    work,
    codeBytes,
    romBytes,
    ramBytes: next - soc.ram.origin,
  };
}

export function overflows({ program: { soc }, romBytes, ramBytes }: Placement): RegionOverflow[] {
  const regions: RegionOverflow[] = [
    { region: 'ROM', needed: romBytes, room: roomIn(soc, soc.rom) },
    { region: 'RAM', needed: ramBytes, room: roomIn(soc, soc.ram) },
  ];
  return regions.filter(({ needed, room }) => needed > room);
}

export function checkFit(placement: Placement): void {
  const over = overflows(placement);
  if (over.length === 0) return;
  const purposes = placement.program.steps.map((step) => step.purpose).join('; ');
  throw regionOverflowError(over, purposes);
}

function symbolsOf({ vectors, routines, stepTable, payloads, stack, work }: Placement): ImageSymbol[] {
  const mapping = (name: string, address: number): ImageSymbol => ({ name, address, size: 0, kind: 'label' });
  return [
    ...(vectors.size > 0 ? [{ ...vectors, kind: 'function' as const }] : []),
    ...routines.flatMap(({ stub, address }) =>
      stub.symbols
        .filter(({ name }) => name !== stepTable.name)
        .map((symbol) => ({ ...symbol, address: address + symbol.address })),
    ),
    mapping('$d', stepTable.address),
    ...[stepTable, ...payloads].flatMap((data): ImageSymbol[] => (data ? [{ ...data, kind: 'object' }] : [])),
    mapping('scanpack_stack_top', stack.address + stack.size),
    { ...work, name: 'scanpack_work', kind: 'object' },
  ];
}

function sectionsOf({ program: { soc }, codeBytes, romBytes, ring, state, stack, work }: Placement): Section[] {
  const sections: Section[] = [
    { name: '.text', kind: 'code', address: soc.rom.origin, size: codeBytes },
    { name: '.rodata', kind: 'constants', address: soc.rom.origin + codeBytes, size: romBytes - codeBytes },
    ...[ring, state, stack, work].map((area): Section => ({ ...area, kind: 'reserved' })),
  ];
  return sections.filter(({ size }) => size > 0);
}

export function link(placement: Placement): LinkedImage {
  checkFit(placement);
  const { soc, steps } = placement.program;
  const symbols = symbolsOf(placement);
  const addresses = new Map(symbols.map(({ name, address }) => [name, address]));
  const addressOf = (name: string): number => addresses.get(name) as number;
  const bytes = Buffer.alloc(placement.romBytes);
  const putWords = (address: number, words: ArrayLike<number>): void => {
    for (let i = 0; i < words.length; i++) bytes.writeUInt32LE(words[i] >>> 0, address - soc.rom.origin + 4 * i);
  };

  putWords(placement.vectors.address, Array(placement.vectors.size / 4).fill(JUMP_TO_SELF));
  for (const { stub, address } of placement.routines) {
    const code = Buffer.from(stub.code, 'base64');
    bytes.set(code, address - soc.rom.origin);
    for (const offset of stub.relocations) putWords(address + offset, [address + code.readUInt32LE(offset)]);
    for (const offset of stub.windowCalls ?? []) {
      const call = address + offset;
      patchCall(soc.cpu, bytes, call - soc.rom.origin, addressOf(END_WINDOW) - call);
    }
  }
  putWords(addressOf('scanpack_initial_sp'), [addressOf('scanpack_stack_top')]);

  const thumbBit = Number(isArm(soc.cpu));
  const table = steps.flatMap(({ argument, port }, step) => {
    const payload = placement.payloads[step];
    if (payload) putWords(payload.address, argument as Uint32Array);
    return [payload?.address ?? (argument as number), port, addressOf(entryOf(placement, step)) + thumbBit];
  });
  const finish = [RESULT_PASSED, placement.program.resultPort, addressOf('scanpack_finish') + thumbBit];
  putWords(placement.stepTable.address, [...table, ...finish]);

  const segments = [{ address: soc.rom.origin, bytes }];
  return { cpu: soc.cpu, entry: addressOf('scanpack_reset'), segments, sections: sectionsOf(placement), symbols };
}

/** The function that a step calls. */
export function entryOf({ program, routines }: Placement, step: number): string {
  return (routines.find(({ name }) => name === program.steps[step].routine) as PlacedRoutine).stub.entry;
}
