/** Compiles the code that can be reached from an address, within one memory, into one WebAssembly module. */

import type { Failure, Fetch } from '../isa/instruction.js';
import { straddleCycles } from '../timing.js';
import { BlockCompiler, type CompileOptions, type Surroundings } from './block-compiler.js';
import { FunctionBuilder } from './function-builder.js';
import { ACCESSES, RUNTIME, SERVICES } from './runtime.js';
import { ELSEWHERE, Slot } from './state.js';
import { compileModule, type FunctionBody } from './wasm-module.js';

export interface CompiledRegion {
  /** Exports `run(block)`, which returns the block to go on with, or `ELSEWHERE` with the address in the state. */
  module: WebAssembly.Module;
  blocks: Map<number, number>;
  failures: Failure[];
  /** Every halfword that compiling looked at. Wherever they are the same, the region can be used again. */
  fetched: Map<number, number | undefined>;
}

interface RegionOptions extends CompileOptions {
  /** The code is in RAM, where any store may change it. */
  mutable: boolean;
  /** The entry is in the middle of a block that was paused, so the code around it has been compiled. */
  resumes: boolean;
}

/** The finder has the table's entry 0, so blocks count from 1. */
const FINDER = Object.keys(RUNTIME).length;
const MAX_BLOCKS = 128;
const MAX_INSTRUCTIONS_IN_BLOCK = 48;
const MAX_CACHED_REGIONS = 1024;

let cache = new Map<string, CompiledRegion[]>();
let cachedRegions = 0;

/** Searches and tests run the same few decoders again and again, so regions outlive their machines. */
export function regionAt(entry: number, fetch: Fetch, cpu: string, options: RegionOptions): CompiledRegion {
  const { tracksUnset, observed, waitStates, mutable, interruptible, resumes } = options;
  const key = [entry, cpu, tracksUnset, observed, waitStates, mutable, interruptible, resumes].join();
  const candidates = cache.get(key) ?? [];
  const known = candidates.find((region) => isStillThere(region, fetch));
  if (known) return known;
  if (++cachedRegions > MAX_CACHED_REGIONS) {
    cache = new Map();
    cachedRegions = 1;
  }
  const region = new RegionCompiler(fetch, options).compile(entry);
  cache.set(key, [region, ...(cache.get(key) ?? [])]);
  return region;
}

function isStillThere({ fetched }: CompiledRegion, fetch: Fetch): boolean {
  for (const [address, halfword] of fetched) if (fetch(address) !== halfword) return false;
  return true;
}

class RegionCompiler implements Surroundings {
  readonly finder = FINDER;
  private readonly blocks = new Map<number, number>();
  private readonly failures: Failure[] = [];
  private readonly fetched = new Map<number, number | undefined>();
  private readonly returnAddresses = new Set<number>();
  private readonly fetch: Fetch;

  constructor(
    fetch: Fetch,
    private readonly options: RegionOptions,
  ) {
    this.fetch = (address) => {
      const halfword = fetch(address);
      this.fetched.set(address, halfword);
      return halfword;
    };
  }

  compile(entry: number): CompiledRegion {
    const bodies: FunctionBody[] = [];
    this.blockAt(entry);
    // The map grows while it is walked.
    for (const start of this.blocks.keys()) bodies.push(this.compileBlock(start));
    const module = compileModule(SERVICES, ACCESSES, [this.compileFinder(), ...bodies, compileRun()]);
    return { module, blocks: this.blocks, failures: this.failures, fetched: this.fetched };
  }

  blockAt(address: number): number | undefined {
    const { core, resumes } = this.options;
    const hasRoom = this.blocks.size < (resumes ? 1 : MAX_BLOCKS);
    const isNew = !this.blocks.has(address) && hasRoom && address % core.alignment === 0;
    if (isNew && core.decode(this.fetch, address, 0)) this.blocks.set(address, this.blocks.size + 1);
    return this.blocks.get(address);
  }

  straddleCyclesAt(address: number): number {
    return straddleCycles(this.options.core.timing, this.fetch, address, this.options.waitStates);
  }

  numberOf(failure: Failure): number {
    if (!this.failures.includes(failure)) this.failures.push(failure);
    return this.failures.indexOf(failure);
  }

  /** A block never ends within an IT block, so that every block starts outside one. */
  private compileBlock(start: number): FunctionBody {
    const { core, mutable } = this.options;
    const block = new BlockCompiler(start, this.options, this);
    let itState = 0;
    for (;;) {
      const instruction = core.decode(this.fetch, block.next, itState);
      if (!instruction) break;
      block.add(instruction);
      // What follows a call that never returns may be variables, and compiling them would make each write to them slow.
      if (instruction.links && !mutable && this.blockAt(block.next)) this.returnAddresses.add(block.next);
      itState = instruction.itState;
      const shouldEnd =
        this.blocks.has(block.next) || block.instructions >= MAX_INSTRUCTIONS_IN_BLOCK || (mutable && block.hasStored);
      if (block.hasLeft || (itState === 0 && shouldEnd)) break;
    }
    return block.finish();
  }

  private compileFinder(): FunctionBody {
    const code = new FunctionBuilder({ parameters: 2, returns: true });
    const [target, source] = code.parameters;
    for (const address of this.returnAddresses) {
      code.when(target.equals(address), () => code.return(this.blocks.get(address) as number));
    }
    code.store(Slot.target, target);
    code.store(Slot.source, source);
    code.return(ELSEWHERE);
    return code.finish();
  }
}

function compileRun(): FunctionBody {
  const code = new FunctionBuilder({ parameters: 1, returns: true });
  const [block] = code.parameters;
  code.dispatch(block, () => block.select(code.load(Slot.cycles).below(code.load(Slot.deadline)), 0));
  code.return(block);
  return code.finish('run');
}
