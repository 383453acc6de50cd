/** Makes latches transparent in test mode, so that they are logic, and observes what would have opened them. */
import { grouped } from '../../base/numbers.js';
import { netInto, type Part } from '../editing/part.js';
import { partName } from '../editing/terminals.js';
import { forcePins, groupPins, type Repair } from './repair.js';

/** `clockGates` are those that pass the test clock. Any other is a latch like the rest. */
export function repairLatches(repair: Repair, clockGates: Set<Part>): void {
  const { nets, points, signals, changes } = repair;
  const latches = nets.parts.filter((part) => part.kind.opening && !clockGates.has(part) && nets.matters(part));
  for (const part of latches.filter(({ kind }) => kind.role === 'clock-gate')) {
    for (const place of part.inputs.keys()) points.observe({ part, place });
    const text =
      'its clock is also read as data, or feeds no flip-flop; it rests in test mode, and its enable is observed';
    changes.push({ rule: 'clock-gate', subject: partName(part), text });
  }
  const closable = latches.flatMap((part) =>
    (part.kind.opening ?? [])
      .filter(({ place, level }) => nets.levelOf(part.inputs[place]) !== level)
      .map((input) => ({ part, ...input })),
  );
  for (const pins of groupPins(closable, (pin) => [netInto(pin), pin.level])) {
    points.observe(pins[0]);
    forcePins(repair, pins, pins[0].level, signals.testMode, 'open');
    const text = `enables ${pins.length === 1 ? '1 latch' : `${grouped(pins.length)} latches`}; observed, and held open in test mode`;
    changes.push({ rule: 'latch', subject: nets.nameOf(netInto(pins[0])), text });
  }
}
