/** Brings the storage that was recognised bit by bit into the form that a Liberty file would give it. */
import { type Cell, type CellFlipFlop, type CellLatch, type CellStorage, functionsOf, mapFunctions } from '../cell.js';
import { and, choose, constant, equivalent, type Logic, not, or, rewrite, supportOf } from '../logic.js';
import { recogniseScanPins } from './scan-pins.js';

type Storage = CellFlipFlop | CellLatch;

/** Q is the state and QN its inverse, whichever of the two the model happens to store. */
const INVERSE_OUTPUT = /(N|B|BAR)(\d*|\[\d+\])$/i;
const OPPOSITES: Record<string, string> = { L: 'H', H: 'L' };

const storageOf = ({ flipFlops, latches = [] }: Cell): Storage[] => [...flipFlops, ...latches];
const inverseOf = ({ state, inverse }: CellStorage): string => inverse ?? `${state} inverse`;
const renamed = (cell: Cell, names: Map<string, Logic>): Cell =>
  mapFunctions(cell, (logic) => rewrite(logic, (name) => names.get(name)));

function replaced(cell: Cell, old: Storage[], ...added: Storage[]): Cell {
  const all = [...storageOf(cell).filter((storage) => !old.includes(storage)), ...added];
  return {
    ...cell,
    flipFlops: all.filter((storage) => 'next' in storage),
    latches: all.filter((storage) => 'data' in storage),
  };
}

/** The same storage, described by its inverse. */
function mirrored<Kind extends Storage>(storage: Kind): Kind {
  const [own = 'X', other = OPPOSITES[own] ?? 'X'] = storage.whenBoth ?? [];
  return {
    ...storage,
    ...('next' in storage ? { next: not(storage.next) } : { data: not(storage.data) }),
    state: inverseOf(storage),
    inverse: storage.state,
    clear: storage.preset,
    preset: storage.clear,
    whenBoth: [other, own],
  };
}

const sameOverrides = (one: Storage, other: Storage): boolean =>
  equivalent(one.clear, other.clear) && equivalent(one.preset, other.preset);

/** Models often keep Q and QN in two primitives. While clear and preset both act, those need not be opposite. */
function mergeTwins(cell: Cell, one: Storage, other: Storage): Cell | undefined {
  if ('next' in one !== 'next' in other) return undefined;
  const partsOf = (storage: Storage): Logic[] =>
    'next' in storage ? [storage.clock, storage.next] : [storage.enable, storage.data];
  for (const twin of [other, mirrored(other)]) {
    const isInverse = twin !== other;
    const asOne = (logic: Logic): Logic =>
      rewrite(logic, (name) => (name !== other.state ? undefined : isInverse ? not(one.state) : one.state));
    const isAlike = partsOf(one).every((part, at) => equivalent(asOne(part), asOne(partsOf(twin)[at])));
    if (!isAlike || !sameOverrides(one, twin) || one.inverse || other.inverse) continue;
    const [own, its] = [one.whenBoth?.[0], other.whenBoth?.[0]];
    if (!isInverse && own !== its) continue;
    const merged = isInverse ? { ...one, inverse: other.state, whenBoth: [own, its] as [string?, string?] } : one;
    return renamed(replaced(cell, [one, other], merged), new Map(isInverse ? [] : [[other.state, one.state]]));
  }
  return undefined;
}

/** Two latches in a row that open in turn are a flip-flop, if nothing else sees the first. */
function mergeMasterAndSlave(cell: Cell, first: Storage, slave: Storage): Cell | undefined {
  if (!('data' in first && 'data' in slave) || !equivalent(slave.enable, not(first.enable))) return undefined;
  const master = [first, mirrored(first)].find((_, inverts) =>
    equivalent(slave.data, inverts ? not(first.state) : first.state),
  );
  if (!master || !sameOverrides(master, slave)) return undefined;
  const { enable: clock, data: _, ...storage } = slave;
  const merged = replaced(cell, [first, slave], { ...storage, clock, next: master.data });
  const read = supportOf(...functionsOf(merged));
  return read.includes(first.state) || read.includes(inverseOf(first)) ? undefined : merged;
}

