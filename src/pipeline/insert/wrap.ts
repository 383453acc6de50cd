/** The two ways to a core with chains, and what its wrapper must then do. */
import { ScanpackError } from '../../base/errors.js';
import { listNames, suggestNames } from '../../base/similar-names.js';
import { insertScan, type ScanInsertion } from '../../insertion/insert-scan.js';
import type { ScanOptions } from '../../insertion/scan/scan-types.js';
import { type CorePin, corePins, supplyPorts } from '../../insertion/wrapper/core-pins.js';
import { insertedProtocol, levelOf, stitchedProtocol } from '../../insertion/wrapper/protocol.js';
import { exposeEnables } from '../../insertion/wrapper/tri-state-pins.js';
import type { WrappedCore } from '../../insertion/wrapper/write-selftest.js';
import type { Design, ModulePort } from '../../netlist/design.js';
import type { SignalLevel } from '../../patterns/pattern-set.js';
import { readPatterns } from '../../patterns/read-patterns.js';
import { flatten } from '../../simulation/flatten/flatten.js';
import { bindPatterns } from '../../simulation/scan-model.js';
import type { TestProtocol } from '../../soc/wrapper.js';
import { explainingDecompressor } from '../load/decompressor.js';
import { simulateShift } from '../load/follow-netlist.js';
import { checkExpected } from '../load/responses.js';
import type { InsertOptions, PinLevels } from './options.js';

export interface Wrapping {
  design: Design;
  core: WrappedCore;
  protocol: TestProtocol;
  notes: string[];
  /** Absent for a netlist that had its chains. */
  scan?: ScanInsertion;
}

function findLevels(levels: PinLevels | undefined, pins: CorePin[], kind: string): SignalLevel[] {
  const found = new Map<string, SignalLevel>();
  for (const [name, level] of Object.entries(levels ?? {})) {
    const named = pins.filter((pin) => pin.name === name || pin.port === name);
    if (named.length === 0) {
      const hint = suggestNames(name, [...new Set(pins.map(({ port }) => port))]);
      throw new ScanpackError('usage', `cannot hold ${name}, which is not ${kind} of the core${hint}`);
    }
    for (const pin of named) {
      const held = levelOf(pin.name, level);
      if ((found.get(pin.name) ?? held).level !== held.level)
        throw new ScanpackError('usage', `${pin.name} is held at both 0 and 1`);
      found.set(pin.name, held);
    }
  }
  return [...found.values()];
}

/** Edits the design where it has tri-state pins. */
function boundaryOf(design: Design, ownPorts: ModulePort[], { safe }: InsertOptions): Pick<Wrapping, 'core' | 'notes'> {
  const { top } = design;
  const supplies = supplyPorts(top);
  const { drives, analog } = exposeEnables(design, new Set(supplies.keys()));
  const outputs = new Set(ownPorts.flatMap(({ name, direction }) => (direction === 'output' ? name : [])));
  const levels = findLevels(
    safe,
    corePins(top).filter(({ port }) => outputs.has(port)),
    'an output',
  );
  const safeLevels = new Map(levels.map(({ signal, level }) => [signal, level]));
  const note = `a black box, a resistor or an open drain is on these pins, so they stay connected under test and count as unknown: ${listNames(analog)}`;
  return {
    core: { top, ownPorts, unwrapped: new Set([...supplies.keys(), ...analog]), supplies, drives, safeLevels },
    notes: analog.length > 0 ? [note] : [],
  };
}

/** The wrapper cannot give a value to a pin that stays connected. */
function checkUnwrapped(protocol: TestProtocol, { top, unwrapped, supplies }: WrappedCore): TestProtocol {
  const analog = new Set(
    corePins(top).flatMap(({ name, port }) => (unwrapped.has(port) && !supplies.has(port) ? name : [])),
  );
  const { cells, captures, shift } = protocol;
  const levels = [shift, ...captures].flatMap((cycle) => cycle.levels.filter(({ level }) => level !== 'Z'));
  const driven = [...cells, ...levels].find(({ signal }) => analog.has(signal));
  if (driven) {
    const cause = `the patterns drive ${driven.signal}, which cannot be wrapped: a black box, a resistor or an open drain is on it`;
    throw new ScanpackError('unsupported', cause);
  }
  return protocol;
}

export function wrapInserted(given: Design, options: InsertOptions & ScanOptions): Wrapping {
  const scan = insertScan(given, options);
  const { design, pins } = scan;
  const chains = scan.chains.map(({ scanIn, scanOut, cells }) => ({ scanIn, scanOut, length: cells.length }));
  const added = new Set([
    ...[pins.testMode, pins.testClock, pins.scanEnable, pins.scanBackward, pins.launchSelect, ...pins.controls],
    ...chains.flatMap(({ scanIn, scanOut }) => [scanIn, scanOut]),
  ]);
  const { core, notes } = boundaryOf(
    design,
    design.top.ports.filter(({ name }) => !added.has(name)),
    options,
  );
  const all = corePins(design.top);
  const own = new Map(core.ownPorts.map(({ name, direction }) => [name, direction]));
  const inputs = all.filter(
    ({ port }) =>
      pins.controls.includes(port) || ((own.get(port) ?? 'output') !== 'output' && !core.unwrapped.has(port)),
  );
  const held = [
    ...(pins.launchSelect ? [levelOf(pins.launchSelect, 0)] : []),
    ...findLevels(options.hold, inputs, 'an input'),
    ...[...core.supplies].map(([name, level]) => levelOf(name, level)),
  ];
  const celled = inputs.flatMap(({ name }) => (core.drives.get(name) === 'always' ? [] : name));
  const protocol = insertedProtocol(
    all,
    { ...pins, chains },
    {
      held,
      celled,
      cycles: options.captureCycles ?? 1,
      choosesPulses: scan.changes.some(({ rule }) => rule === 'reset'),
    },
  );
  return { design, core, protocol, notes, scan };
}

export async function wrapStitched(design: Design, file: string, options: InsertOptions): Promise<Wrapping> {
  if (design.language === 'bench')
    throw new ScanpackError('usage', 'a .bench netlist has no scan chains: leave --patterns out');
  const { includeFolders, onProgress } = options;
  const patterns = await readPatterns(file, {
    includeFolders,
    onProgress: (done) => onProgress?.({ stage: 'reading', done }),
  });
  const { core, notes } = boundaryOf(design, [...design.top.ports], options);
  const circuit = flatten(design);
  const model = explainingDecompressor(circuit, patterns, () => bindPatterns(circuit, patterns));
  const shift = explainingDecompressor(circuit, patterns, () => simulateShift(model, patterns.design));
  if (!shift?.trace.isStitched) {
    const cause = `${circuit.name} has no scan chains that these patterns shift\n  to insert chains, leave --patterns out`;
    throw new ScanpackError('bad-input', cause, circuit.location);
  }
  checkExpected(circuit, patterns);
  const { setup = [] } = patterns.design;
  const pulsed = setup.flatMap(({ pulses }) => pulses);
  if (pulsed.length > 0 && circuit.flipFlops.length > shift.chains.reduce((sum, { cells }) => sum + cells.length, 0)) {
    notes.push(
      "the wrapper does not apply the patterns' setup cycles, so flip-flops outside the chains count as unknown",
    );
  }
  return { design, core, protocol: checkUnwrapped(stitchedProtocol(model, patterns.design, shift), core), notes };
}
