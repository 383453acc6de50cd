/** Reads cell libraries, telling Liberty from Verilog models by their content. */
import { ScanpackError } from '../base/errors.js';
import { readSource, type SourceText } from '../text/source.js';
import { type Cell, type CellLibrary, sameCell } from './cell.js';
import { readLiberty } from './liberty/read-liberty.js';
import { findDefinitions } from './models/definitions.js';
import { ModelSet } from './models/model-set.js';
import { startsAsVerilog } from './verilog/lexer.js';
import { Preprocessor } from './verilog/preprocessor.js';

/** With these, libraries leave out what only a timing simulation needs. ATPG tools define them too. */
const PREDEFINED_MACROS = ['FUNCTIONAL', 'functional', 'TETRAMAX'];

export interface Libraries {
  library: CellLibrary;
  /** The Verilog among them, of which a netlist's own models may be made. */
  models: ModelSet;
}

const isStub = ({ outputs }: Cell): boolean => outputs.length > 0 && outputs.every(({ logic }) => logic === undefined);

function firstOf(first: Cell, compileLater: () => Cell): Cell {
  let later: Cell;
  try {
    later = compileLater();
  } catch (error) {
    // A definition that does not count need not be readable.
    if (error instanceof ScanpackError) return first;
    throw error;
  }
  const [cell, other] = first.order && isStub(first) ? [later, first] : [first, later];
  const order = first.order ?? later.order;
  const ports = new Set([...cell.pins, ...cell.ignored]);
  const ignored = [...cell.ignored, ...other.ignored.filter((pin) => !ports.has(pin) && !cell.buses?.has(pin))];
  const differs = !isStub(other) && !sameCell(cell, other);
  const note = differs ? ['cells that the libraries define differently, where the first counts'] : [];
  const [area, isReserved] = [cell.area ?? other.area, cell.isReserved ?? other.isReserved];
  return { ...cell, order, ignored, area, isReserved, notes: [...new Set([...(cell.notes ?? []), ...note])] };
}

/** Where both have a cell, the one that `library` has counts. */
export function addCells(library: CellLibrary, more: CellLibrary): void {
  for (const [name, compile] of more) {
    const earlier = library.get(name);
    let cell: Cell | undefined;
    library.set(name, () => {
      cell ??= earlier ? firstOf(earlier(), compile) : compile();
      return cell;
    });
  }
}

export async function readLibraries(files: string[]): Promise<Libraries> {
  const library: CellLibrary = new Map();
  const models = new ModelSet();
  const preprocessor = new Preprocessor(PREDEFINED_MACROS);
  const readCells = async (source: SourceText): Promise<CellLibrary> =>
    startsAsVerilog(source) ? models.add(findDefinitions(await preprocessor.expand(source))) : readLiberty(source);
  for (const file of files) addCells(library, await readCells(await readSource(file)));
  return { library, models };
}

/** Those of the libraries that are Verilog, with their macros expanded as `readLibraries` does. */
export async function readModelTexts(files: string[]): Promise<SourceText[]> {
  const preprocessor = new Preprocessor(PREDEFINED_MACROS);
  const texts: SourceText[] = [];
  for (const file of files) {
    const source = await readSource(file);
    if (startsAsVerilog(source)) texts.push(await preprocessor.expand(source));
  }
  return texts;
}
