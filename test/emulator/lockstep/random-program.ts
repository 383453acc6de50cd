/**
 * Random programs that run to their end. Each case draws an encoding of a table row and its operands, and is drawn
 * again until its accesses fall in memory and its jump on free ground. Our own description of the instruction is used
 * only for that choice; what it should do is left to the other emulator.
 */
import { CPU_MODELS } from '../../../emulator/cpu-models.js';
import { alwaysJumps } from '../../../emulator/isa/instruction.js';
import { Value } from '../../../emulator/isa/value.js';
import { isArm } from '../../../src/chip/cpus.js';
import { decodeAt, pick, ROWS, randomEncoding } from '../encodings.js';
import { RAM } from '../machines.js';
import { RISCV, THUMB } from './scaffolding.js';

export const RAM_BYTES = 0x4000;
const ROM_BYTES = 0x240000;
/** The main line of the program stays below this. Each jump gets an island of its own above. */
const ISLANDS = 0x100000;
const ISLAND_SPACING = 0x2000;
const STUB_BYTES = 16;
const PRELUDE_BYTES = 112;

const EDGES = [0, 1, 2, 31, 32, 33, 63, 64, 127, 128, 255, 256, 0x120, 0x7fff, 0x8000, 0xffff, 0x7fffffff];
const SIGNED_EDGES = [-1, -1, -2, -32, -128, -32768, 1 << 31, 1 << 31, (1 << 31) + 1];

/** Where the emulators are known to differ for good reason; docs/emulator.md has the list. */
function isComparable({ coreSpecific, signal }) {
  return !coreSpecific && signal !== 'call' && signal !== 'wfi';
}

/** Runs an instruction on constants to see what it reads, writes and reaches. */
function rehearse(instruction, address, operandFor, loaded) {
  const seen = { inputs: new Map(), outputs: new Set(), accesses: [], target: undefined, fails: false };
  const numberOf = (operand) => Value.of(operand).bits.constant >>> 0;
  const access = (at, size, writes) => seen.accesses.push({ address: numberOf(at), size, writes });
  instruction.execute({
    address,
    next: address + instruction.size,
    get(register) {
      if (!seen.inputs.has(register)) seen.inputs.set(register, operandFor(register));
      return Value.of(seen.inputs.get(register));
    },
    set: (register) => seen.outputs.add(register),
    load: (at, size) => access(at, size, false) && Value.of(loaded & (-1 >>> (32 - 8 * size))),
    store: (at, size) => access(at, size, true),
    skipAccess() {},
    jump: (target) => Object.assign(seen, { target: numberOf(target) }),
    when: (_, body) => body(),
    failIf: (condition) => Object.assign(seen, { fails: seen.fails || numberOf(condition) !== 0 }),
  });
  return seen;
}

export class RandomProgram {
  /** Each case's address and table row. */
  cases = new Map();
  image = new Uint8Array(ROM_BYTES);
  #halfwords = new Uint16Array(this.image.buffer);
  #taken = new Uint8Array(ROM_BYTES / 2);
  #address = 0;
  #nextIsland = ISLANDS;

  constructor(cpu, random) {
    Object.assign(this, { cpu, random, core: CPU_MODELS[cpu], code: isArm(cpu) ? THUMB : RISCV });
    // Literal loads read whatever lies near the code.
    for (let index = 0; index < 0x8000; index++) this.#halfwords[index] = random.word();
    if (isArm(cpu)) {
      this.#emit([0, RAM >>> 16, 0x1001, 0]);
      this.#address = 0x1000;
      this.#emit([...this.code.set(0, RAM, this.#address), 0xf380, 0x8809]);
    }
    this.#emit(this.code.setFlags(0, this.#address));
    for (let register = this.code.registerCount - 1; register >= 0; register--)
      this.#set(register, this.#operand(register));
    this.start = this.#address;
  }

  /** Gives up on a row that has no instruction which runs and goes on. */
  addCase(row) {
    const attempts = /cccccccccccc|ssssssss/.test(row.pattern) ? 40_000 : 1500;
    for (let attempt = 0; attempt < attempts; attempt++) if (this.#tryCase(row)) return;
  }

  finish() {
    this.#emit(this.code.finish(this.#address));
  }

  #emit(halfwords) {
    this.#halfwords.set(halfwords, this.#address / 2);
    this.#taken.fill(1, this.#address / 2, this.#address / 2 + halfwords.length);
    this.#address += 2 * halfwords.length;
  }

