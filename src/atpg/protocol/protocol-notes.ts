/** What generated patterns take for granted, and what they could not avoid. */
import { listNames } from '../../base/similar-names.js';
import { Implications } from '../../simulation/implications.js';
import type { Hazard } from './hazards.js';
import type { ScanProtocol } from './scan-protocol.js';

/** `why` says why the patterns cannot keep racing clocks apart, if they cannot. */
export function clockNotes({ circuit, clocks, racing, chains }: ScanProtocol, why?: string): string[] {
  if (clocks.size < 2) return [];
  const nameOf = (input: number): string => circuit.inputs[input].name;
  const pairs = listNames(racing.map((pair) => pair.map(nameOf).join(' and ')));
  const shift =
    chains.length > 0 ? '. In the shift all pulse together, so each chain must meet hold time between them' : '';
  const others = 'the skew between clocks that pulse together is taken to be less than the width of a pulse';
  if (racing.length === 0) {
    return [
      `no data passes between like edges of ${listNames([...clocks.keys()].map(nameOf))}, so they pulse together; ${others}${shift}`,
    ];
  }
  if (why === undefined) return [`clocks that exchange data never capture together (${pairs}); ${others}${shift}`];
  return [
    `clocks that exchange data capture together (${pairs}), so the paths between them must meet hold time: ${why}`,
  ];
}

export function shiftFightNotes({ circuit, chains, shiftLevels }: ScanProtocol): string[] {
  if (circuit.contentions.length === 0 || circuit.flipFlops.length === 0) return [];
  const implications = new Implications(circuit.graph);
  if (chains.length > 0)
    for (const [input, level] of shiftLevels) implications.assign(circuit.inputs[input].node, level);
  const names = circuit.contentions.filter(({ node }) => implications.levelOf(node) !== 0).map(({ name }) => name);
  if (names.length === 0) return [];
  return [
    `no pattern controls the buses while the chains shift, and the scan enable does not turn off the drivers of ${listNames(names)}: they must exclude each other by design`,
  ];
}

const DANGERS: Record<Hazard['kind'], string> = {
  bus: 'a fight between the drivers of',
  pin: 'a fight between the tester and the core on',
  clocks: 'a race between the clocks',
  release: 'a race between the set and the clear of',
  procedure: 'a wrong use of',
};

export const describeHazard = ({ kind, name }: Hazard): string => `${DANGERS[kind]} ${name}`;

export function unavoidableNotes(hazards: Hazard[]): string[] {
  return Object.entries(DANGERS).flatMap(([kind, danger]) => {
    const names = [...new Set(hazards.filter((hazard) => hazard.kind === kind).map(({ name }) => name))];
    return names.length > 0
      ? `no way was found to rule out ${danger} ${listNames(names)}: the patterns may cause it`
      : [];
  });
}
