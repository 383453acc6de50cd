/** The compiled code of one run, by the addresses at which it can be entered. */
import type { Memories } from '../bus/memories.js';
import { contains } from '../bus/memories.js';
import { CPU_MODELS } from '../cpu-models.js';
import type { Failure } from '../isa/instruction.js';
import type { Machine } from '../machine.js';
import { regionAt } from './region.js';

export interface Entry {
  block: number;
  run(block: number): number;
  /** The addresses of the region's blocks, from block 1 on. */
  addresses: number[];
  failures: Failure[];
}

export class CodeCache {
  readonly inRom = new Map<number, Entry>();
  readonly inRam = new Map<number, Entry>();

  /** `pauses` are the addresses at which a block has been paused. */
  constructor(
    private readonly machine: Machine,
    private readonly memories: Memories,
    private readonly imports: WebAssembly.Imports,
    private readonly pauses: ReadonlySet<number>,
    private readonly interruptible: boolean,
  ) {}

  /** `undefined` where there is no instruction. */
  entryAt(pc: number): Entry | undefined {
    const { machine, memories } = this;
    const ram = memories.ramAt(pc);
    const memory = ram ?? memories.romAt(pc);
    const entries = ram ? this.inRam : this.inRom;
    if (!memory || entries.has(pc)) return entries.get(pc);

    const fetch = (at: number): number | undefined => (contains(memory, at) ? memories.fetch(at) : undefined);
    const { module, blocks, failures } = regionAt(pc, fetch, machine.cpu, {
      core: CPU_MODELS[machine.cpu],
      tracksUnset: machine.trackUninitialised !== false,
      observed: machine.onInstruction !== undefined,
      interruptible: this.interruptible,
      waitStates: memory.waitStates,
      mutable: ram !== undefined,
      resumes: this.pauses.has(pc),
    });
    if (blocks.size === 0) return undefined;
    const run = new WebAssembly.Instance(module, this.imports).exports.run as Entry['run'];
    const addresses = [...blocks.keys()];
    for (const [address, block] of blocks) {
      if (!entries.has(address)) entries.set(address, { block, run, addresses, failures });
    }
    return entries.get(pc);
  }
}
