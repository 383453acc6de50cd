/** Integrated clock gates that leave out their latch or their output's function, and give only the roles of their pins. */
import type { Cell } from '../cell.js';
import { and, type Logic, namesIn, not, or, substitute } from '../logic.js';
import { type Group, groupsOf, textOf } from './groups.js';
import type { Pin } from './pins.js';

const STATE = 'latched enable';

/** A `posedge` gate rests low, and its latch is open while the clock is low. A `negedge` gate is its mirror image. */
export function withClockGateRoles(cell: Cell, group: Group, pins: Pin[]): Cell {
  const kind = textOf(group, 'clock_gating_integrated_cell') ?? '';
  const [, edge, control] = /^latch_(pos|neg)edge(?:_(pre|post)control)?(?:_obs)?$/.exec(kind) ?? [];
  const [clocks, enables, tests, outs] = ['clock', 'enable', 'test', 'out'].map((role) =>
    pins.filter((pin) => textOf(pin, `clock_gate_${role}_pin`) === 'true').map((pin) => pin.name),
  );
  if (!edge || [clocks, enables, outs].some(({ length }) => length !== 1)) return cell;
  const [[clock], [out]] = [clocks, outs];
  const [early, late] = control === 'post' ? [[], tests] : [tests, []];
  const isDescribed = groupsOf(group, 'latch', 'statetable', 'ff').length > 0;
  const enable = edge === 'pos' ? not(clock) : clock;
  const latches = isDescribed ? (cell.latches ?? []) : [{ state: STATE, enable, data: or(...enables, ...early) }];
  if (latches.length !== 1 || cell.flipFlops.length > 0) return cell;
  const enabled = or(latches[0].state, ...late);
  const written = cell.outputs.find(({ pin }) => pin === out)?.logic;
  const undeclared = isDescribed ? undefined : namesIn(written).find((name) => !cell.pins.includes(name));
  const latched = (logic: Logic): Logic => substitute(logic, (name) => (name === undeclared ? STATE : name));
  const gated = edge === 'pos' ? and(clock, enabled) : or(clock, not(enabled));
  const outputs = cell.outputs.map((output) => ({
    ...output,
    logic: output.logic ? latched(output.logic) : output.pin === out ? gated : undefined,
  }));
  return { ...cell, outputs, latches };
}
