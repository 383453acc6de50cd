/** Builds a cube set row by row, within the limits. */

import { wordsFor } from '../base/bits.js';
import type { SourceLocation } from '../base/errors.js';
import { type CubeSet, createCubes } from './cube-set.js';
import { checkShape } from './limits.js';
import { RowStore } from './row-store.js';

export class CubeBuilder {
  /** The row being written. `addRow` takes it and leaves it all X. */
  readonly care: Uint32Array;
  readonly value: Uint32Array;
  private readonly careRows: RowStore;
  private readonly valueRows: RowStore;

  constructor(
    readonly cells: number,
    private readonly locate: () => SourceLocation,
  ) {
    checkShape(0, cells, locate);
    const stride = wordsFor(cells);
    this.care = new Uint32Array(stride);
    this.value = new Uint32Array(stride);
    this.careRows = new RowStore(stride);
    this.valueRows = new RowStore(stride);
  }

  get vectors(): number {
    return this.careRows.rows;
  }

  addRow(): void {
    checkShape(this.vectors + 1, this.cells, this.locate);
    this.careRows.push(this.care);
    this.valueRows.push(this.value);
    this.clearRow();
  }

  clearRow(): void {
    this.care.fill(0);
    this.value.fill(0);
  }

  /** With `cells` above the builder's own, each row ends in that many more X cells. */
  finish(cells = this.cells): CubeSet {
    checkShape(this.vectors, cells, this.locate);
    const cubes = createCubes(this.vectors, cells);
    this.careRows.drainInto(cubes.care, cubes.stride);
    this.valueRows.drainInto(cubes.value, cubes.stride);
    return cubes;
  }
}
