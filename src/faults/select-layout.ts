/** How multiplexers limit what one vector can observe. Each shift clock has selects of its own. */

/** What lets a cell's response through. */
interface Selection {
  select: number;
  value: number;
}

export interface SelectLayout {
  selects: number;
  /** Of each select. */
  bits: number;
  /** By cell. `undefined` for one that never leaves its chain. */
  selections: readonly (Selection | undefined)[];
}
