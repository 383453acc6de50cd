/** Reads an ISCAS `.bench` or a structural Verilog netlist, telling them apart by their content. */
import { resolve } from 'node:path';
import { ScanpackError } from '../base/errors.js';
import { readSource, type SourceText } from '../text/source.js';
import { isBench, readBench } from './bench.js';
import { type Cell, type CellLibrary, sameCell } from './cell.js';
import type { Design } from './design.js';
import { readLiberty } from './liberty/read-liberty.js';
import { readVerilog } from './verilog/read-verilog.js';

export interface ReadDesignOptions {
  /** Cell libraries: Liberty files or Verilog models. Where several define a cell, the first counts. */
  liberty?: string[];
  /** More of the same, which follow those of `liberty`. */
  cells?: string[];
  /** The top module, where several could be. */
  top?: string;
  /** Modules and cells whose outputs are simulated as unknown. They need no definition. */
  blackBoxes?: string[];
}

/** The options that say how a netlist is read, out of any that include them. */
export function designOptionsOf({ liberty, cells, top, blackBoxes }: ReadDesignOptions): ReadDesignOptions {
  return { liberty, cells, top, blackBoxes };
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

async function readNetlistTexts(files: string[]): Promise<SourceText[]> {
  if (files.length === 0) throw new ScanpackError('usage', 'name at least one netlist');
  const texts: SourceText[] = [];
  let base = 0;
  for (const file of files) {
    if (texts.some((text) => resolve(text.file) === resolve(file))) continue;
    const text = await readSource(file, base);
    texts.push(text);
    // The end of a file has an offset of its own.
    base += text.bytes.length + 1;
  }
  return texts;
}

export async function readDesign(files: string | string[], options: ReadDesignOptions = {}): Promise<Design> {
  const { liberty = [], cells = [], top, blackBoxes = [] } = options;
  const texts = await readNetlistTexts([files].flat());
  const bench = texts.find(isBench);
  if (bench && texts.length > 1) {
    throw new ScanpackError('usage', 'a .bench netlist is whole, so no other netlist goes with it', {
      file: bench.file,
    });
  }
  if (bench) return readBench(bench);
  return readVerilog(texts, await readLibraries([...liberty, ...cells]), { top, blackBoxes: new Set(blackBoxes) });
}
