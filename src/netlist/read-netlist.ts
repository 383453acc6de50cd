/** Reads an ISCAS `.bench` or a structural Verilog netlist, telling them apart by their content. */
import type { Circuit } from '../simulation/circuit.js';
import { isBench, readBench } from './bench.js';
import type { CellLibrary } from './cell.js';
import { readLiberty } from './liberty.js';
import { readSource } from './source.js';
import { readVerilog } from './verilog.js';

export interface NetlistOptions {
  /** Liberty files. Where several define a cell, the first counts. */
  liberty?: string[];
  /** The top module, where several could be. */
  top?: string;
}

export async function readNetlist(path: string, { liberty = [], top }: NetlistOptions = {}): Promise<Circuit> {
  const source = await readSource(path);
  if (isBench(source)) return readBench(source);
  const library: CellLibrary = new Map();
  for (const file of liberty) {
    for (const [name, cell] of readLiberty(await readSource(file))) {
      if (!library.has(name)) library.set(name, cell);
    }
  }
  return readVerilog(source, library, top);
}
