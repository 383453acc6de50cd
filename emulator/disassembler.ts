/** Says what instruction is at an address, and in which symbol. */

import type { ImageSymbol } from '../src/chip/memory.js';
import { CPU_MODELS } from './cpu-models.js';
import type { Fetch } from './isa/instruction.js';
import type { Machine } from './machine.js';
import type { Site } from './site.js';

export type Disassembler = (pc: number) => Pick<Site, 'instruction' | 'symbol'>;

/** Reads the image as loaded, so it knows nothing of code that firmware copies to RAM. */
export function createDisassembler(machine: Pick<Machine, 'cpu' | 'segments' | 'symbols'>): Disassembler {
  const byteAt = (at: number): number | undefined => {
    const segment = machine.segments.findLast(({ address, bytes }) => at >= address && at < address + bytes.length);
    return segment?.bytes[at - segment.address];
  };
  const fetch: Fetch = (address) => {
    const low = byteAt(address);
    const high = byteAt(address + 1);
    return low === undefined || high === undefined ? undefined : low | (high << 8);
  };
  const known = new Map<number, ReturnType<Disassembler>>();
  return (pc) => {
    const description = known.get(pc) ?? disassemble(machine, fetch, pc);
    known.set(pc, description);
    return description;
  };
}

export function disassemble(
  { cpu, symbols }: Pick<Machine, 'cpu' | 'symbols'>,
  fetch: Fetch,
  pc: number,
): ReturnType<Disassembler> {
  const itState = cpu === 'cortex-m3' ? itStateAt(fetch, pc) : 0;
  const instruction = CPU_MODELS[cpu].decode(fetch, pc, itState)?.text ?? '(no code)';
  const symbol = symbolAt(symbols, pc);
  return symbol ? { instruction, symbol } : { instruction };
}

const IT_BLOCK_REACH = 14;

/** Thumb cannot be read backwards with certainty. A halfword that looks like IT counts unless it follows a prefix. */
function itStateAt(fetch: Fetch, pc: number): number {
  for (let start = pc - 2; start >= pc - IT_BLOCK_REACH; start -= 2) {
    if (((fetch(start) ?? 0) & 0xff00) !== 0xbf00 || endsWideInstruction(fetch, start)) continue;
    let address = start;
    let itState = 0;
    do {
      const instruction = CPU_MODELS['cortex-m3'].decode(fetch, address, itState);
      address += instruction?.size ?? 0;
      itState = instruction?.itState ?? 0;
    } while (itState !== 0 && address < pc);
    if (address === pc) return itState;
  }
  return 0;
}

function endsWideInstruction(fetch: Fetch, address: number): boolean {
  let prefixes = 0;
  while (prefixes < 64 && (fetch(address - 2 - 2 * prefixes) ?? 0) >= 0xe800) prefixes++;
  return prefixes % 2 === 1;
}

/** The symbol that covers the address, a function before others; failing that, the nearest one that has no size. */
function symbolAt(symbols: readonly ImageSymbol[], pc: number): string | undefined {
  const before = symbols.filter(({ address }) => address <= pc).sort((a, b) => b.address - a.address);
  const covering = before.filter(({ address, size }) => pc < address + size);
  const symbol =
    covering.find(({ kind }) => kind === 'function') ??
    covering[0] ??
    before.find(({ address, size }) => size === 0 && address === before[0].address);
  if (!symbol) return undefined;
  return pc === symbol.address ? symbol.name : `${symbol.name}+0x${(pc - symbol.address).toString(16)}`;
}
