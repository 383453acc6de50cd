/**
 * Finds where to cut into the trees that feed clocks, sets and clears. A cut lies as near the root as it can while all
 * that follows it has the same need, so that one gate serves many flip-flops and the tree's buffers are tested.
 */
import type { Connectivity } from '../editing/connectivity.js';
import { inputNumber, type Net, netInto, ONE, type Part, type Pin } from '../editing/part.js';
import { groupPins, type Repair } from './repair.js';

/** Bits, in pairs that an inverter swaps. */
export type Needs = number;

export const needOf = (pair: number, level: boolean): Needs => 1 << (2 * pair + Number(level));
const inverted = (needs: Needs): Needs => ((needs & 0x5555) << 1) | ((needs >> 1) & 0x5555);
/** What any other reader needs: the signal as it is. */
const DATA: Needs = 3 << 14;

export interface Sink extends Pin {
  needs: Needs;
}

export interface TreeRules {
  /** Whether one signal can meet all of these. */
  agree(needs: Needs): boolean;
  /** Whether one cut may serve several nets that carry the same signal. A clock tree is left as it was built. */
  joinsTwins?: boolean;
  /** The input that the tree runs through, of a part that is no buffer or inverter, and what that part needs itself. */
  through?(part: Part): { place: number; needs: Needs } | undefined;
}

export interface Cut {
  pins: Sink[];
  needs: Needs;
  /** Those behind it, and whether each gets the inverse. */
  sinks: { sink: Sink; isInverted: boolean }[];
  /** The parts of `TreeRules.through` behind it. */
  passed: Part[];
}

/** The nets on the way from the roots to the sinks, each after the one that feeds it, with the pin between them. */
function findBranches(nets: Connectivity, sinks: Sink[], { through }: TreeRules): Map<Net, Sink | undefined> {
  const branches = new Map<Net, Sink | undefined>();
  for (const sink of sinks) {
    const path = new Map<Net, Sink | undefined>();
    for (let net = netInto(sink); net > ONE && !branches.has(net) && !path.has(net); ) {
      const part = nets.soleDriver(net);
      const isPlain = part?.kind.role === 'buffer' || part?.kind.role === 'inverter';
      const input = part && (isPlain ? { place: 0, needs: 0 } : through?.(part));
      const feed =
        input && !path.has(part.inputs[input.place]) && part.inputs[input.place] !== net
          ? { part, ...input }
          : undefined;
      path.set(net, feed);
      if (feed) net = netInto(feed);
    }
    for (const [net, feed] of [...path].reverse()) branches.set(net, feed);
  }
  return branches;
}

export function findCuts(nets: Connectivity, sinks: Sink[], rules: TreeRules): Cut[] {
  const branches = findBranches(nets, sinks, rules);
  const pinNeeds = new Map(sinks.map((sink) => [inputNumber(sink), sink.needs]));
  /** The pins into the branches that can be cut off whole. */
  const feeds = new Map<Net, Sink>();
  for (const [net, feed] of [...branches].reverse()) {
    if (!feed) continue;
    let needs = nets.ports.has(net) ? DATA : 0;
    for (const pin of nets.readers.pins(net))
      needs |= pinNeeds.get(inputNumber(pin)) ?? (nets.matters(pin.part) ? DATA : 0);
    needs = (feed.part.kind.role === 'inverter' ? inverted(needs) : needs) | feed.needs;
    if (needs & DATA || !rules.agree(needs)) continue;
    pinNeeds.set(inputNumber(feed), needs);
    feeds.set(net, { ...feed, needs });
  }

  const topmost = [...sinks, ...feeds.values()].filter((pin) => !feeds.has(netInto(pin)));
  const unionOf = (pins: Sink[]): Needs => pins.reduce((needs, pin) => needs | pin.needs, 0);
  const cuts = groupPins(topmost, (pin) => (rules.joinsTwins ? nets.twinOf(netInto(pin)) : netInto(pin)))
    .flatMap((pins) => (rules.agree(unionOf(pins)) ? [pins] : groupPins(pins, ({ needs }) => needs)))
    .map((pins): Cut => ({ pins, needs: unionOf(pins), sinks: [], passed: [] }));
  const cutAt = new Map(
    cuts.flatMap((cut) => cut.pins.map((pin) => [inputNumber(pin), { cut, isInverted: false }] as const)),
  );
  const behind = new Map<Net, { cut: Cut; isInverted: boolean }>();
  const reaching = (pin: Pin): { cut: Cut; isInverted: boolean } =>
    behind.get(netInto(pin)) ?? (cutAt.get(inputNumber(pin)) as { cut: Cut; isInverted: boolean });
  for (const [net, feed] of [...feeds].reverse()) {
    const { cut, isInverted } = reaching(feed);
    const { role } = feed.part.kind;
    behind.set(net, { cut, isInverted: isInverted !== (role === 'inverter') });
    if (role !== 'buffer' && role !== 'inverter') cut.passed.push(feed.part);
  }
  for (const sink of sinks) {
    const { cut, isInverted } = reaching(sink);
    cut.sinks.push({ sink, isInverted });
  }
  return cuts;
}

/** Observes the logic that feeds nothing but these cuts, before they are made. */
export function observeCutLogic({ nets, points }: Repair, cuts: Cut[]): void {
  const cut = new Set(cuts.flatMap(({ pins }) => pins.map(inputNumber)));
  const seen = new Set<Net>();
  for (const pin of cuts.map(({ pins }) => pins[0])) {
    const net = netInto(pin);
    if (seen.has(net)) continue;
    seen.add(net);
    if (nets.ports.has(net) || nets.soleDriver(net)?.kind.role === 'flip-flop') continue;
    if (nets.readers.pins(net).every((reader) => cut.has(inputNumber(reader)) || !nets.matters(reader.part)))
      points.observe(pin);
  }
}
