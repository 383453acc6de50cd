/** Runs a built image against a chip with each fault in turn, as `verify --inject` does with one. */
import { describeFault } from '../../src/faults/fault-names.js';
import { FaultStatus, faultAt } from '../../src/faults/fault-table.js';
import { planBuild } from '../../src/pipeline/plan/plan.js';
import { netlistChip } from '../../src/pipeline/run/chips.js';
import { runImage } from '../../src/pipeline/run/run-image.js';
import { stitchedCore } from '../../src/pipeline/sign/sign.js';
import { runStages } from '../../src/pipeline/stages.js';

/** For each collapsed fault: its name, how it is graded, and whether the image fails with it. */
export async function injectEveryFault(patterns, options) {
  const proof = await runStages(planBuild(patterns, { format: 'linear', effort: 'quick', ...options }));
  const [core] = proof.cores;
  const netlist = core.tests.core.responses;
  const [{ faults: atVerdict }] = proof.graded;
  const faults = [];
  for (let row = 0; row < atVerdict.size; row++) {
    const fault = faultAt(atVerdict, row);
    const fails = await runImage(proof, {
      chips: [netlistChip(stitchedCore(core), { ...netlist, fault }, core.check.compactor)],
    }).then(
      () => false,
      (error) => error.code === 'signature-mismatch' || Promise.reject(error),
    );
    const status = Object.keys(FaultStatus).find((name) => FaultStatus[name] === atVerdict.status[row]);
    faults.push({ name: describeFault(netlist.model, fault), status, fails });
  }
  return { result: proof.result, faults };
}
