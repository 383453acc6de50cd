/**
 * Keeps asynchronous sets and clears off during the shift, and lets the patterns fire them in the capture. One that a
 * pin drives is fired by that pin. One that logic makes could glitch, so a test pin takes its place.
 */
import { counted } from '../../base/numbers.js';
import type { TopBit } from '../editing/elaborate.js';
import { netInto } from '../editing/part.js';
import { type Cut, findCuts, needOf, type Sink } from './control-trees.js';
import { forcePins, type Repair, switchPins } from './repair.js';

/** The pairs of needs. A flip-flop's only set or clear comes first; of several, two are fired, each by its own pin. */
const [SOLE, FIRST, SECOND, NEVER] = [0, 1, 2, 3];

export function findResetCuts({ nets }: Repair): Cut[] {
  const sinks = nets.parts.flatMap((part): Sink[] => {
    if (!part.kind.asynchronous?.length || !nets.matters(part)) return [];
    const live = part.kind.asynchronous.filter(
      ({ place, level }) => part.inputs[place] >= 0 && nets.levelOf(part.inputs[place]) !== !level,
    );
    return live.map(({ place, level, rank }) => {
      const pair = rank >= 2 ? NEVER : live.length === 1 ? SOLE : FIRST + rank;
      return { part, place, needs: needOf(pair, level) };
    });
  });
  return findCuts(nets, sinks, { agree: (needs) => (needs & (needs - 1)) === 0, joinsTwins: true });
}

function roleOf({ nets }: Repair, { pins, needs }: Cut): { pair: number; level: boolean; isFromPin: boolean } {
  const bit = Math.log2(needs);
  const pair = bit >> 1;
  const isFromPin = pair === SOLE && nets.ports.get(nets.sourceOf(netInto(pins[0])).net)?.direction === 'input';
  return { pair, level: bit % 2 === 1, isFromPin };
}

/** The cuts that get nothing from their own nets in test mode. */
export function replacedResets(repair: Repair, cuts: Cut[]): Cut[] {
  return cuts.filter((cut) => !roleOf(repair, cut).isFromPin);
}

export function repairResets(repair: Repair, cuts: Cut[]): void {
  const { nets, signals, changes, unrepaired } = repair;
  for (const cut of cuts) {
    const { pair, level, isFromPin } = roleOf(repair, cut);
    const subject = nets.nameOf(netInto(cut.pins[0]));
    const count = cut.sinks.reduce((sum, { sink }) => sum + (sink.part.kind.bits?.length ?? 1), 0);
    for (const twin of new Set(cut.pins.map(netInto).filter((net) => net !== netInto(cut.pins[0])))) {
      changes.push({ rule: 'reset', subject: nets.nameOf(twin), text: `a copy of ${subject}, which takes its place` });
    }
    const record = (how: string): number =>
      changes.push({ rule: 'reset', subject, text: `sets or clears ${counted(count, 'cell')}; ${how}` });
    if (isFromPin) {
      forcePins(repair, cut.pins, !level, signals.shift, 'async');
      const { name } = nets.ports.get(nets.sourceOf(netInto(cut.pins[0])).net) as TopBit;
      signals.pins.ownControls = [...(signals.pins.ownControls ?? []), name];
      record('off during the shift');
    } else if (pair === NEVER) {
      forcePins(repair, cut.pins, !level, signals.testMode, 'async');
      record('off in test mode');
      unrepaired.push({ rule: 'reset', subject, text: 'an asynchronous load, or a third set or clear, is not tested' });
    } else {
      const rank = Number(pair === SECOND);
      switchPins(repair, cut.pins, level, signals.fire[rank], 'async');
      record(`off during the shift, and fired by the test ${rank ? 'set' : 'reset'} pin in the capture`);
    }
  }
}
