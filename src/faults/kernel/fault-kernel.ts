/** One thread's instance of the WebAssembly fault simulator. `assembly/` describes its functions and its memory. */
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { wordsFor } from '../../base/bits.js';
import { ScanpackError } from '../../base/errors.js';
import { PACKAGE_ROOT } from '../../base/files/package-root.js';
import type { CubeSet } from '../../patterns/cube-set.js';
import { GATE_WORDS, type ReducedGraph } from './reduced-graph.js';

interface KernelExports {
  events: { value: number };
  configure(table: number): void;
  loadVectors(care: number, value: number, stride: number): void;
  simulateGood(): void;
  tracePaths(): void;
  clearRegions(): void;
  askForLanes(list: number, length: number): void;
  simulateStems(from: number, budget: number): number;
  collectHandedOn(): void;
  countDetections(list: number, length: number, from: number, firstVector: number, budget: number): number;
  dropDetected(list: number, length: number, enough: number): number;
}

/** For each of some faults, in their order. */
export interface Detections {
  /** How many vectors detect the fault, up to `enough`. */
  counts: Int32Array;
  /** The first vector that does, or -1. */
  first: Int32Array;
}

/** For each of some faults, as `reduceGraph` gives them. */
export interface KernelFaults {
  sites: Int32Array;
  conditions: Int32Array;
}

export const PASS_VECTORS = 256;

const MASK_WORDS = PASS_VECTORS / 32;
const VALUES_WORD = 256;
const REGION_WORDS = 20;
const STEM_WORD = 17;
const UNDO_WORDS = 20;
const FAULT_WORDS = 4;
const LINE_WORDS = 16;
const PAGE_WORDS = 16_384;
const MAX_PAGES = 2 ** 15 - 1;

/** A few milliseconds. Short calls also let V8 put in its optimized code early, which it does only between calls. */
const EVENTS_PER_CALL = 100_000;

let compiled: WebAssembly.Module | undefined;

/** The first word of each part of the memory. */
function layOut(graph: ReducedGraph, maxFaults: number) {
  const gateCount = graph.gates.length / GATE_WORDS;
  let end = VALUES_WORD + 2 * MASK_WORDS * gateCount;
  const take = (words: number): number => {
    const start = end;
    end += LINE_WORDS * Math.ceil(words / LINE_WORDS);
    return start;
  };
  // In the order in which `configure` reads them.
  const configured = {
    gates: take(graph.gates.length),
    readers: take(graph.readers.length),
    siteLists: take(graph.siteLists.length),
    regions: take(REGION_WORDS * graph.stems.length),
    paths: take(MASK_WORDS * gateCount),
    queue: take(wordsFor(gateCount)),
    queueIndex: take(wordsFor(gateCount / 64)),
    undoLog: take(UNDO_WORDS * gateCount),
    savedPins: take(4 * graph.longestSiteList),
    usedLanes: take(MASK_WORDS),
    detecting: take(MASK_WORDS),
  };
  const settings = [gateCount, graph.stems.length, ...Object.values(configured).map((word) => 4 * word)];
  const others = {
    table: take(settings.length),
    care: take(PASS_VECTORS * wordsFor(graph.cells)),
    value: take(PASS_VECTORS * wordsFor(graph.cells)),
    faults: take(FAULT_WORDS * maxFaults),
    list: take(maxFaults),
  };
  return { ...configured, ...others, settings, pages: Math.ceil(end / PAGE_WORDS) };
}

export class FaultKernel {
  /** The work so far, in gates evaluated and faults looked at, each for one pass. */
  steps = 0;
  private readonly at: ReturnType<typeof layOut>;
  private readonly words: Int32Array;
  private readonly run: KernelExports;

