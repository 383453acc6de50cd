/** A Verilog model for each cell and black box of a design that its own modules do not define. */
import type { Design } from '../../netlist/design.js';
import { findDefinitions } from '../../netlist/models/definitions.js';
import { identifier } from '../../netlist/verilog/names.js';
import { SourceText } from '../../text/source.js';
import { cellModel, type ModelPort, moduleText, SharedModels } from './cell-model.js';
import { type CellUse, findCellUses } from './cell-uses.js';
import { OwnModels } from './own-models.js';

export interface DesignModels {
  text: string;
  /** The cells for which Icarus runs the user's own models, and those for which it runs written ones. */
  own: string[];
  written: string[];
}

/** A black box drives x. A cell that no library has is a fill, tap or antenna cell, which drives nothing. */
function emptyModel(type: string, { widths, driven }: CellUse): string {
  const ports = [...widths].map(
    ([name, width]): ModelPort => ({ name, width, direction: driven.has(name) ? 'output' : 'input' }),
  );
  const body = [...driven].map((pin) => `  assign ${identifier(pin)} = {${widths.get(pin)}{1'bx}};`);
  return moduleText(type, ports, body);
}

/** `ownTexts` are the libraries that are Verilog, with their macros expanded. */
export function writeModels(design: Design, ownTexts: SourceText[] = []): DesignModels {
  const carriedText = new SourceText('the netlist', Buffer.from((design.modelTexts ?? []).join('\n')));
  const carried = new Set(findDefinitions(carriedText).map(({ name }) => name));
  const [shared, ownModels] = [new SharedModels(), new OwnModels(ownTexts)];
  const models: DesignModels = { text: '', own: [], written: [] };
  const [texts, replaced, ownParts] = [[] as string[], [] as string[], new Map<string, string>()];
  for (const [type, use] of findCellUses(design)) {
    if (carried.has(type)) continue;
    if (!use.cell) {
      texts.push(emptyModel(type, use));
      continue;
    }
    const parts = ownModels.partsOf(type, use.widths.keys());
    for (const [name, text] of parts ?? []) if (!carried.has(name)) ownParts.set(name, text);
    (parts ? models.own : models.written).push(type);
    (parts ? replaced : texts).push(cellModel(type, use.cell, use.widths, shared));
  }
  // One of the user's models may be built from a cell that is written here too.
  const wanted = [...ownParts].flatMap(([name, text]) => (models.written.includes(name) ? [] : text));
  if (replaced.length > 0) texts.push('`ifdef OWN_MODELS', ...wanted, '`else', ...replaced, '`endif\n');
  const heading = '// The cells and black boxes that the netlist uses. Only storage has a delay, of one unit.\n';
  return { ...models, text: [heading, ...texts, shared.text()].join('\n') };
}
