import { explainAllocationFailure } from './address-space.js';
import { guardingInputs } from './files/inputs.js';

/** What every command and long library call runs in: its inputs are guarded, and a lack of memory is explained. */
export async function runOperation<T>(work: () => Promise<T>): Promise<T> {
  try {
    return await guardingInputs(work);
  } catch (error) {
    throw explainAllocationFailure(error);
  }
}