function mergedPairs(cell: Cell): Cell {
  const all = storageOf(cell);
  for (const one of all) {
    for (const other of all.filter((storage) => storage !== one)) {
      const merged = mergeTwins(cell, one, other) ?? mergeMasterAndSlave(cell, one, other);
      if (merged) return mergedPairs(merged);
    }
  }
  return cell;
}

/** The outputs that follow `storage` or its inverse, at least while nothing clears or sets it. */
function outputsShowing(cell: Cell, storage: Storage): { place: number; showsInverse: boolean }[] {
  const { state, clear, preset } = storage;
  const idle = [clear, preset].flatMap((logic) => (logic === undefined ? [] : not(logic)));
  const whileIdle = (logic: Logic): Logic => ({ type: 'and', inputs: [...idle, logic] });
  return cell.outputs.flatMap(({ logic }, place) => {
    if (logic === undefined) return [];
    const shown = whileIdle(rewrite(logic, (name) => (name === storage.inverse ? not(state) : undefined)));
    const inverts = [state, not(state)].findIndex((candidate) => equivalent(shown, whileIdle(candidate)));
    return inverts < 0 ? [] : [{ place, showsInverse: inverts === 1 }];
  });
}

/** An inverse output that a gate holds at Q's own level while clear and preset both act. */
function withGatedInverse(cell: Cell, storage: Storage): Cell {
  const { state, clear, preset, whenBoth: [own] = [] as string[] } = storage;
  if (!clear || !preset || storage.inverse || (own !== 'L' && own !== 'H')) return cell;
  const both = and(clear, preset);
  const value = choose(both, constant(own === 'H'), and(not(clear), or(preset, state)));
  const isGated = (logic: Logic | undefined): boolean =>
    logic !== undefined &&
    equivalent(
      rewrite(logic, (name) => (name === state ? value : undefined)),
      choose(both, value, not(value)),
    );
  const inverse = inverseOf(storage);
  const outputs = cell.outputs.map((output) => (isGated(output.logic) ? { ...output, logic: inverse } : output));
  if (outputs.every((output, place) => output === cell.outputs[place])) return cell;
  return replaced({ ...cell, outputs }, [storage], { ...storage, inverse, whenBoth: [own, own] });
}

/** In the order of the outputs, with Q's polarity, and under Liberty's usual names. */
function normalised(cell: Cell): Cell {
  const all = storageOf(cell)
    .map((storage) => {
      const shown = outputsShowing(cell, storage);
      const isPlain = ({ place }: { place: number }): boolean => !INVERSE_OUTPUT.test(cell.outputs[place].pin);
      const guide = shown.find(isPlain) ?? shown.at(0);
      const turned = mirrored(storage);
      const flips = guide !== undefined && guide.showsInverse === isPlain(guide);
      return { storage: flips ? turned : mirrored(turned), place: guide?.place ?? cell.outputs.length };
    })
    .sort((one, other) => one.place - other.place);
  const prefix = cell.pins.some((pin) => pin.startsWith('IQ')) ? 'state IQ' : 'IQ';
  const names = new Map<string, Logic>();
  const named = all.map(({ storage }, index) => {
    const suffix = all.length > 1 ? `[${index}]` : '';
    const [state, inverse] = [prefix + suffix, `${prefix}N${suffix}`];
    const [own = 'X', other] = storage.whenBoth ?? [];
    const isPlainInverse = !storage.clear || !storage.preset || other === (OPPOSITES[own] ?? 'X');
    names.set(storage.state, state).set(inverseOf(storage), isPlainInverse ? not(state) : inverse);
    return { ...storage, state, inverse: isPlainInverse ? undefined : inverse };
  });
  return renamed(replaced(cell, storageOf(cell), ...named), names);
}

export function tidyStorage(recognised: Cell): Cell {
  const merged = mergedPairs(recognised);
  const cell = normalised(storageOf(merged).reduce(withGatedInverse, merged));
  return { ...cell, flipFlops: cell.flipFlops.map((flop) => ({ ...flop, ...recogniseScanPins(flop, cell.pins) })) };
}
