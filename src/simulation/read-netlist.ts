import type { ReadDesignOptions } from '../netlist/design-options.js';
import { readDesign } from '../netlist/read-design.js';
import type { Circuit } from './circuit.js';
import { flatten } from './flatten/flatten.js';

/** For those who only simulate a netlist. */
export async function readNetlist(files: string | string[], options: ReadDesignOptions = {}): Promise<Circuit> {
  return flatten(await readDesign(files, options));
}
