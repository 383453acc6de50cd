import { withLaunch } from '../../atpg/protocol/given-launch.js';
import { ScanpackError } from '../../base/errors.js';
import { areProofsFor } from '../../faults/proofs.js';
import { designOptionsOf } from '../../netlist/design-options.js';
import { holdPins } from '../../simulation/held-pins.js';
import { notesOn } from '../../soc/cores.js';
import { portOf } from '../../soc/resolve-soc.js';
import { checkSocOptions } from '../../soc/soc-schema.js';
import { restitch } from '../../soc/stitching.js';
import { timingOptionsOf } from '../../timing/timing-options.js';
import { changedHardwareNotes } from '../load/changed-hardware.js';
import { checkRoute, routeFor } from '../load/follow-netlist.js';
import { launchRequest } from '../load/launch-request.js';
import type { ResponseSource } from '../load/responses.js';
import { circuitOf, loadResponses, wrapperOf } from '../load/responses.js';
import { checkPort, checkWrapperHolds } from '../load/wrapped-core.js';
import { checkFaultOptions } from '../plan/fault-options.js';
import { planResponses } from '../plan/plan.js';
import { insertedTimingNotes, launchNotes } from '../run/launch-notes.js';
import { storedModels } from '../stored/stored-coverage.js';
import { withBuiltLaunch } from './built-launch.js';
import type { Subject, SubjectCore, SubjectOptions } from './subject.js';

export interface RespondingCores {
  /** With the chains, the launch and the held pins that their netlists and the options give them. */
  cores: SubjectCore[];
  sources: ResponseSource[];
  /** What a pass takes for granted about the chains and the hardware around them. */
  notes: string[];
}

/** Without a manifest, an image must shift plain cubes as a build with the same netlist would. */
function routed(core: SubjectCore, responses: ResponseSource): SubjectCore {
  const { target, patterns, askedPort } = core;
  if (!askedPort) return core;
  const { port, stitching } = routeFor({ port: target.port, patterns }, askedPort, responses);
  return { ...core, stitching, target: { ...target, port, cubes: restitch(target.cubes, stitching) } };
}

/** A manifest's proofs count only for the very circuit that they were made on. */
function vouchedFor(source: ResponseSource, { proofs }: SubjectCore): ResponseSource {
  if (source.source !== 'netlist' || !proofs) return source;
  return areProofsFor(proofs, source.model.circuit, source.faults) ? { ...source, proofs } : source;
}

export async function withResponses(subject: Subject, options: SubjectOptions): Promise<RespondingCores> {
  const { netlist, inject, launch, atSpeedPins, enhanced, faults = storedModels(subject.built?.coverage) } = options;
  const listed = checkSocOptions(options.soc).cores;
  const responsesOf = planResponses(
    {
      ...designOptionsOf(options),
      ...timingOptionsOf(options),
      netlist,
      inject,
      faults,
      launch,
      atSpeedPins,
      enhanced,
    },
    listed,
  );
  if (options.netlist !== undefined && subject.cores.length > 1) {
    throw new ScanpackError('usage', 'the image tests several cores: give each its netlist in the SoC file');
  }
  const planned = subject.cores.map(({ name, patterns, wiredOutputs, timing, wrapperTiming }) => ({
    patterns,
    plan: { ...responsesOf(name), outputs: wiredOutputs, builtTiming: timing, wrapperTiming },
    hold: listed?.find((core) => core.name === name)?.hold ?? options.hold,
  }));
  await checkFaultOptions(
    options,
    planned.some(({ plan }) => plan.source === 'netlist'),
  );
  const hardwareNotes: string[] = [];
  for (const [index, core] of subject.cores.entries()) {
    const { plan } = planned[index];
    const wrapper = await wrapperOf(plan);
    if (wrapper)
      checkPort({ port: portOf(subject.soc, listed?.find(({ name }) => name === core.name)?.port) }, wrapper);
    hardwareNotes.push(
      ...notesOn(core, [...(core.hardwareNotes ?? []), ...(await changedHardwareNotes(plan, wrapper))]),
    );
  }
  for (const [index, core] of planned.entries()) {
    if (core.plan.source !== 'netlist') continue;
    const [circuit, request] = [await circuitOf(core.plan), await launchRequest(core.plan.faults)];
    core.patterns = subject.built
      ? withBuiltLaunch(core.patterns, request)
      : withLaunch(circuit, core.patterns, request, core.hold);
    if (!core.hold) continue;
    if (subject.cores[index].wrapperShift) {
      checkWrapperHolds('the inserted hardware', core.patterns.design.captures ?? [], circuit, core.hold);
      continue;
    }
    const { design } = holdPins(circuit, core.patterns, core.hold);
    core.patterns = { ...core.patterns, design };
  }
  const sources = (await loadResponses(planned, inject)).map((source, core) => vouchedFor(source, subject.cores[core]));
  const cores = subject.cores.map((core, index) =>
    routed({ ...core, patterns: planned[index].patterns }, sources[index]),
  );
  const shiftNotes = cores.flatMap((core, index) => {
    const route = { port: core.target.port, stitching: core.stitching };
    const [{ design }, known] = [core.patterns, sources[index]];
    const notes = checkRoute(route, design, known);
    if (known.source === 'netlist') notes.push(...launchNotes(design.launch, known.model));
    if (!core.wiredOutputs) return notesOn(core, notes);
    // Inserted hardware needs none of those.
    return notesOn(core, known.source === 'netlist' ? insertedTimingNotes(known.model) : []);
  });
  return { cores, sources, notes: [...shiftNotes, ...hardwareNotes] };
}
