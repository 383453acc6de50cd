/** How a netlist is read. The library's declarations include this file, so it imports nothing. */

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
