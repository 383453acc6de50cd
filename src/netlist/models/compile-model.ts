/** Turns a model into the same `Cell` that a Liberty file gives, so that faults sit on its pins only. */
import { listNames } from '../../base/similar-names.js';
import { tidyStorage } from '../behaviour/tidy-storage.js';
import { type Cell, type CellOutput, type CellPull, type DriveStrength, functionsOf, mapFunctions } from '../cell.js';
import { constant, equivalent, levelOf, namesIn, not, supportOf, UNKNOWN } from '../logic.js';
import { supplyLevelOf } from '../physical-cells.js';
import { ALWAYS, type Drive, pullsOf, resolvePulls, type Signal } from './drives.js';
import { elaborate, type FindPart } from './elaborate.js';
import { type Model, Strength } from './model.js';
import { type Locate, Nets } from './nets.js';
import { udpLogic } from './primitives.js';
import { Scope } from './scope.js';
import { isNotifier, type Udp } from './udp.js';

const strengthOf = (strength: number): DriveStrength =>
  strength >= Strength.strong ? 'strong' : strength > Strength.highz ? 'weak' : 'off';

function outputOf(pin: string, { data, on }: Signal): CellOutput {
  return { pin, logic: data, threeState: equivalent(on, ALWAYS) ? undefined : not(on) };
}

function strongOutput(pin: string, drives: Drive[]): CellOutput {
  if (drives.length > 1)
    return outputOf(pin, resolvePulls(pullsOf(drives).filter(({ strength }) => strength >= Strength.strong)));
  const [low, high] = drives[0].strengths.map(strengthOf);
  return { ...outputOf(pin, drives[0]), strengths: low === high ? undefined : [low, high] };
}

/** What a pin shows to the outside: an output for its strong drivers, and pulls for its weak ones. */
function describePin(pin: string, drives: Drive[]): { outputs: CellOutput[]; pulls: CellPull[] } {
  const strong = drives.filter(({ strengths }) => Math.max(...strengths) >= Strength.strong);
  const outputs = strong.length > 0 ? [strongOutput(pin, strong)] : [];
  if (outputs.some(({ threeState, strengths }) => !threeState && !strengths)) return { outputs, pulls: [] };
  const others = strong.length === 1 ? drives.filter((drive) => drive !== strong[0]) : drives;
  const weak = pullsOf(others).filter(({ strength }) => strength < Strength.strong);
  // A weak driver that reads its own net is a bus holder.
  if (weak.some(({ when }) => supportOf(when).includes(pin))) return { outputs, pulls: [{ pin, when: ALWAYS }] };
  return { outputs, pulls: weak.map(({ level, when }) => ({ pin, level: level === 1, when })) };
}

/** Storage that no output depends on may have been met on the way, behind a gate that is tied off. */
function withStorage(cell: Cell, nets: Nets): Cell {
  const { flipFlops, latches } = mapFunctions({ ...cell, flipFlops: nets.flipFlops, latches: nets.latches }, (logic) =>
    nets.resolved(logic),
  );
  let used = mapFunctions(cell, (logic) => nets.resolved(logic));
  for (let count = -1; count < used.flipFlops.length + (used.latches?.length ?? 0); ) {
    count = used.flipFlops.length + (used.latches?.length ?? 0);
    const read = supportOf(...functionsOf(used));
    used = {
      ...used,
      flipFlops: flipFlops.filter(({ state }) => read.includes(state)),
      latches: latches?.filter(({ state }) => read.includes(state)),
    };
  }
  return tidyStorage(used);
}

export function compileModel(model: Model, find: FindPart): Cell {
  const nets = new Nets(() => model.source.locate(model.offset));
  const scope = new Scope(nets, model);
  elaborate(scope, find);
  const directionOf = (port: string): string | undefined => model.wires.get(port)?.direction;
  const isSupply = (name: string): boolean =>
    supplyLevelOf(name) !== undefined && directionOf(name) !== 'output' && !model.wires.get(name)?.range;
  const supplies = model.ports.filter(isSupply).map((pin) => ({ pin, level: supplyLevelOf(pin) === true }));
  for (const { pin, level } of supplies) scope.bus(pin)[0].given = constant(level);
  const ports = model.ports.filter((port) => !isSupply(port));
  const pins = ports.flatMap((port) =>
    scope
      .bus(port)
      .toReversed()
      .map((net) => ({ net, direction: directionOf(port) })),
  );
  for (const { net, direction } of pins) net.given = direction === 'output' ? undefined : net.name;

  const isStub =
    model.items.every((item) => item.kind === 'assign') && pins.every(({ net }) => net.drivers.length === 0);
  const described = pins.map(({ net, direction }) => {
    if (net.drivers.length > 0)
      return describePin(
        net.name,
        nets.drivesOn(net).filter(({ on }) => levelOf(on) !== false),
      );
    const isOpaque = direction === 'output' || (direction === 'inout' && isStub);
    return { outputs: isOpaque ? [{ pin: net.name, mayFloat: direction === 'inout' || undefined }] : [], pulls: [] };
  });
  const buses = ports.filter((port) => model.wires.get(port)?.range);
  const cell = withStorage(
    {
      pins: pins.map(({ net }) => net.name),
      ignored: supplies.map(({ pin }) => pin),
      order: model.ports,
      buses: new Map(buses.map((port) => [port, scope.bus(port).map(({ name }) => name)])),
      outputs: described.flatMap(({ outputs }) => outputs),
      flipFlops: [],
      pulls: described.flatMap(({ pulls }) => pulls),
      supplies: described.some(({ outputs }) => outputs.length > 0) ? supplies : [],
    },
    nets,
  );
  if (nets.undriven.length > 0 && functionsOf(cell).some((logic) => namesIn(logic).includes(UNKNOWN))) {
    throw scope.error(model.offset, `nothing drives ${listNames(nets.undriven)}`);
  }
  const dead = cell.outputs.find(({ logic }) => logic !== undefined && equivalent(logic, UNKNOWN));
  if (dead) throw scope.error(model.offset, `output ${dead.pin} is never known`);
  return cell;
}

/** A UDP that a netlist uses as a cell. */
export function compileUdp(udp: Udp, name: string, locate: Locate): Cell {
  const nets = new Nets(locate);
  const [output, ...inputs] = udp.ports;
  const ignored = inputs.filter((_, input) => isNotifier(udp, input));
  const connected = inputs.map((pin) => (ignored.includes(pin) ? UNKNOWN : pin));
  const outputs = [{ pin: output, logic: udpLogic(nets, udp, name, connected, locate) }];
  const pins = udp.ports.filter((pin) => !ignored.includes(pin));
  return withStorage({ pins, ignored, order: udp.ports, outputs, flipFlops: [] }, nets);
}
