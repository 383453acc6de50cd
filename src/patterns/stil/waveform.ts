/** What a waveform character does, judged by its events: drive a level, pulse, or compare. */
import { EXPECT_HIGH, EXPECT_LOW, FLOATING, HIGH, LOW } from '../recording/cycle-state.js';

export interface Pulse {
  start: number;
  end: number;
}

export interface Drive {
  level: number;
  time: number;
}

export interface Waveform {
  /** The level that it drives, or from which it pulses: LOW, HIGH, FLOATING or 0 for unknown. Else HOLDS. */
  level: number;
  /** Each change of level, in the order of time. */
  drives: Drive[];
  /** Its last drive event is ForcePrior. */
  drivesPrior?: boolean;
  pulses: Pulse[];
  /** EXPECT_LOW, EXPECT_HIGH, 0 or UNCHECKABLE. */
  expect: number;
  strobe: number;
  /** Why the port cannot apply it. */
  refusal?: string;
}

/** The waveform has no drive event, so the signal keeps its level. */
export const HOLDS = -1;
/** A compare for high impedance or for any valid level, which a cube cannot hold. */
export const UNCHECKABLE = -1;

function byName(entries: [number, string][]): Map<string, number> {
  return new Map(entries.flatMap(([meaning, names]) => names.split(' ').map((name) => [name, meaning] as const)));
}

const DRIVES = byName([
  [LOW, 'D ForceDown A LogicLow'],
  [HIGH, 'U ForceUp B LogicHigh'],
  [FLOATING, 'Z ForceOff F LogicZ'],
  [0, 'N ForceUnknown ? Unknown'],
]);
const COMPARES = byName([
  [EXPECT_LOW, 'L CompareLow l CompareLowWindow'],
  [EXPECT_HIGH, 'H CompareHigh h CompareHighWindow'],
  [UNCHECKABLE, 'T CompareOff t CompareOffWindow V CompareValid v CompareValidWindow'],
]);
const PRIOR = ['P', 'ForcePrior'];
const WITHOUT_EFFECT = new Set('X x CompareUnknown R ExpectLow G ExpectHigh Q ExpectOff M Marker'.split(' '));

export function isEvent(name: string): boolean {
  return DRIVES.has(name) || COMPARES.has(name) || PRIOR.includes(name) || WITHOUT_EFFECT.has(name);
}

export function refusedWaveform(refusal: string): Waveform {
  return { level: HOLDS, drives: [], pulses: [], expect: 0, strobe: 0, refusal };
}

/** The last edge of such a pulse comes when the next cycle starts. */
export const isOpen = ({ end }: Pulse): boolean => end === Number.POSITIVE_INFINITY;

/** The level at `time` of a signal that does not pulse, and that the last cycle left at `before`. */
export function levelAt({ drives }: Waveform, time: number, before: number): number {
  return drives.findLast((drive) => !(drive.time > time))?.level ?? before;
}

function pulsesOf(edges: Drive[]): Pulse[] {
  if (edges.length % 2 === 0 && edges.length > 0) {
    // A first edge that comes late is a pulse from the level that the last cycle left. One at the start ends a pulse.
    if (edges[0].time > 0) edges.unshift({ level: edges[edges.length - 1].level, time: 0 });
    else edges.push({ level: edges[0].level, time: Number.POSITIVE_INFINITY });
  }
  const pulses: Pulse[] = [];
  for (let end = 2; end < edges.length; end += 2) pulses.push({ start: edges[end - 1].time, end: edges[end].time });
  return pulses;
}

export function classifyWaveform(written: { name: string; time: number }[], period = Number.NaN): Waveform {
  const waveform: Waveform = { level: HOLDS, drives: [], pulses: [], expect: 0, strobe: 0 };
  const timed = written.every(({ time }) => !Number.isNaN(time));
  let edges: Drive[] = [];
  for (const { name, time } of timed ? written.toSorted((a, b) => a.time - b.time) : written) {
    const level = DRIVES.get(name);
    const expect = COMPARES.get(name);
    if (level !== undefined || PRIOR.includes(name)) waveform.drivesPrior = level === undefined;
    if (level !== undefined && level !== waveform.level) {
      waveform.level = level;
      waveform.drives.push({ level, time });
      if (level === LOW || level === HIGH) edges.push({ level, time });
      else if (edges.length > 1) return refusedWaveform('it has an edge, and then stops driving a level');
      else edges = [];
    }
    if (expect === undefined) continue;
    if (waveform.expect !== 0 && waveform.expect !== expect) return refusedWaveform('it compares twice in a cycle');
    if (waveform.expect === 0) waveform.strobe = time;
    waveform.expect = expect;
  }
  waveform.pulses = pulsesOf(edges);
  if (waveform.pulses.length > 0) waveform.level = edges[0].level;
  const last = waveform.pulses.at(-1)?.start ?? waveform.drives.at(-1)?.time ?? 0;
  if (last > period || waveform.strobe > period) return refusedWaveform('it acts after the end of its Period');
  return waveform;
}
