/** Worker threads that each keep a kernel for one graph, and simulate a share of the faults on it. */
import type { Tinypool } from 'tinypool';
import { startPool } from '../../base/workers.js';
import { type CubeSet, createCubes } from '../../patterns/cube-set.js';
import { type Detections, FaultKernel, type KernelFaults } from './fault-kernel.js';
import type { ReducedGraph } from './reduced-graph.js';

interface Share {
  graph: ReducedGraph;
  maxFaults: number;
  faults: KernelFaults;
  vectors: CubeSet;
  enough: number;
}

let workersKernel: FaultKernel | undefined;

/** Runs in a worker. */
export function simulateShare({ graph, maxFaults, faults, vectors, enough }: Share): Promise<Detections> {
  workersKernel ??= new FaultKernel(graph, maxFaults);
  return workersKernel.simulate(faults, vectors, enough);
}

function shared(column: Int32Array): Int32Array {
  const copy = new Int32Array(new SharedArrayBuffer(column.byteLength));
  copy.set(column);
  return copy;
}

export class GradingPool {
  /** Whether the workers have their kernels. */
  ready = false;
  readonly started: Promise<void>;
  private readonly graph: ReducedGraph;
  private readonly pool: Promise<Tinypool>;

  constructor(
    graph: ReducedGraph,
    private readonly maxFaults: number,
    readonly workers: number,
  ) {
    const { gates, readers, stems, siteLists } = graph;
    this.graph = {
      ...graph,
      gates: shared(gates),
      readers: shared(readers),
      stems: shared(stems),
      siteLists: shared(siteLists),
    };
    this.pool = startPool('faults/kernel/grading-pool.js', simulateShare.name, workers);
    const none = { sites: new Int32Array(0), conditions: new Int32Array(0) };
    const warmUps = Array.from({ length: workers }, () => this.simulate(none, createCubes(0, 0), 1));
    this.started = Promise.all(warmUps).then(() => {
      this.ready = true;
    });
  }

  async simulate(faults: KernelFaults, vectors: CubeSet, enough: number): Promise<Detections> {
    const share: Share = { graph: this.graph, maxFaults: this.maxFaults, faults, vectors, enough };
    return (await this.pool).run(share);
  }

  async close(): Promise<void> {
    await (await this.pool).destroy();
  }
}
