/** Reads an ISCAS `.bench` or a structural Verilog netlist, telling them apart by their content. */
import { ScanpackError } from '../base/errors.js';
import { readSource } from '../text/source.js';
import { isBench, readBench } from './bench.js';
import { type Cell, type CellLibrary, sameCell } from './cell.js';
import type { Design } from './design.js';
import { readLiberty } from './liberty/read-liberty.js';
import { readVerilog } from './verilog/read-verilog.js';

export interface ReadDesignOptions {
  /** Liberty files. Where several define a cell, the first counts. */
  liberty?: string[];
  /** The top module, where several could be. */
  top?: string;
}

function firstOf(first: Cell, compileLater: () => Cell): Cell {
  try {
    if (sameCell(first, compileLater())) return first;
  } catch (error) {
    // A definition that does not count need not be readable.
    if (!(error instanceof ScanpackError)) throw error;
  }
  return {
    ...first,
    notes: [...(first.notes ?? []), 'cells that the libraries define differently, where the first counts'],
  };
}

async function readLibraries(files: string[]): Promise<CellLibrary> {
  const library: CellLibrary = new Map();
  for (const file of files) {
    for (const [name, cell] of readLiberty(await readSource(file))) {
      const earlier = library.get(name);
      library.set(name, earlier ? () => firstOf(earlier(), cell) : cell);
    }
  }
  return library;
}

export async function readDesign(file: string, { liberty = [], top }: ReadDesignOptions = {}): Promise<Design> {
  const source = await readSource(file);
  return isBench(source) ? readBench(source) : readVerilog(source, await readLibraries(liberty), top);
}
