/** Keeps unknown values from the responses: those of macros, excluded flip-flops, loops, pads and floating nets. */
import { counted } from '../../base/numbers.js';
import { levelLiteral } from '../editing/bits.js';
import { type Net, netInto, ONE, OPEN, type Part, type Pin } from '../editing/part.js';
import { type Scope, Signal } from '../editing/scope.js';
import { connectInput, connectOutput, partName, readInput, readOutput } from '../editing/terminals.js';
import type { Rule } from '../scan/scan-types.js';
import { type Bus, enableOf } from './buses.js';
import { findLoopBreaks } from './loops.js';
import { forcePins, groupPins, type Repair } from './repair.js';

const isDoubtful = ({ part, place }: Pin): boolean => part.kind.doubtful?.has(place) ?? false;

class UnknownBlocker {
  readonly buses: Bus[] = [];
  /** The nets whose readers get a scan cell's value in test mode, or would but for `keepUnknowns`. */
  private readonly controlled = new Set<Net>();
  private readonly padDrivers: Part[] = [];
  private readonly outputCounts = new Map<Part, number>();

  constructor(
    private readonly repair: Repair,
    private readonly top: Scope,
    private readonly excluded: Map<Part, number[]>,
    private readonly keepUnknowns: boolean,
  ) {}

  run(): void {
    const { nets } = this.repair;
    for (const part of nets.parts) {
      if (part.kind.role !== 'box' && part.inputs.includes(OPEN) && nets.matters(part)) this.tieOpenPins(part);
    }
    const boxes = nets.parts.filter(({ kind }) => kind.role === 'box');
    for (const part of boxes) this.controlOutputs(part, [...part.outputs.keys()]);
    for (const [part, places] of this.excluded) this.controlOutputs(part, places);
    for (let net = ONE + 1; net < nets.netCount; net++) {
      if (nets.isLive(net) && !this.hasPlainDriver(net)) this.repairSharedNet(net);
    }
    for (const net of findLoopBreaks(nets, this.controlled)) {
      this.control(net, true);
      this.record(
        'loop',
        nets.nameOf(net),
        'closes a loop of logic or open latches',
        'a scan cell breaks it in test mode',
      );
    }
    this.turnOffPadDrivers();
    for (const part of boxes.filter((box) => nets.matters(box))) this.isolate(part, 'macro');
    for (const part of this.excluded.keys()) this.isolate(part, 'excluded');
  }

  private record(rule: Rule, subject: string, what: string, remedy: string): void {
    if (this.keepUnknowns) this.repair.unrepaired.push({ rule, subject, text: `${what}; left unknown, as asked` });
    else this.repair.changes.push({ rule, subject, text: `${what}; ${remedy}` });
  }

  private hasPlainDriver(net: Net): boolean {
    const { drivers, ports } = this.repair.nets;
    for (let at = 0; at < drivers.count(net); at++) {
      const { role } = drivers.part(net, at).kind;
      if (role !== 'tri-state' && role !== 'pull') return true;
    }
    return ports.get(net)?.direction === 'input';
  }

  private tieOpenPins(part: Part): void {
    const places = [...part.inputs.keys()].filter((place) => part.inputs[place] === OPEN);
    for (const place of places) {
      connectInput(
        { part, place },
        levelLiteral(part.kind.asynchronous?.find((input) => input.place === place)?.level === false),
      );
    }
    this.repair.changes.push({
      rule: 'floating',
      subject: partName(part),
      text: `${counted(places.length, 'input')} open, x or z; tied off`,
    });
  }

  private countOutput(part: Part): void {
    this.outputCounts.set(part, (this.outputCounts.get(part) ?? 0) + 1);
  }

  private controlOutputs(part: Part, places: number[]): void {
    for (const net of places.map((place) => part.outputs[place])) {
      if (!this.repair.nets.isLive(net) || this.controlled.has(net)) continue;
      this.control(net, false);
      this.countOutput(part);
    }
  }

  /** The net keeps its name and its readers where its driver can be moved aside. */
  private control(net: Net, isKnown: boolean): void {
    const { nets, points } = this.repair;
    this.controlled.add(net);
    if (this.keepUnknowns) return;
    const [driver] = nets.soleDriver(net) ? nets.drivers.pins(net) : [];
    const terminal = driver?.part.kind.outputs[driver.place];
    // Verilog lets no gate drive one bit of a `reg`.
    if (!terminal || driver.part.kind.role === 'tri-state' || (terminal.at === 'register' && terminal.wire.select)) {
      this.controlReaders(net, isKnown);
      return;
    }
    const { scope } = driver.part;
    const [output, own] = [readOutput(driver), scope.addWire('own')];
    connectOutput(driver, own);
    points.control(scope, own, output, nets.nameOf(net), isKnown);
  }

