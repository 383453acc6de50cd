/**
 * Makes a design testable: repairs what breaks the test rules, and stitches its flip-flops into chains.
 *
 * With test mode low the result is the given design, whatever the other new inputs do. With it high, only the test
 * clock clocks anything. That rests at 0, and each pulse is a shift while scan enable is high, and else a capture.
 */
import { listNames } from '../base/similar-names.js';
import type { Design } from '../netlist/design.js';
import { collectModules } from './editing/collect-modules.js';
import { Connectivity } from './editing/connectivity.js';
import { elaborate } from './editing/elaborate.js';
import { GateBuilder } from './editing/gate-builder.js';
import { inputNumber, type Part } from './editing/part.js';
import type { Scope } from './editing/scope.js';
import { repairBuses } from './rules/buses.js';
import { findClockCuts, repairClocks, type TestClocking } from './rules/clocks.js';
import { observeCutLogic } from './rules/control-trees.js';
import { repairLatches } from './rules/latches.js';
import type { Repair } from './rules/repair.js';
import { findResetCuts, repairResets, replacedResets } from './rules/resets.js';
import { TestPoints } from './rules/test-points.js';
import { TestSignals } from './rules/test-signals.js';
import { blockUnknowns } from './rules/unknowns.js';
import { measureArea } from './scan/area.js';
import { checkChainOptions, stitchChains } from './scan/chains.js';
import { findExcluded, storedName } from './scan/excluded-cells.js';
import { enhance, findEnhanced } from './scan/launch-cells.js';
import { ScanCells } from './scan/scan-cells.js';
import type { AddedArea, Finding, InsertedChain, ScanOptions, ScanPins } from './scan/scan-types.js';

export interface ScanInsertion {
  design: Design;
  pins: ScanPins;
  chains: InsertedChain[];
  changes: Finding[];
  unrepaired: Finding[];
  area: AddedArea;
  /** How many flip-flops were scan cells in use already. */
  stitchedBefore: number;
}

/** Gives the clocking of each clock pin. Unknowns go first, since what the other repairs observe must be known. */
function repairRules(
  repair: Repair,
  top: Scope,
  excluded: Map<Part, number[]>,
  keepUnknowns: boolean,
): Map<number, TestClocking> {
  repairBuses(repair, blockUnknowns(repair, top, excluded, keepUnknowns));
  const [clockCuts, resetCuts] = [findClockCuts(repair), findResetCuts(repair)];
  observeCutLogic(repair, [...clockCuts, ...replacedResets(repair, resetCuts)]);
  const clockings = repairClocks(repair, clockCuts);
  repairResets(repair, resetCuts);
  repairLatches(repair, new Set(clockCuts.flatMap(({ passed }) => passed)));
  return clockings;
}

/** `design` stays as it is. */
export function insertScan(design: Design, options: ScanOptions = {}): ScanInsertion {
  checkChainOptions(options);
  const elaborated = elaborate(design);
  const { scopes, parts } = elaborated;
  const [top] = scopes;
  const excluded = findExcluded(parts, options.exclude ?? []);
  const enhanced = findEnhanced(parts, options.enhanced ?? []);
  const nets = new Connectivity(elaborated);
  const gates = new GateBuilder(design, parts);
  const signals = new TestSignals(top, gates, options.pinNames);
  const repair: Repair = {
    nets,
    gates,
    signals,
    points: new TestPoints(nets, gates, signals),
    changes: [],
    unrepaired: [],
  };
  const { changes, unrepaired } = repair;
  const clockings = repairRules(repair, top, excluded, options.keepUnknowns ?? false);

  const scanCells = new ScanCells(repair);
  const cells = parts.flatMap((part) =>
    (part.kind.bits ?? [])
      .filter(({ output }) => !excluded.get(part)?.includes(output))
      .flatMap((bit) => {
        const clocking = clockings.get(inputNumber({ part, place: bit.clock.place })) as TestClocking;
        const isEnhanced = enhanced.size > 0 && enhanced.has(storedName(part, bit));
        return isEnhanced ? enhance(repair, scanCells, part, bit, clocking) : scanCells.ofDesign(part, bit, clocking);
      }),
  );
  for (const point of repair.points.finish()) {
    const added = scanCells.ofTestPoint(point);
    const jobs = [
      point.controls && `stands in for ${point.controls}`,
      point.observes.length > 0 && `observes ${listNames(point.observes)}`,
    ];
    changes.push({ rule: 'test-point', subject: added.cell.name, text: jobs.filter(Boolean).join(', and ') });
    cells.push(added);
  }
  const chains = stitchChains(repair, top, scanCells, cells, options);
  scanCells.recordChanges();
  return {
    design: collectModules(design, scopes),
    pins: signals.pins,
    chains,
    changes,
    unrepaired,
    area: measureArea(design, parts, gates),
    stitchedBefore: scanCells.stitchedBefore,
  };
}
