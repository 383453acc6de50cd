/** A pattern for a protocol file, which has none: the setup, a load, a capture without data, and an unload. */

import type { SourceLocation } from '../../base/errors.js';
import { quoted } from '../../text/quoting.js';
import { badStil } from './blocks.js';
import type { Scope } from './definitions.js';
import { Routines } from './routines.js';
import type { Assignment, Statement } from './statements.js';

/** What ATPG tools call the procedures that capture for stuck-at faults, the most general first. */
const CAPTURE_NAMES = [/^multiclock_capture$/, /^capture/, /capture/];

export interface Rehearsal {
  statements: Statement[];
  /** The signals to which real patterns would give data in the capture. In the rehearsal they only seem constant. */
  open: Set<string>;
}

function openSignals(scope: Scope, body: Statement[]): Set<string> {
  const routines = new Routines(scope, scope.chains());
  const [drawing, fixed] = [new Set<number>(), new Set<number>()];
  for (const statement of body) {
    if (statement.kind !== 'vector' && statement.kind !== 'condition' && statement.kind !== 'fixed') continue;
    for (const assignment of statement.assignments) {
      const { target, characters } = routines.decode(assignment, false);
      for (const [place, signal] of target.signals.entries()) {
        if (statement.kind === 'fixed') fixed.add(signal);
        else if ('#%'.includes(String.fromCharCode(characters[place]))) drawing.add(signal);
      }
    }
  }
  const { signals } = scope.definitions.signals;
  return new Set([...drawing].filter((signal) => !fixed.has(signal)).map((signal) => signals[signal].name));
}

export function rehearsal(scope: Scope, location: SourceLocation): Rehearsal {
  const { routines, signals } = scope.definitions;
  const chains = scope.chains();
  const calls = (['procedure', 'macro'] as const).flatMap((kind) =>
    routines[kind].names.flatMap((name) => {
      const body = routines[kind].find(name, scope.selection);
      const assignments: Assignment[] = [];
      return body
        ? { kind, name, location, assignments, shifts: body.some((statement) => statement.kind === 'shift') }
        : [];
    }),
  );
  const load = calls.find(({ shifts, name }) => shifts && name === 'load_unload') ?? calls.find(({ shifts }) => shifts);
  if (!load || chains.length === 0)
    throw badStil('a protocol needs ScanStructures, and a procedure with a Shift', location);
  const data = chains.map(({ chain, scanIn }): Assignment => {
    if (chain.length === 0) throw badStil(`chain ${quoted(chain.name)} has no ScanLength`, location);
    return {
      target: `"${signals.signals[scanIn].name}"`,
      text: Buffer.alloc(chain.length, '0'),
      plain: true,
      location,
    };
  });
  const others = calls.filter(({ shifts }) => !shifts);
  const capture = CAPTURE_NAMES.flatMap((pattern) => others.filter(({ name }) => pattern.test(name))).slice(0, 1);
  return {
    statements: [
      ...others.filter(({ name }) => name === 'test_setup'),
      { ...load, assignments: data },
      ...capture,
      load,
    ],
    open: openSignals(
      scope,
      capture.flatMap(({ kind, name }) => scope.routine(kind, name, location)),
    ),
  };
}