  private controlReaders(net: Net, isKnown: boolean): void {
    const { nets, points, unrepaired } = this.repair;
    const readers = nets.readers.pins(net).filter((pin) => !isDoubtful(pin) && nets.matters(pin.part));
    if (readers.length > 0) {
      const { scope } = readers[0].part;
      const output = new Signal(scope, scope.addWire('controlled'), 'controlled');
      points.control(scope, readInput(readers[0]), output.value, nets.nameOf(net), isKnown);
      for (const pin of readers) connectInput(pin, output.in(pin.part.scope));
    }
    if (!isKnown && nets.ports.get(net)?.direction === 'output') {
      unrepaired.push({ rule: 'floating', subject: nets.nameOf(net), text: 'this output stays unknown in test mode' });
    }
  }

  private repairSharedNet(net: Net): void {
    const { nets, points } = this.repair;
    const parts = nets.drivers.pins(net).map(({ part }) => part);
    const drivers = parts.filter(({ kind }) => kind.role === 'tri-state');
    const isPulled = nets.pulled.has(net) || drivers.length < parts.length;
    const boxPins = nets.readers.pins(net).filter(isDoubtful);
    const direction = nets.ports.get(net)?.direction;
    if (direction !== 'inout' && boxPins.length === 0) {
      if (drivers.length > 0) this.buses.push({ net, drivers, isPulled });
      else if (!isPulled) this.driveFloatingNet(net);
      return;
    }
    this.padDrivers.push(...drivers);
    if (direction === 'inout') {
      this.record(
        'bus',
        nets.nameOf(net),
        'an inout port',
        'nothing inside drives it in test mode, and a scan cell stands in for it',
      );
    } else if (direction || nets.readers.count(net) > boxPins.length) {
      this.countOutput(boxPins[0].part);
    }
    const [boxPin] = boxPins;
    if (
      direction === 'output' &&
      parts.length === 0 &&
      !isPulled &&
      boxPins.length === 1 &&
      boxPin.part.kind.isUndeclared &&
      !this.keepUnknowns
    ) {
      const { scope } = boxPin.part;
      const [output, own] = [readInput(boxPin), scope.addWire('own')];
      connectInput(boxPin, own);
      points.control(scope, own, output, nets.nameOf(net), false);
      this.controlled.add(net);
    } else {
      this.control(net, false);
    }
  }

  /** It still floats outside the test. An input port that is left open must get no driver, so its readers are held. */
  private driveFloatingNet(net: Net): void {
    const { nets, gates, signals, changes } = this.repair;
    const readers = nets.readers.pins(net);
    const isInputPort = (pin: Pin): boolean => {
      const value = readInput(pin);
      return pin.part.scope.original.ports.some(
        ({ name, direction }) => direction === 'input' && value.kind === 'wire' && name === value.name,
      );
    };
    const port = nets.ports.get(net);
    if (port) gates.driveWhen(this.top, signals.testMode(this.top), port.value);
    else if (isInputPort(readers[0])) forcePins(this.repair, readers, true, signals.testMode, 'tied');
    else gates.driveWhen(readers[0].part.scope, signals.testMode(readers[0].part.scope), readInput(readers[0]));
    changes.push({ rule: 'floating', subject: nets.nameOf(net), text: 'nothing drives it; it is 1 in test mode' });
  }

  /** They would fight with whatever else is on a pad, or on a macro's bus. */
  private turnOffPadDrivers(): void {
    const { points, signals } = this.repair;
    for (const part of this.padDrivers) {
      for (const place of part.inputs.keys()) points.observe({ part, place });
    }
    for (const pins of groupPins(this.padDrivers.map(enableOf), (pin) => [netInto(pin), pin.level])) {
      forcePins(this.repair, pins, !pins[0].level, signals.testMode, 'bus_enable');
    }
  }

  /** Observes what it reads, since nothing that it gives is used. */
  private isolate(part: Part, rule: Rule): void {
    const { points, unrepaired } = this.repair;
    const { bits = [], asynchronous = [], flaw } = part.kind;
    const controls = new Set([...bits.map(({ clock }) => clock), ...asynchronous].map(({ place }) => place));
    const inputs = [...part.inputs.keys()]
      .map((place) => ({ part, place }))
      .filter((pin) => !controls.has(pin.place) && (!isDoubtful(pin) || this.hasPlainDriver(netInto(pin))));
    for (const pin of inputs) points.observe(pin);
    const outputs = counted(this.outputCounts.get(part) ?? 0, 'unknown output');
    this.record(
      rule,
      partName(part),
      `${counted(inputs.length, 'input')} observed, and ${outputs}`,
      'scan cells stand in for those in test mode',
    );
    if (part.kind.doubtful || flaw) {
      unrepaired.push({
        rule,
        subject: partName(part),
        text: `its inside is not tested${flaw ? `: ${flaw}` : ', and the test can change what it stores'}`,
      });
    }
  }
}

/** `excluded` has the places of the outputs of flip-flops that stay out of the chains. Gives the buses that are left. */
export function blockUnknowns(repair: Repair, top: Scope, excluded: Map<Part, number[]>, keepUnknowns: boolean): Bus[] {
  const blocker = new UnknownBlocker(repair, top, excluded, keepUnknowns);
  blocker.run();
  return blocker.buses;
}
