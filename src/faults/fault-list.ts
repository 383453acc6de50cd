/** Where coverage is lost: each pin fault with its status, and their sums by module. */
import type { Circuit } from '../simulation/circuit.js';
import { classifyPinFaults } from './collapse.js';
import { countPinFault, type FaultCoverage, type PinFaultCounts, percentages } from './fault-coverage.js';
import { faultNamer } from './fault-names.js';
import { FaultStatus, type FaultTable, faultAt, modelOf, splitByModel } from './fault-table.js';

export interface GradedCircuit {
  circuit: Circuit;
  /** Collapsed. */
  faults: FaultTable;
  /** Its name, where an image tests several. */
  core?: string;
}

/** The pin faults of the module's own cells and gates, in all its instances. */
export interface ModuleCoverage extends PinFaultCounts, Pick<FaultCoverage, 'faultCoverage' | 'testCoverage'> {
  module: string;
}

const STATUS_NAMES: Record<FaultStatus, string> = {
  [FaultStatus.undetected]: 'undetected',
  [FaultStatus.detected]: 'detected',
  [FaultStatus.possiblyDetected]: 'possibly-detected',
  [FaultStatus.untestable]: 'untestable',
  [FaultStatus.constrained]: 'constrained',
  [FaultStatus.aborted]: 'aborted',
};

const LINES_IN_CHUNK = 4096;

/** Lines of four fields between tabs: the fault, its status, its module, and the equivalent fault that was graded. */
export function* faultListText(graded: readonly GradedCircuit[]): Generator<string> {
  const byModel = graded.flatMap((each) => splitByModel(each.faults).map((faults) => ({ ...each, faults })));
  for (const { circuit, faults, core } of byModel) {
    const nameOf = faultNamer(circuit);
    const { pinFaults, rows } = classifyPinFaults(circuit, modelOf(faults));
    const { modules } = circuit;
    let chunk = '';
    for (const [at, row] of rows.entries()) {
      const [fault, standing] = [faultAt(pinFaults, at), faultAt(faults, row)];
      const standsForItself = fault.node === standing.node && fault.pin === standing.pin;
      const module = (core ? `${core}:` : '') + modules.names[modules.ofNode[fault.node]];
      const status = STATUS_NAMES[faults.status[row] as FaultStatus];
      chunk += `${nameOf(fault)}\t${status}\t${module}\t${standsForItself ? '-' : nameOf(standing)}\n`;
      if ((at + 1) % LINES_IN_CHUNK > 0) continue;
      yield chunk;
      chunk = '';
    }
    yield chunk;
  }
}

/** Of the table's first model. The module that leaves most testable faults open comes first. */
export function coverageByModule({ circuit, faults }: GradedCircuit): ModuleCoverage[] {
  const { names, ofNode } = circuit.modules;
  const counts = names.map((module) => ({ module, faults: 0, detected: 0, untestable: 0 }));
  const { pinFaults, rows } = classifyPinFaults(circuit, modelOf(faults));
  for (const [at, row] of rows.entries()) countPinFault(counts[ofNode[pinFaults.nodes[at]]], faults.status[row]);
  return counts
    .filter((found) => found.faults > 0)
    .sort((a, b) => openFaults(b) - openFaults(a))
    .map((found) => ({ ...found, ...percentages(found) }));
}

export function openFaults({ faults, detected, untestable }: PinFaultCounts): number {
  return faults - detected - untestable;
}