  #set(register, value) {
    this.#emit(this.code.set(register, value, this.#address, this.random.below(4) === 0));
  }

  #isFree(address, bytes) {
    const inRange = address >= ISLANDS / 2 && address + bytes <= ROM_BYTES;
    return inRange && !this.#taken.subarray(address >> 1, (address + bytes + 1) >> 1).includes(1);
  }

  #operand(register, pointers = []) {
    const { random } = this;
    const inRam = RAM + 0x1000 + random.below(0x2000);
    if (register >= this.code.registerCount) return 0;
    if (register === 13 && isArm(this.cpu)) return inRam & ~3;
    if (pointers.length > 0) return pick(random, [inRam, inRam & ~3, inRam & ~3, random.below(64), ...pointers]);
    return pick(random, [pick(random, EDGES), pick(random, SIGNED_EDGES), random.word(), random.below(40)]);
  }

  /** On Cortex-M3, a third of the cases stand at the end of an IT block, after comparisons. */
  #itBlock() {
    const { random } = this;
    if (this.cpu !== 'cortex-m3' || random.below(3) > 0) return { halfwords: [], itState: 0 };
    const halfwords = [0xbf01 + 16 * random.below(14) + random.below(15)];
    let { itState } = decodeAt(this.cpu, halfwords, 0);
    for (; itState & 7; itState = decodeAt(this.cpu, [0xbf00], 0, itState).itState) {
      halfwords.push(0x4280 + random.below(64));
    }
    return { halfwords, itState };
  }

  #tryCase(row) {
    const { cpu, random, core } = this;
    const halfwords = randomEncoding(cpu, row, random);
    const it = this.#itBlock();
    const sample = decodeAt(cpu, halfwords, 0, it.itState);
    if (sample?.pattern !== row.pattern || sample.refusal || !isComparable(sample)) return false;

    const jumps = alwaysJumps(sample.kind) || sample.kind === 'branch';
    const address = this.#nextIsland + (core.alignment === 2 ? 2 * random.below(2) : 0);
    const landing = ISLANDS / 2 + 2 * random.below(ISLANDS / 4) + Number(isArm(cpu));
    const loaded = sample.kind === 'tableJump' ? 0x01010101 * random.below(256) : landing;
    const pointers = jumps ? [landing] : sample.kind === 'transfer' ? [0] : [];
    const instruction = decodeAt(cpu, halfwords, address, it.itState);
    const operandFor = (register) => {
      // Unprivileged code could not get its privilege back for the later cases.
      if (instruction.text.match(/^msr\w* control/)) return this.#operand(register, pointers) & ~1;
      // Unicorn's core has a Q flag, and ARMv6-M has none.
      const mask = cpu === 'cortex-m0plus' && instruction.text.startsWith('msr') ? ~(1 << 27) : -1;
      return this.#operand(register, pointers) & mask;
    };
    const seen = rehearse(instruction, address, operandFor, loaded);
    if (seen.fails || !seen.accesses.every((access) => this.#canAccess(access, instruction, jumps))) return false;

    const scene = { row, halfwords, it, instruction, seen, address, loaded };
    if (jumps) return this.#addJump(scene);
    this.#addPlain(scene);
    return true;
  }

  #canAccess({ address, size, writes }, { aligned, text }, jumps) {
    if (address % size !== 0 && (aligned || jumps || !this.core.allowsUnaligned)) return false;
    if (address >= RAM && address + size <= RAM + RAM_BYTES) return true;
    return !writes && !jumps && text.includes('[pc');
  }

  #prepare({ instruction, seen, halfwords }, mayKeep) {
    const { random, code } = this;
    if (random.below(2))
      this.#emit(code.setFlags(random.word() & (this.cpu === 'cortex-m3' ? -1 : ~0 << 28), this.#address));
    const inputs = [...seen.inputs].filter(([register]) => register < code.registerCount).sort(([a], [b]) => b - a);
    for (const [register, value] of inputs) if (!mayKeep || random.below(4) > 0) this.#set(register, value);
    if (instruction.signal === 'wfe') this.#emit([0xbf40]);
    if (!instruction.text.startsWith('strex')) return;
    // CLREX, and half the time the exclusive load that matches.
    this.#emit([0xf3bf, 0x8f2f]);
    const spare = code.scratch.find((register) => !seen.inputs.has(register)) << 12;
    const second = halfwords[0] & 0x80 ? (halfwords[1] & 0xf0) | 0xf0f : (halfwords[1] & 0xff) | 0xf00;
    if (random.below(2)) this.#emit([halfwords[0] | 0x10, spare | second]);
  }

  #place({ row, halfwords, it }) {
    this.#emit(it.halfwords);
    this.cases.set(this.#address, row.pattern);
    this.#emit(halfwords);
  }

  #addPlain(scene) {
    const { instruction, seen } = scene;
    const { cpu, code, random } = this;
    this.#prepare(scene, instruction.kind !== 'transfer' && !instruction.text.startsWith('msr'));
    this.#place(scene);
    for (let { itState } = instruction; itState !== 0; ) {
      const halfwords = randomEncoding(cpu, pick(random, ROWS[cpu].slice(1, 28)), random);
      const next = decodeAt(cpu, halfwords, this.#address, itState);
      if (next.refusal) continue;
      this.#emit(halfwords);
      itState = next.itState;
    }
    this.#restoreStack(instruction);
    const outputs = [...seen.outputs].filter((register) => register < code.registerCount).slice(0, 4);
    const spare = code.scratch.filter((register) => !outputs.includes(register));
    if (random.below(3) > 0) this.#emit(code.report(outputs, spare, this.#address));
  }

  /** Unicorn keeps the two low bits of SP, which a Cortex-M does not have. */
  #restoreStack({ stackMove }) {
    if (stackMove && isArm(this.cpu)) this.#set(13, this.#operand(13));
  }

  #addJump(scene) {
    const { instruction, seen, address, loaded, it } = scene;
    const { code } = this;
    const { target } = seen;
    const [first, after] = [address - PRELUDE_BYTES, address + instruction.size];
    const overlaps = target + STUB_BYTES > first && target < after + STUB_BYTES;
    if (overlaps || target % this.core.alignment !== 0 || !this.#isFree(target, STUB_BYTES)) return false;
    this.#nextIsland += ISLAND_SPACING;
    if (!this.#isFree(first, PRELUDE_BYTES + 4 + STUB_BYTES)) return false;

    this.#emit(code.goTo(first, this.#address));
    const resume = this.#address;
    this.#address = first;
    const source = seen.accesses.at(-1);
    if (source) this.#emit(code.store(source.address & ~3, loaded, this.#address));
    this.#prepare(scene, false);
    while (this.#address < address - 2 * it.halfwords.length) this.#emit(isArm(this.cpu) ? [0xbf00] : [0x13, 0]);
    this.#place(scene);
    for (const stub of [after, target]) {
      this.#address = stub;
      this.#emit(code.goTo(resume, stub));
    }
    this.#address = resume;
    this.#restoreStack(instruction);
    return true;
  }
}
