/** Puts every flip-flop on the test clock, and opens the clock gates on the way during the shift. */
import { counted } from '../../base/numbers.js';
import { type ActiveInput, inputNumber, netInto, type Part } from '../editing/part.js';
import { connectInput, partName } from '../editing/terminals.js';
import { type Cut, findCuts, type Needs, needOf, type Sink, type TreeRules } from './control-trees.js';
import { forcePins, type Repair, switchPins } from './repair.js';

const edge = (rising: boolean): Needs => needOf(0, rising);
/** A clock gate's latch must be open between pulses, or the gate would act on what it saw during the shift. */
const restsAt = (level: boolean): Needs => needOf(1, level);

const RULES: TreeRules = {
  agree: (needs) => !(needs & restsAt(false) && needs & restsAt(true)),
  through: ({ kind: { role, opening } }) =>
    role === 'clock-gate' && opening ? { place: opening[0].place, needs: restsAt(opening[0].level) } : undefined,
};

/** How a clock pin is clocked in test mode. */
export interface TestClocking {
  isRising: boolean;
  /** The net at the root of its own clock. */
  domain: string;
}

export function findClockCuts({ nets }: Repair): Cut[] {
  const sinks = nets.parts.flatMap((part): Sink[] => {
    const clocks = new Map<number, Needs>();
    for (const { clock } of part.kind.bits ?? [])
      clocks.set(clock.place, (clocks.get(clock.place) ?? 0) | edge(clock.level));
    return [...clocks].map(([place, needs]) => ({ part, place, needs }));
  });
  return findCuts(nets, sinks, RULES);
}

/** A test pin that is tied off is there for this purpose. */
function openDuringShift(repair: Repair, part: Part): void {
  const { nets, signals, changes } = repair;
  const enables = part.kind.enables as ActiveInput[];
  const levelAt = ({ place }: ActiveInput): boolean | undefined => nets.levelOf(part.inputs[place]);
  if (enables.some((enable) => levelAt(enable) === enable.level)) return;
  const spare = enables.find((enable) => levelAt(enable) !== undefined || part.inputs[enable.place] < 0);
  const { place, level } = spare ?? enables[0];
  if (spare) connectInput({ part, place }, signals.shift(part.scope, level));
  else forcePins(repair, [{ part, place }], level, signals.shift, 'gate_enable');
  changes.push({
    rule: 'clock-gate',
    subject: partName(part),
    text: 'open during the shift; its own enable decides in the capture',
  });
}

/** Gives the clocking of each clock pin, by its number. */
export function repairClocks(repair: Repair, cuts: Cut[]): Map<number, TestClocking> {
  const { nets, signals, changes } = repair;
  const clockings = new Map<number, TestClocking>();
  for (const { pins, needs, sinks, passed } of cuts) {
    // Where all flip-flops take the falling edge, the inverse clock lets them capture together with the others.
    const takesInverse = Boolean(needs & restsAt(true)) || needs === edge(false);
    const source = nets.sourceOf(netInto(pins[0])).net;
    const domain = nets.nameOf(source);
    let count = 0;
    for (const { sink, isInverted } of sinks) {
      clockings.set(inputNumber(sink), { isRising: isInverted === takesInverse, domain });
      count += sink.part.kind.bits?.filter(({ clock }) => clock.place === sink.place).length ?? 0;
    }
    switchPins(repair, pins, !takesInverse, signals.clock, 'clock');
    const driver = nets.soleDriver(source)?.kind;
    const origin = !driver || driver.levels ? 'clock' : driver.role === 'flip-flop' ? 'ripple clock' : 'gated clock';
    const text = `${origin} of ${counted(count, 'flip-flop')}; the ${takesInverse ? 'inverse ' : ''}test clock takes its place`;
    changes.push({ rule: 'clock', subject: nets.nameOf(netInto(pins[0])), text });
    for (const part of passed) openDuringShift(repair, part);
  }
  return clockings;
}
