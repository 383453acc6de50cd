/** The coverage that a manifest holds, beside what `verify` has graded. `graded` is by core. */
import type { BuildResult } from '../build-result.js';
import type { Coverage } from '../run/coverage.js';

type Stored = Pick<BuildResult, 'cores' | 'responses' | 'coverage'>;

/** `graded`, with the counts for the given patterns from `stored`, where that has the same model. */
export function withGivenCounts(graded: Coverage, stored: Coverage | undefined): Coverage {
  const same = [stored, stored?.transition].find((each) => each && (each.model ?? 'stuck-at') === graded.model);
  return {
    ...graded,
    detectedByGiven: (same ?? graded).detectedByGiven,
    ...(graded.transition && { transition: withGivenCounts(graded.transition, stored) }),
  };
}

/** As `--faults` takes them. */
export function storedModels(coverage: Coverage | undefined): string | undefined {
  return coverage?.transition ? 'transition,stuck-at' : coverage?.model;
}

/** A relaxed core keeps its count for the given patterns, which the folder does not hold. */
export function withCoverageOfCores({ cores }: Stored, graded: (Coverage | undefined)[]): Pick<Stored, 'cores'> {
  if (!cores) return {};
  return {
    cores: cores.map((core, index) => {
      const coverage = graded[index];
      if (!coverage) return core;
      return { ...core, coverage: withGivenCounts(coverage, core.relaxed && core.coverage) };
    }),
  };
}

export function storedCoverageNotes(stored: Stored, graded: (Coverage | undefined)[]): string[] {
  const isOverstated = (stored.cores ?? [stored]).some(
    ({ responses, coverage }, core) =>
      !graded[core] && responses?.controlBits && coverage && coverage.detectedAtCells === undefined,
  );
  return isOverstated
    ? [
        "the manifest's coverage was taken before X-canceling, which can hide faults: give the netlist to grade the verdict",
      ]
    : [];
}
