/** Reads an ISCAS `.bench` or a structural Verilog netlist, telling them apart by their content. */
import { readSource } from '../text/source.js';
import { isBench, readBench } from './bench.js';
import type { CellLibrary } from './cell.js';
import type { Design } from './design.js';
import { readLiberty } from './liberty.js';
import { readVerilog } from './verilog/read-verilog.js';

export interface ReadDesignOptions {
  /** Liberty files. Where several define a cell, the first counts. */
  liberty?: string[];
  /** The top module, where several could be. */
  top?: string;
}

async function readLibraries(files: string[]): Promise<CellLibrary> {
  const library: CellLibrary = new Map();
  for (const file of files) {
    for (const [name, cell] of readLiberty(await readSource(file))) {
      if (!library.has(name)) library.set(name, cell);
    }
  }
  return library;
}

export async function readDesign(file: string, { liberty = [], top }: ReadDesignOptions = {}): Promise<Design> {
  const source = await readSource(file);
  return isBench(source) ? readBench(source) : readVerilog(source, await readLibraries(liberty), top);
}