  constructor(
    private readonly graph: ReducedGraph,
    private readonly maxFaults: number,
  ) {
    const at = layOut(graph, maxFaults);
    if (at.pages > MAX_PAGES) throw new ScanpackError('limit-exceeded', 'fault simulation needs more than 2 GB');
    // A memory takes address space for its maximum, and `ulimit -v` counts that.
    const memory = new WebAssembly.Memory({ initial: at.pages, maximum: at.pages });
    compiled ??= new WebAssembly.Module(readFileSync(join(PACKAGE_ROOT, 'src', 'faults', 'kernel', 'kernel.wasm')));
    this.run = new WebAssembly.Instance<KernelExports>(compiled, { env: { memory } }).exports;
    this.at = at;
    const words = new Int32Array(memory.buffer);
    this.words = words;
    // Gate 0 is 1 in every lane.
    words.fill(-1, VALUES_WORD + MASK_WORDS, VALUES_WORD + 2 * MASK_WORDS);
    words.set(graph.gates, at.gates);
    words.set(graph.readers, at.readers);
    words.set(graph.siteLists, at.siteLists);
    graph.stems.forEach((stem, region) => {
      words[at.regions + REGION_WORDS * region + STEM_WORD] = stem;
    });
    words.set(at.settings, at.table);
    this.run.configure(4 * at.table);
  }

  get bytes(): number {
    return this.words.byteLength;
  }

  /** `pause` is awaited every few milliseconds, with the number of vectors that are done. */
  async simulate(
    faults: KernelFaults,
    vectors: CubeSet,
    enough: number,
    pause?: (done: number) => Promise<void>,
  ): Promise<Detections> {
    const { run } = this;
    const list = 4 * this.at.list;
    const { sites } = faults;
    this.loadFaults(faults);
    for (let first = 0, left = sites.length; first < vectors.vectors && left > 0; first += PASS_VECTORS) {
      await pause?.(first);
      run.events.value = 0;
      this.loadVectors(vectors, first);
      run.simulateGood();
      run.tracePaths();
      run.clearRegions();
      run.askForLanes(list, left);
      for (let region = 0; region < this.graph.stems.length; ) {
        region = run.simulateStems(region, EVENTS_PER_CALL);
        await pause?.(first);
      }
      run.collectHandedOn();
      for (let place = 0; place < left; ) {
        place = run.countDetections(list, left, place, first, EVENTS_PER_CALL);
        await pause?.(first);
      }
      this.steps += this.graph.gates.length / GATE_WORDS + left + (run.events.value >>> 0);
      left = run.dropDetected(list, left, enough);
    }
    return this.readDetections(sites.length, enough);
  }

  private loadFaults({ sites, conditions }: KernelFaults): void {
    const { words, at } = this;
    if (sites.length > this.maxFaults) throw new Error('there are more rows than the fault table has');
    for (let place = 0, fault = at.faults; place < sites.length; place++, fault += FAULT_WORDS) {
      words[at.list + place] = 4 * fault;
      words[fault] = sites[place];
      words[fault + 1] = 0;
      words[fault + 2] = -1;
      words[fault + 3] = conditions[place];
    }
  }

  /** The lanes past the last vector keep what they had, and are never looked at. */
  private loadVectors({ vectors, stride, care, value }: CubeSet, first: number): void {
    const { words, at } = this;
    const count = Math.min(PASS_VECTORS, vectors - first);
    words.set(care.subarray(first * stride, (first + count) * stride), at.care);
    words.set(value.subarray(first * stride, (first + count) * stride), at.value);
    for (let word = 0; word < MASK_WORDS; word++) {
      const lanes = Math.max(0, count - 32 * word);
      words[at.usedLanes + word] = lanes >= 32 ? -1 : ~(-1 << lanes);
    }
    this.run.loadVectors(4 * at.care, 4 * at.value, stride);
  }

  private readDetections(faults: number, enough: number): Detections {
    const { words } = this;
    const counts = new Int32Array(faults);
    const first = new Int32Array(faults);
    for (let place = 0, fault = this.at.faults; place < faults; place++, fault += FAULT_WORDS) {
      counts[place] = Math.min(enough, words[fault + 1]);
      first[place] = words[fault + 2];
    }
    return { counts, first };
  }
}
