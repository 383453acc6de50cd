/** Test generation behind multiplexers: each cube comes with the scan cells that must be observed after it. */
import { getBit, setBit } from '../../base/bits.js';
import { type FaultRows, FaultStatus, type FaultTable } from '../../faults/fault-table.js';
import type { SelectLayout } from '../../faults/select-layout.js';
import { type CubeSet, careRow, createCubes, valueRow } from '../../patterns/cube-set.js';
import { setHeldColumns } from '../../simulation/held-pins.js';
import type { ScanModel } from '../../simulation/scan-model.js';
import { closeChoices } from '../fill.js';
import { type GenerationOptions, generateTests } from '../generate/generate-tests.js';
import { withSelects } from './select-model.js';

export interface SelectedTests {
  cubes: CubeSet;
  /** By cube. They agree on the selects. */
  observed: number[][];
}

/** Aims at `rows` alone. With their cells observed, the cubes detect them however they are filled. */
export async function generateSelected(
  model: ScanModel,
  layout: SelectLayout,
  faults: FaultTable,
  rows: FaultRows,
  options: GenerationOptions,
): Promise<SelectedTests> {
  const status = new Uint8Array(faults.size).fill(FaultStatus.detected);
  for (const fault of rows) status[fault] = FaultStatus.undetected;
  const { cubes: wide } = await generateTests(withSelects(model, layout), { ...faults, status }, options);
  const cubes = createCubes(wide.vectors, model.cells.length);
  const observed = Array.from({ length: wide.vectors }, (_, cube) => {
    const [care, value] = [careRow(wide, cube), valueRow(wide, cube)];
    for (let cell = 0; cell < cubes.cells; cell++) {
      if (getBit(care, cell)) setBit(careRow(cubes, cube), cell);
      if (getBit(value, cell)) setBit(valueRow(cubes, cube), cell);
    }
    return layout.selections.flatMap((selection, cell) => {
      if (!selection) return [];
      for (let bit = 0; bit < layout.bits; bit++) {
        const column = cubes.cells + selection.select * layout.bits + bit;
        if (!getBit(care, column) || getBit(value, column) !== ((selection.value >> bit) & 1)) return [];
      }
      return cell;
    });
  });
  return { cubes: setHeldColumns(closeChoices(cubes, model), model.cells), observed };
}
