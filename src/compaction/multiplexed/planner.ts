/**
 * Chooses the selects of every shift clock: first those that the test generator asks for, then those that see the most of
 * the other faults. A select that nobody needs is left to the run code, and its multiplexers are shut if they have an X.
 */
import type { CompactionJob, StreamErrors } from '../compactor.js';
import { checkGated } from '../filter/output-gates.js';
import { writeProgram } from '../filter/program.js';
import { ProgramLayout } from '../filter/program-layout.js';
import { FREE, planRuns } from '../filter/run-code.js';
import { AT_CAPTURE, filterSizeOf, type Place, type Slices } from '../filter/slices.js';
import { coverFaults, OPEN } from './cover.js';
import { Multiplexers, shutsOutput, USE_MULTIPLEXERS } from './multiplexers.js';

class SelectPlanner {
  private readonly multiplexers: Multiplexers;
  private readonly layout: ProgramLayout;
  private readonly levels: Uint8Array;
  /** By vector, and one more: the shift clocks before it. */
  private readonly clocksBefore = [0];
  /** At `clock × chains + chain`. */
  private readonly isUnknown: Uint8Array;
  /** At `clock × selects + select`: the way that it takes, or `OPEN`. */
  private ways: Int32Array;

  constructor(private readonly slices: Slices) {
    const { chains, map } = slices;
    this.multiplexers = new Multiplexers(filterSizeOf(map));
    const { gatedOutputs, maskStep, selects } = this.multiplexers;
    const setsEach = slices.unknowns.some(({ slice }) => slice === AT_CAPTURE);
    const settingBits = (vector: number): number => (setsEach || vector === 0 ? shutsOutput(gatedOutputs) : 0);
    this.layout = new ProgramLayout(slices, settingBits, true, maskStep);
    this.levels = new Uint8Array(this.layout.bits).fill(FREE);
    for (const [vector, { bits }] of map.unloads.entries()) {
      this.clocksBefore.push(this.clocksBefore[vector] + (bits - map.outputs) / chains);
      for (let bit = 0; bit < settingBits(vector); bit++) {
        this.levels[this.layout.settingBit(vector, bit)] = Number(bit === USE_MULTIPLEXERS);
      }
    }
    const clocks = this.clocksBefore[map.unloads.length];
    this.ways = new Int32Array(clocks * selects).fill(OPEN);
    this.isUnknown = new Uint8Array(clocks * chains);
    for (const place of slices.unknowns) {
      if (place.slice === AT_CAPTURE) {
        checkGated(place, gatedOutputs);
        this.levels[this.layout.settingBit(place.vector, shutsOutput(place.lane))] = 1;
      } else {
        this.isUnknown[this.clockOf(place) * chains + place.lane] = 1;
      }
    }
  }

  observe(positions: readonly number[]): void {
    for (const place of this.placesOf(positions)) {
      if (place.slice !== AT_CAPTURE) this.ways[this.selectAt(place)] = this.multiplexers.wayOf(place.lane);
    }
  }

  /** An output that is known is always seen. */
  show(faults: readonly StreamErrors[]): void {
    const { multiplexers } = this;
    const choiceOf = (place: Place): number =>
      this.selectAt(place) * multiplexers.ways + multiplexers.wayOf(place.lane);
    const choices = faults.map(({ wrong }) => {
      const places = this.placesOf(wrong);
      return places.some(({ slice }) => slice === AT_CAPTURE) ? [] : places.map(choiceOf);
    });
    this.ways = coverFaults(choices, this.ways, multiplexers.ways);
  }

  /** Open selects take one chain for a whole vector, each in turn: a broken shift is proven from neighbouring cells. */
  rotate(): void {
    const { ways, selects, count } = this.multiplexers;
    const { chains } = this.slices;
    this.forEachClock((vector, _, clock) => {
      for (let multiplexer = 0; multiplexer < count; multiplexer++) {
        const at = clock * selects + this.multiplexers.selectOf(multiplexer);
        for (let step = 0; step < ways && this.ways[at] === OPEN; step++) {
          const way = (vector + step) % ways;
          const chain = this.multiplexers.chainAt(multiplexer, way);
          if (chain < chains && !this.isUnknown[clock * chains + chain]) this.ways[at] = way;
        }
      }
    });
  }

  program(): Uint32Array {
    this.forEachClock((vector, slice, clock) => {
      const start = this.layout.maskBit(vector, slice);
      for (let multiplexer = 0; multiplexer < this.multiplexers.count; multiplexer++) {
        this.steer(multiplexer, clock, start);
      }
    });
    return writeProgram(this.slices.map, this.layout.rounds, planRuns(this.levels));
  }

  /** `start` is the place of the clock's first control bit. */
  private steer(multiplexer: number, clock: number, start: number): void {
    const { multiplexers, levels, slices } = this;
    const { ways, selects, selectBits, haveShutBits } = multiplexers;
    const select = multiplexers.selectOf(multiplexer);
    const [way, field] = [this.ways[clock * selects + select], start + multiplexers.selectStart(select)];
    const isUnknownAt = (each: number): boolean => {
      const chain = multiplexers.chainAt(multiplexer, each);
      return chain < slices.chains && this.isUnknown[clock * slices.chains + chain] === 1;
    };
    const mustShut =
      way === OPEN ? Array.from({ length: ways }).some((_, each) => isUnknownAt(each)) : isUnknownAt(way);
    if (way === OPEN && !mustShut) return;
    if (haveShutBits) levels[start + multiplexers.shutBit(multiplexer)] = Number(mustShut);
    if (!mustShut) {
      for (let bit = 0; bit < selectBits; bit++) levels[field + bit] = (way >> bit) & 1;
    } else if (!haveShutBits) {
      for (let bit = selectBits - 1, least = 0; least < ways; least += 2 ** bit--) levels[field + bit] = 1;
    }
  }

  private forEachClock(visit: (vector: number, slice: number, clock: number) => void): void {
    for (const vector of this.slices.map.unloads.keys()) {
      const [first, end] = [this.clocksBefore[vector], this.clocksBefore[vector + 1]];
      for (let clock = first; clock < end; clock++) visit(vector, clock - first, clock);
    }
  }

  private placesOf(positions: readonly number[]): Place[] {
    return positions.map((position) => this.slices.placeOf(position));
  }

  private clockOf({ vector, slice }: Place): number {
    return this.clocksBefore[vector] + slice;
  }

  private selectAt(place: Place): number {
    return this.clockOf(place) * this.multiplexers.selects + this.multiplexers.selectOf(place.lane);
  }
}

export function planSelects(
  { faults, mustShow = [], observed, hasChains }: CompactionJob,
  slices: Slices,
): Uint32Array {
  const planner = new SelectPlanner(slices);
  planner.observe(observed ?? []);
  planner.show([...(faults ?? []), ...mustShow]);
  // Without a netlist a fault may need any bit, and so may a fault in the shift.
  if (hasChains || !(faults ?? observed)) planner.rotate();
  return planner.program();
}
