/** Fits a core to a compactor's filter: the order of its cells and outputs, and the filter's size. */
import { markExposed } from '../../atpg/top-up/guarded-test.js';
import type { Compactor } from '../../compaction/compactor.js';
import type { FilterSize } from '../../compaction/filter/filter.js';
import { findUnknownCells } from '../../compaction/filter/unknown-cells.js';
import { filterOf } from '../../compaction/port-filter.js';
import type { FilterInstance } from '../../insertion/wrapper/write-filter.js';
import { flatten } from '../../simulation/flatten/flatten.js';
import { bindPatterns, type ScanModel } from '../../simulation/scan-model.js';
import { portChainCount, type TestProtocol } from '../../soc/wrapper.js';
import { wrappedLayout } from '../load/wrapped-core.js';
import type { Wrapping } from './wrap.js';

export function modelOf({ design, protocol }: Wrapping): ScanModel {
  const circuit = flatten(design);
  return bindPatterns(circuit, wrappedLayout(circuit, { ...protocol, module: design.top.name }));
}

/** The names of the scan cells that belong at the start of the chains, in that order. */
function cellsToLead({ scan }: Wrapping, model: ScanModel): string[] {
  const names = scan?.chains.flatMap(({ cells }) => cells.map(({ name }) => name).reverse()) ?? [];
  return findUnknownCells(model).flatMap((column) => names[column] ?? []);
}

/** `restitch` inserts anew, with these cells first. Outputs that can be unknown go first too, if the filter asks. */
export function fitFilter(
  first: Wrapping,
  compactor: Compactor,
  asked?: FilterSize['params'],
  restitch?: (leading: string[]) => Wrapping,
): Wrapping {
  const { filter, name } = compactor;
  if (!filter) return first;
  const model = modelOf(first);
  const leading = restitch ? cellsToLead(first, model) : [];
  const wrapping = restitch && leading.length > 0 ? restitch(leading) : first;
  const protocol = { ...wrapping.protocol, compactor: name };
  if (!filter.paramsFor) return { ...wrapping, protocol };
  const { graph, outputs: nodes, outputNames } = wrapping === first ? model : modelOf(wrapping);
  const exposed = markExposed(graph);
  const unknown = new Set(outputNames.filter((_, output) => exposed[nodes[output]]));
  const outputs = protocol.outputs.toSorted((a, b) => Number(unknown.has(b)) - Number(unknown.has(a)));
  return {
    ...wrapping,
    protocol: { ...protocol, outputs, compactorParams: { ...filter.paramsFor(unknown.size), ...asked } },
  };
}

export function filterInstance(protocol: TestProtocol): FilterInstance | undefined {
  const filter = filterOf({ ...protocol, kind: 'slices' });
  if (!filter) return undefined;
  const { design, params } = filter;
  const size = { chains: portChainCount(protocol), outputs: protocol.outputs.length, params };
  return {
    module: design.module,
    settingBits: design.settingBits(size),
    maskStep: design.maskStep?.(size) ?? 1,
    parameters: design.verilogParameters?.(size),
  };
}
