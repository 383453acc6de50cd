/**
 * Values in an `AndNetwork`, with all that they imply forwards and backwards. They are assigned in levels:
 *
 *   0     the cube's bits, and what follows from them
 *   1     what the fault in hand cannot do without
 *   2...  one decision each
 *
 * Values spread only among the *active* gates: those that the search has asked about, and all that these depend on.
 * Gates that are added between `begin` and `end` are temporary: the faulty circuit, and learned clauses.
 */
import { type AndNetwork, grown } from './and-network.js';
import { blankCube, type CubeValues, UNASSIGNED } from './cube-values.js';

/** A reason is the one variable that implied a value, or `~gate` for all other pins of that gate. */
const DECIDED = 0;

export class Propagator {
  values: Uint8Array;
  levels: Int32Array;
  reasons: Int32Array;
  trail: Int32Array;
  assigned = 0;
  level = 0;
  /** After a conflict: the variable that was implied both ways, and the second reason. */
  conflictVariable = 0;
  conflictReason = 0;
  private cube: CubeValues;
  private readonly isActive: Uint8Array;
  private readonly active: Int32Array;
  private activeCount = 0;
  /** By literal: its first active reader. A link is a gate and the next link, and 0 ends the list. */
  private firstLink: Int32Array;
  private links = new Int32Array(1024);
  private freeLink = 2;
  private readonly levelStarts = [0];
  private propagated = 0;

  constructor(readonly network: AndNetwork) {
    this.cube = blankCube(network);
    this.values = this.cube.values;
    const { length } = this.values;
    this.levels = new Int32Array(length);
    this.reasons = new Int32Array(length);
    this.trail = new Int32Array(length);
    this.firstLink = new Int32Array(2 * length);
    this.isActive = new Uint8Array(network.fixedSize);
    this.active = new Int32Array(network.fixedSize);
  }

  begin(cube: CubeValues): void {
    this.cube = cube;
    this.values = cube.values;
    this.nextLevel();
  }

  /** Leaves the cube as it was. */
  end(): void {
    const { network, firstLink, active, isActive } = this;
    this.backTo(0);
    for (let at = 0; at < this.activeCount; at++) {
      const variable = active[at];
      isActive[variable] = firstLink[2 * variable] = firstLink[2 * variable + 1] = 0;
    }
    firstLink.fill(0, 2 * network.fixedSize, 2 * network.size);
    this.activeCount = 0;
    this.freeLink = 2;
    network.size = network.fixedSize;
  }

  /** Makes the literal's gate active, which is for level 1 alone, and gives its value. */
  look(literal: number): number {
    const variable = literal >> 1;
    if (this.values[variable] === UNASSIGNED && variable < this.network.fixedSize && !this.isActive[variable]) {
      this.activate(variable);
    }
    return this.values[variable] ^ (literal & 1);
  }

  /** A temporary gate. What its inputs give it, or else `value`, holds until `end`. */
  add(literals: Int32Array, count: number, value = UNASSIGNED): number {
    const gate = this.network.add(literals, count);
    if (gate >= this.values.length) this.grow(gate);
    let given = 1;
    for (let at = 0; at < count; at++) {
      const input = this.look(literals[at]);
      if (input === 0) given = 0;
      else if (input >= UNASSIGNED && given === 1) given = UNASSIGNED;
      if (input >= UNASSIGNED || value !== UNASSIGNED) this.link(literals[at], gate);
    }
    this.values[gate] = value === UNASSIGNED ? given : value;
    this.levels[gate] = 1;
    this.network.steps += 2 * count;
    return gate;
  }

  nextLevel(): void {
    this.levelStarts[++this.level] = this.assigned;
  }

  backTo(level: number): void {
    const { values, levels, trail } = this;
    const kept = this.levelStarts[level + 1];
    for (let at = kept; at < this.assigned; at++) {
      values[trail[at]] = UNASSIGNED;
      levels[trail[at]] = 0;
    }
    this.assigned = this.propagated = kept;
    this.level = level;
  }

