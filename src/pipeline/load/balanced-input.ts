/** A core's patterns with their wrapper balanced. A netlist shows which of its cells drive nothing. */

import type { OnProgress } from '../../base/progress.js';
import { balanceWrapper, type OmissionRule, unsetCells } from '../../patterns/balance-wrapper.js';
import type { ScanDesign } from '../../patterns/pattern-set.js';
import { markSupport } from '../../simulation/circuit.js';
import { Implications } from '../../simulation/implications.js';
import { bindPatterns, type ScanModel } from '../../simulation/scan-model.js';
import { MAX_CHAINS } from '../../soc/soc.js';
import type { CoreInput, CorePlan } from '../plan/plan.js';
import { explainingDecompressor } from './decompressor.js';
import { readInput } from './read-input.js';
import { circuitOf } from './responses.js';

/**
 * A cell drives nothing if constants block every path from it to a response, as a scan enable that is off blocks a
 * scan-in pin. The model has every capture cycle, so a path through a later one counts.
 */
function unreadCells({ graph, cells, captured, outputs }: ScanModel, { wrapper = [] }: ScanDesign): OmissionRule {
  const implications = new Implications(graph);
  const constants = new Set<number>();
  for (let node = 0; node < graph.size; node++) if (implications.levelOf(node) !== undefined) constants.add(node);
  const ends = [...outputs, ...captured.filter((_, cell) => cells[cell].role === 'scan')];
  const read = markSupport(graph, ends, constants);
  const first = cells.length - wrapper.length;
  return (_, place) => (cells[first + place].role === 'input' && !read[first + place] ? 'unread' : undefined);
}

export async function balancedInput({ input, responses }: CorePlan, onProgress?: OnProgress): Promise<CoreInput> {
  if (!input.balanceWrapper) return input;
  const given = await readInput(input, onProgress);
  if (!given.design.wrapper) {
    const note = 'the patterns have no wrapper chain, so --balance-wrapper changes nothing';
    return { ...input, patterns: { ...given, notes: [...given.notes, note] } };
  }
  const circuit = responses.source === 'netlist' ? await circuitOf(responses) : undefined;
  const model = circuit && explainingDecompressor(circuit, given, () => bindPatterns(circuit, given));
  const rule = model ? unreadCells(model, given.design) : unsetCells(given);
  return { ...input, patterns: balanceWrapper(given, rule, MAX_CHAINS) };
}
