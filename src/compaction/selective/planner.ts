/**
 * Chooses each vector's gates. A chain with an X follows the mask, and a slice with an X is masked. What that leaves free
 * is then set so that each fault gets one error through its tree, in one of the vectors that show it.
 */

import type { CompactionJob, StreamErrors } from '../compactor.js';
import { checkGated } from '../filter/output-gates.js';
import { writeProgram } from '../filter/program.js';
import { ProgramLayout } from '../filter/program-layout.js';
import { planRuns } from '../filter/run-code.js';
import { AT_CAPTURE, filterSizeOf, type Place, type Slices } from '../filter/slices.js';
import { levelAt, WantedBits, type Way } from '../filter/wanted-bits.js';
import { Gates, USE_TREES } from './gates.js';

/** In control bits. They only put the ways in order: the trees are bypassed where gates will not do. */
const PRICES = { maskChain: 10, shutChain: 1000, bypass: 10_000 };

/** A fault's errors in one slice of one tree. */
interface Clash extends Place {
  /** The other chains in which it is wrong or unknown. */
  others: number[];
}

class GatePlanner {
  private readonly gates: Gates;
  private readonly layout: ProgramLayout;
  private readonly wanted: WantedBits;
  /** By a slice's bit of the mask: the chains that have an X there. */
  private readonly unknownChains = new Map<number, number[]>();

  constructor(private readonly slices: Slices) {
    this.gates = new Gates(filterSizeOf(slices.map));
    this.layout = new ProgramLayout(slices, () => this.gates.settingBits, true);
    this.wanted = new WantedBits(this.layout.bits);
    for (const vector of slices.map.unloads.keys()) {
      this.wanted.want(this.layout.settingBit(vector, USE_TREES), 1, PRICES.bypass);
      for (let chain = 0; chain < slices.chains; chain++) {
        this.wanted.want(this.layout.settingBit(vector, this.gates.shutsChain(chain)), 0, PRICES.shutChain);
        this.wanted.want(this.layout.settingBit(vector, this.gates.followsMask(chain)), 0, PRICES.maskChain);
      }
    }
    for (const place of slices.unknowns) this.shutOut(place);
  }

  show(faults: readonly StreamErrors[]): void {
    this.wanted.show(faults.map((errors) => this.clashesOf(errors).flatMap((clash) => this.waysThrough(clash))));
  }

  /** Without a netlist, a fault may need any bit. No chain is shut for one. */
  showAll(places: Iterable<Place>): void {
    for (const place of places) {
      const { vector, slice } = place;
      const hasUnknown = slice !== AT_CAPTURE && this.unknownChains.has(this.layout.maskBit(vector, slice));
      for (const way of this.waysThrough({ ...place, others: [] }).slice(0, hasUnknown ? 1 : 2)) this.wanted.take(way);
    }
  }

  program(): Uint32Array {
    return writeProgram(this.slices.map, this.layout.rounds, planRuns(this.wanted.levels));
  }

  private shutOut({ vector, slice, lane }: Place): void {
    const { gates, layout, wanted } = this;
    if (slice !== AT_CAPTURE) {
      const bit = layout.maskBit(vector, slice);
      this.unknownChains.set(bit, [...(this.unknownChains.get(bit) ?? []), lane]);
      wanted.want(layout.settingBit(vector, gates.followsMask(lane)), 1);
      // Every way that opens the slice also shuts the chains with an X in it.
      wanted.want(bit, 1, 0);
    } else {
      checkGated({ vector, slice, lane }, gates.gatedOutputs);
      wanted.want(layout.settingBit(vector, gates.shutsOutput(lane)), 1);
    }
  }

  private clashesOf({ wrong, unknown }: StreamErrors): Clash[] {
    const { slices, gates } = this;
    const byTree = new Map<number, number[]>();
    const places = [...wrong, ...unknown].map((position) => {
      const place = slices.placeOf(position);
      const tree = place.slice === AT_CAPTURE ? position : position - place.lane + (place.lane % gates.trees);
      const lanes = byTree.get(tree) ?? [];
      byTree.set(tree, lanes);
      lanes.push(place.lane);
      return { place, lanes };
    });
    return places
      .slice(0, wrong.length)
      .map(({ place, lanes }) => ({ ...place, others: lanes.filter((lane) => lane !== place.lane) }));
  }

  private waysThrough({ vector, slice, lane, others }: Clash): Way[] {
    const { gates, layout } = this;
    const setting = (bit: number, level: 0 | 1): number => levelAt(layout.settingBit(vector, bit), level);
    if (slice === AT_CAPTURE) return [lane < gates.gatedOutputs ? [setting(gates.shutsOutput(lane), 0)] : []];
    const mask = layout.maskBit(vector, slice);
    const shut = (chains: number[]): number[] => chains.map((chain) => setting(gates.shutsChain(chain), 1));
    const open = setting(gates.shutsChain(lane), 0);
    const ungated = [setting(gates.followsMask(lane), 0), open];
    const unmasked = [levelAt(mask, 0), open, ...shut(this.unknownChains.get(mask) ?? [])];
    if (others.length === 0) return [ungated, unmasked];
    return [
      [...ungated, levelAt(mask, 1), ...others.map((chain) => setting(gates.followsMask(chain), 1))],
      [...unmasked, ...shut(others)],
      ...[ungated, unmasked].map((way) => [...way, setting(USE_TREES, 0)]),
    ];
  }
}

export function planGates({ faults, mustShow = [], responses }: CompactionJob, slices: Slices): Uint32Array {
  const planner = new GatePlanner(slices);
  if (faults) planner.show([...faults, ...mustShow]);
  else planner.showAll(slices.known(responses));
  return planner.program();
}