  /** Makes an active literal true, unless it is false. */
  assume(literal: number, reason = DECIDED): boolean {
    const variable = literal >> 1;
    const value = this.values[variable];
    if (value === UNASSIGNED) {
      this.values[variable] = (literal & 1) ^ 1;
      this.levels[variable] = this.level;
      this.reasons[variable] = reason;
      this.trail[this.assigned++] = variable;
    } else if (value === (literal & 1)) {
      this.conflictVariable = variable;
      this.conflictReason = reason;
      return false;
    }
    return true;
  }

  /** False at a conflict. */
  propagate(): boolean {
    const { values, trail, firstLink, links, network } = this;
    const { starts, inputs } = network;
    while (this.propagated < this.assigned) {
      const variable = trail[this.propagated++];
      const low = 2 * variable + values[variable];
      network.steps += 3;
      if (values[variable] === 0) {
        if (variable > network.cells && !this.checkInputs(variable)) return false;
      } else if (this.reasons[variable] !== ~variable) {
        for (let pin = starts[variable]; pin < starts[variable + 1]; pin++) {
          if (!this.assume(inputs[pin], variable)) return false;
        }
      }
      for (let link = firstLink[low]; link !== 0; link = links[link + 1]) {
        if (values[links[link]] !== 0 && !this.assume(2 * links[link] + 1, variable)) return false;
      }
      for (let link = firstLink[low ^ 1]; link !== 0; link = links[link + 1]) {
        if (values[links[link]] !== 1 && !this.checkInputs(links[link])) return false;
        network.steps++;
      }
    }
    return true;
  }

  /** A gate whose inputs are all true is true. One that is false, and has a single input left, makes that false. */
  private checkInputs(gate: number): boolean {
    const { values } = this;
    const { starts, inputs } = this.network;
    let open = -1;
    for (let pin = starts[gate]; pin < starts[gate + 1]; pin++) {
      const literal = inputs[pin];
      const value = values[literal >> 1] ^ (literal & 1);
      if (value === 1) continue;
      if (value === 0 || open >= 0 || values[gate] !== 0) return true;
      open = literal;
    }
    return this.assume(open < 0 ? 2 * gate : open ^ 1, ~gate);
  }

  /** The new gates are unassigned and have no other readers, so what they imply cannot conflict. */
  private activate(root: number): void {
    const { values, isActive, active, network } = this;
    const { starts, inputs } = network;
    const first = this.activeCount;
    let count = first;
    active[count++] = root;
    isActive[root] = 1;
    for (let at = first; at < count; at++) {
      const gate = active[at];
      let given = gate > network.cells ? 1 : UNASSIGNED;
      for (let pin = starts[gate]; pin < starts[gate + 1]; pin++) {
        const literal = inputs[pin];
        const variable = literal >> 1;
        if (values[variable] !== UNASSIGNED) {
          if (values[variable] === (literal & 1)) given = 0;
          continue;
        }
        if (given === 1) given = UNASSIGNED;
        this.link(literal, gate);
        if (isActive[variable]) continue;
        isActive[variable] = 1;
        active[count++] = variable;
      }
      if (given !== UNASSIGNED) this.assume(2 * gate + 1 - given, ~gate);
    }
    network.steps += 2 * (count - first);
    this.activeCount = count;
    this.propagate();
  }

  private link(literal: number, gate: number): void {
    const link = this.freeLink;
    if (link === this.links.length) this.links = grown(this.links, 2 * link);
    this.links[link] = gate;
    this.links[link + 1] = this.firstLink[literal];
    this.firstLink[literal] = link;
    this.freeLink = link + 2;
  }

  private grow(gate: number): void {
    const capacity = 2 * gate - this.network.fixedSize;
    this.values = this.cube.values = grown(this.values, capacity);
    if (capacity <= this.levels.length) return;
    this.levels = grown(this.levels, capacity);
    this.reasons = grown(this.reasons, capacity);
    this.trail = grown(this.trail, capacity);
    this.firstLink = grown(this.firstLink, 2 * capacity);
  }
}
