/** Writes down what a run does with each core that has a netlist, and grades that. */

import type { ProgressOptions } from '../../base/progress.js';
import { PortLog } from '../../compaction/port-log.js';
import { type StitchedCore, scanOutShape } from '../../compaction/stitched-core.js';
import type { GradedCircuit } from '../../faults/fault-list.js';
import type { Image } from '../../image/image.js';
import type { CubeSet } from '../../patterns/cube-set.js';
import { notesOn } from '../../soc/cores.js';
import type { ScanTarget } from '../../verify/job.js';
import type { ResponseSource } from '../load/responses.js';
import { type Coverage, type GradedCore, gradeRun } from './coverage.js';

export interface CoveredCore extends StitchedCore, Pick<GradedCore, 'wrapperShift'> {
  name: string | undefined;
  /** The cubes whose faults must all reach the scan cells. */
  given: CubeSet;
  responses: ResponseSource;
  /** The fewest captures of a test, if the firmware may run several. */
  vectors?: number;
}

export interface CoreCoverages {
  /** By core. */
  coverage: (Coverage | undefined)[];
  /** Of the cores that have a netlist. */
  circuits: GradedCircuit[];
  notes: string[];
}

export class CoverageWatch {
  private readonly logs: (PortLog | undefined)[] = [];

  constructor(private readonly cores: CoveredCore[]) {}

  /** The core's chip, with its first run written down. */
  logged(index: number, chip: ScanTarget['responses']): ScanTarget['responses'] {
    const core = this.cores[index];
    const { responses, stitching } = core;
    if (!chip || responses.source !== 'netlist') return chip;
    return () => {
      if (this.logs[index]) return chip();
      const outputs = responses.model.outputs.length;
      this.logs[index] = new PortLog(
        { shape: scanOutShape(core), outputs, order: stitching?.order },
        core.vectors ?? Infinity,
      );
      return this.logs[index].around(chip());
    };
  }

  /** `image` is the one that ran. */
  async grade(image: Image, options: ProgressOptions): Promise<CoreCoverages> {
    const all: CoreCoverages = { coverage: [], circuits: [], notes: [] };
    for (const [index, core] of this.cores.entries()) {
      const { responses, given, geometry, stitching, wrapperShift } = core;
      const run = this.logs[index]?.finish();
      const graded =
        run && responses.source === 'netlist'
          ? await gradeRun(
              {
                netlist: responses,
                cubes: given,
                geometry,
                stitching,
                wrapperShift,
                backwardPin: core.design.backwardPin,
              },
              run,
              image,
              options,
            )
          : undefined;
      all.coverage.push(graded?.coverage);
      if (graded) all.circuits.push({ circuit: graded.circuit, faults: graded.faults, core: core.name });
      all.notes.push(...notesOn(core, graded?.notes ?? []));
    }
    return all;
  }
}
