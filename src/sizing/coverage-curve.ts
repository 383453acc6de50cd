/** How fault coverage grows as an image applies its vectors. */

import { classifyPinFaults } from '../faults/collapse.js';
import { FaultGrader } from '../faults/fault-grader.js';
import type { EncodedCore } from '../pipeline/encode/encode-core.js';
import type { NetlistSource } from '../pipeline/load/responses.js';
import { allVectors } from '../pipeline/sign/sign.js';

/** Entry n is the percent of the pin faults that the first n captures bring to a scan cell or an output. */
export async function coverageCurve(encoded: EncodedCore, { model, faults }: NetlistSource): Promise<Float64Array> {
  const vectors = allVectors(encoded);
  const grader = new FaultGrader(model, faults);
  const everyRow = Int32Array.from({ length: faults.size }, (_, row) => row);
  const { first } = await grader.detections(everyRow, vectors, 1).finally(() => grader.close());
  const { rows } = classifyPinFaults(model.circuit);
  const detected = new Float64Array(vectors.vectors + 1);
  for (const row of rows) if (first[row] >= 0) detected[first[row] + 1]++;
  for (let vector = 1; vector < detected.length; vector++) detected[vector] += detected[vector - 1];
  return detected.map((count) => (100 * count) / Math.max(1, rows.length));
}
