/** The load stage: reads each core's patterns, and what is known of its responses. */

import type { OnProgress } from '../../base/progress.js';
import type { Core } from '../../soc/cores.js';
import { coreFor } from '../../soc/cores.js';
import { type CoreInput, type CorePlan, generates } from '../plan/plan.js';
import type { WrapperFile } from '../stored/wrapper-file.js';
import { balancedInput } from './balanced-input.js';
import { JOINS_NOTE, withJoins } from './chain-joins.js';
import { type CompletedInput, completeInput, type SearchFindings } from './completed-input.js';
import type { ScanRoute } from './follow-netlist.js';
import { checkRoute, routeFor } from './follow-netlist.js';
import { readInput } from './read-input.js';
import type { ResponseSource } from './responses.js';
import { loadResponses, wrapperOf } from './responses.js';
import { checkHeldInputs, checkPort } from './wrapped-core.js';

export interface LoadedCore extends Core, ScanRoute {
  plan: CorePlan;
  responses: ResponseSource;
  /** What the shift asks of the hardware, or how the netlist fits hardware that was inserted. */
  shiftNotes: string[];
  /** Where `insert` wrote the hardware. Its path is in the plan's `responses`. */
  wrapper?: WrapperFile;
  /** Where tests were generated. */
  search?: SearchFindings;
}

/** By core. A caller that loads the same cores again, for another port, passes the same map, and saves the search. */
export type Completions = Map<string | undefined, CompletedInput | undefined>;

export async function readCores(inputs: CoreInput[], onProgress?: OnProgress): Promise<Core[]> {
  const cores: Core[] = [];
  for (const input of inputs) cores.push(coreFor(input.port, await readInput(input, onProgress), input.name));
  return cores;
}

/** Relaxation drops and reorders vectors. A netlist without storage allows that, whatever the patterns feared. */
function withOrderFreed(core: Core, plan: CorePlan, responses: ResponseSource): Core {
  const { design, notes } = core.patterns;
  const { orderReason, ...unordered } = design;
  if (!orderReason || !generates(plan.generation) || responses.source !== 'netlist' || responses.model.orderReason) {
    return core;
  }
  return {
    ...core,
    patterns: { ...core.patterns, design: unordered, notes: notes.filter((note) => !note.endsWith(orderReason)) },
  };
}

/** Generated tests are relaxed unasked, but only those of one capture cycle can be. */
function withinWrapper(plan: CorePlan, wrapper: WrapperFile | undefined): CorePlan {
  if (!wrapper || wrapper.captures.length === 1 || plan.input.patterns !== undefined) return plan;
  return { ...plan, generation: { ...plan.generation, relax: false } };
}

export async function load(
  plans: CorePlan[],
  inject?: string,
  onProgress?: OnProgress,
  completions: Completions = new Map(),
): Promise<LoadedCore[]> {
  const inputs: CoreInput[] = [];
  const wrappers: (WrapperFile | undefined)[] = [];
  for (const plan of plans) {
    const { name, patterns } = plan.input;
    if (!completions.has(name)) completions.set(name, await completeInput(plan, onProgress));
    const input = { ...plan.input, patterns: completions.get(name)?.patterns ?? patterns };
    const wrapper = await wrapperOf(plan.responses);
    wrappers.push(wrapper);
    if (wrapper) checkPort(input, wrapper);
    inputs.push(
      wrapper
        ? { ...input, port: { ...input.port, chains: undefined } }
        : await balancedInput({ ...plan, input }, onProgress),
    );
  }
  const cores = await readCores(inputs, onProgress);
  const sources = await loadResponses(
    cores.map(({ patterns }, index) => ({ patterns, plan: plans[index].responses })),
    inject,
  );
  return cores.map((given, index) => {
    const [wrapper, source] = [wrappers[index], sources[index]];
    const plan = withinWrapper(plans[index], wrapper);
    const { search, fitNotes = [], launchMode } = completions.get(plan.input.name) ?? {};
    const responses = source.source === 'netlist' && search ? { ...source, proofs: search.proofs } : source;
    const core = withOrderFreed(
      launchMode === undefined ? given : { ...given, port: { ...given.port, launchMode } },
      plan,
      responses,
    );
    const route = withJoins(
      routeFor(core, plan.input.port, responses),
      core.patterns.design,
      responses,
      plan.encoding.recipes,
    );
    const notes = [...checkRoute(route, core.patterns.design, responses), ...(route.port.joins ? [JOINS_NOTE] : [])];
    if (wrapper && responses.source === 'netlist' && responses.shift) checkHeldInputs(responses.shift.trace, wrapper);
    return { ...core, ...route, plan, responses, search, wrapper, shiftNotes: wrapper ? fitNotes : notes };
  });
}
