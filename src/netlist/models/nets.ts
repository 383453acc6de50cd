/**
 * The nets of one cell's model. Each is worked out on demand, as logic over the cell's pins and its states, so what no
 * output depends on is never looked at. A net that comes back to itself is storage.
 */
import { ScanpackError, type SourceLocation } from '../../base/errors.js';
import { checkCount } from '../../text/limits.js';
import { type Machine, recogniseStorage } from '../behaviour/storage.js';
import { MAX_STATES, MAX_TABLE_INPUTS } from '../behaviour/tables.js';
import type { CellFlipFlop, CellLatch } from '../cell.js';
import { evaluate, type Logic, rewrite, supportOf, X } from '../logic.js';
import { asRead, type Drive, driving, resolveDrives } from './drives.js';

/** For one cell. docs/cell-libraries.md lists them. */
const LIMITS = {
  parts: { most: 2 ** 14, of: "nets, gates and statements in a cell's model" },
  depth: { most: 400, of: "levels of logic or hierarchy in a cell's model" },
  size: { most: 2 ** 12, of: 'gates behind one net of a model' },
  drives: { most: 64, of: 'drivers on one net of a model' },
  states: { most: MAX_STATES, of: 'bits of storage in one cell' },
  tableInputs: { most: MAX_TABLE_INPUTS, of: 'inputs to a table or to a bit of storage' },
} as const;

export type Locate = () => SourceLocation;

export interface Net {
  name: string;
  locate: Locate;
  drivers: (() => Drive[])[];
  isRegister?: boolean;
  /** What its readers see, if the outside drives it. */
  given?: Logic;
  /** Set while it is being worked out, and stands for it in a loop. */
  placeholder?: string;
  drives?: Drive[];
}

export class Nets {
  readonly flipFlops: CellFlipFlop[] = [];
  readonly latches: CellLatch[] = [];
  /** Wires that were read and have no driver. */
  readonly undriven: string[] = [];
  /** What placeholders turned out to be. */
  private readonly meanings = new Map<string, Logic>();
  private readonly looped = new Set<Net>();
  private readonly sizes = new WeakMap<object, number>();
  private parts = 0;
  private depth = 0;
  private names = 0;

  constructor(private readonly locate: Locate) {}

  spend(parts: number): void {
    this.parts += parts;
    checkCount(LIMITS.parts, this.parts, this.locate);
  }

  nested<T>(work: () => T): T {
    checkCount(LIMITS.depth, ++this.depth, this.locate);
    const result = work();
    this.depth--;
    return result;
  }

  /** It has a space, which no pin's name has. */
  freshName(): string {
    return `state ${this.names++}`;
  }

  value(net: Net): Logic {
    return net.given ?? asRead(resolveDrives(this.drivesOn(net)));
  }

  /** What a switch passes on. */
  passed(net: Net): Drive[] {
    return net.given ? [driving(net.given)] : this.drivesOn(net);
  }

  /** From inside the cell. */
  drivesOn(net: Net): Drive[] {
    if (!net.drives && net.placeholder) {
      this.looped.add(net);
      return [driving(net.placeholder)];
    }
    net.drives ??= this.nested(() => this.workOut(net));
    return net.drives.map((drive) => ({ ...drive, data: this.resolved(drive.data), on: this.resolved(drive.on) }));
  }

  /** Without the placeholders of nets that have been worked out since. */
  resolved(logic: Logic): Logic {
    checkCount(LIMITS.size, this.sizeOf(logic), this.locate);
    if (this.meanings.size === 0) return logic;
    return rewrite(logic, (name) => {
      const meaning = this.meanings.get(name);
      return meaning && this.resolved(meaning);
    });
  }

  checkTableInputs(count: number, locate: Locate): void {
    checkCount(LIMITS.tableInputs, count, locate);
  }

  /** Gives what reads it. `what` names it in a refusal. */
  addStorage(machine: Machine, what: string, locate: Locate): Logic {
    this.checkTableInputs(machine.inputs.length, locate);
    checkCount(LIMITS.states, this.flipFlops.length + this.latches.length + 1, locate);
    const found = recogniseStorage(machine);
    if ('refusal' in found) throw new ScanpackError('unsupported', `${what} ${found.refusal}`, locate());
    if ('logic' in found) return found.logic;
    if ('latch' in found) this.latches.push(found.latch);
    else this.flipFlops.push(found.flipFlop);
    return machine.state;
  }

  private sizeOf(logic: Logic): number {
    if (typeof logic === 'string') return 1;
    const size = this.sizes.get(logic) ?? logic.inputs.reduce((sum, input) => sum + this.sizeOf(input), 1);
    this.sizes.set(logic, size);
    return size;
  }

  private workOut(net: Net): Drive[] {
    const placeholder = this.freshName();
    net.placeholder = placeholder;
    const drives = net.drivers.flatMap((driver) => driver());
    checkCount(LIMITS.drives, drives.length, net.locate);
    for (const { data, on } of drives) checkCount(LIMITS.size, this.sizeOf(data) + this.sizeOf(on), net.locate);
    if (net.isRegister && drives.length > 1) {
      throw new ScanpackError('unsupported', `several blocks assign ${net.name}`, net.locate());
    }
    if (net.drivers.length === 0 && !net.isRegister && !net.given) this.undriven.push(net.name);
    if (!this.looped.has(net)) return drives;
    const logic = this.resolved(asRead(resolveDrives(drives)));
    const holds = supportOf(logic).includes(placeholder);
    const meaning = holds ? this.addLoop(net, logic, placeholder) : logic;
    this.meanings.set(placeholder, meaning);
    return holds ? [driving(meaning)] : drives;
  }

  private addLoop(net: Net, logic: Logic, placeholder: string): Logic {
    const inputs = supportOf(logic).filter((name) => name !== placeholder);
    const step: Machine['step'] = (values, _, state) => {
      const after = (own: typeof state): typeof state =>
        evaluate(logic, (name) => (name === placeholder ? own : values[inputs.indexOf(name)]));
      const next = after(state);
      // A loop that does not come to rest oscillates.
      return after(next) === next ? next : X;
    };
    const machine = { state: this.freshName(), inputs, inputNames: inputs, step };
    return this.addStorage(machine, `the loop through ${net.name}`, net.locate);
  }
}
