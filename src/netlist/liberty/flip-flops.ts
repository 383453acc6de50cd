/** Liberty's `ff` and `latch` groups. */
import type { CellFlipFlop, CellLatch } from '../cell.js';
import { assignmentsOf, constant, inverse, isTrue, type Logic, namesIn } from '../logic.js';
import { choiceOf, type Group, groupsOf, logicOf, textOf } from './groups.js';
import { type Pin, pinsOf } from './pins.js';

type ScanPins = Pick<CellFlipFlop, 'scanEnable' | 'scanIn'>;

/** By the library's attributes, or failing those by the pins' usual names. */
function declaredScanPins(pins: Pin[], next: Logic): ScanPins {
  const read = namesIn(next);
  const marked = (type: string): string | undefined =>
    pins.find((pin) => read.includes(pin.name) && textOf(pin, 'signal_type') === type)?.name;
  const find = (type: string, usual: RegExp): Logic | undefined => {
    const inverted = marked(`${type}_inverted`);
    return inverted ? inverse(inverted) : (marked(type) ?? read.find((pin) => usual.test(pin)));
  };
  return { scanEnable: find('test_scan_enable', /^(SE|SCE|TE)$/), scanIn: find('test_scan_in', /^(SI|SCD|TI)$/) };
}

/** Where `next` plainly chooses the scan-in pin, it has the last word on both polarities. */
function findScanPins(pins: Pin[], next: Logic): ScanPins {
  const declared = declaredScanPins(pins, next);
  const [[enable], [data]] = [namesIn(declared.scanEnable), namesIn(declared.scanIn)];
  const cases = assignmentsOf(namesIn(next));
  if (!enable || !data || !cases) return declared;
  const fitting = [enable, inverse(enable)].flatMap((scanEnable) =>
    [data, inverse(data)]
      .filter((scanIn) =>
        cases.every((high) => !isTrue(scanEnable, high) || isTrue(next, high) === isTrue(scanIn, high)),
      )
      .map((scanIn) => ({ scanEnable, scanIn })),
  );
  return fitting.length === 1 ? fitting[0] : declared;
}

export function compileFlipFlop(cell: Group, pins: Pin[], group: Group): CellFlipFlop[] {
  const [next, clock] = [logicOf(group, 'next_state'), logicOf(group, 'clocked_on')];
  if (next === undefined || clock === undefined || group.names.length === 0) {
    throw cell.source.error(group.offset, `the ff group of ${cell.names[0]} needs a name, next_state and clocked_on`);
  }
  // A master and a slave on clocks of their own are two latches, and stay unknown as latches do.
  if (group.attributes.has('clocked_on_also')) return [];
  const whenBoth = (variable: number): string | undefined =>
    choiceOf(group, `clear_preset_var${variable}`, [...'LHNTX']);
  if (group.names.length > 2) throw cell.source.error(group.offset, 'an ff group has at most two names', 'unsupported');
  return [
    {
      state: group.names[0],
      inverse: group.names[1],
      next,
      clock,
      clear: logicOf(group, 'clear'),
      preset: logicOf(group, 'preset'),
      whenBoth: [whenBoth(1), whenBoth(2)],
      ...findScanPins([...pins, ...groupsOf(cell, 'test_cell').flatMap(pinsOf)], next),
    },
  ];
}

export function compileLatch(group: Group): CellLatch[] {
  if (group.names.length === 0 || group.attributes.has('enable_also')) return [];
  const whenBoth = (variable: number): string | undefined =>
    choiceOf(group, `clear_preset_var${variable}`, [...'LHNTX']);
  return [
    {
      state: group.names[0],
      inverse: group.names[1],
      enable: logicOf(group, 'enable') ?? constant(false),
      data: logicOf(group, 'data_in') ?? constant(false),
      clear: logicOf(group, 'clear'),
      preset: logicOf(group, 'preset'),
      whenBoth: [whenBoth(1), whenBoth(2)],
    },
  ];
}
