/** An encoding job as plain data, for a worker thread. */
import type { EncodeJob, Encoding } from '../../coding/format.js';
import { findFormat } from '../../formats/registry.js';

export interface EncodeTask extends Omit<EncodeJob, 'progress'> {
  format: string;
}

export function runEncodeTask({ format, ...job }: EncodeTask): Promise<Encoding> {
  return findFormat(format).encode({ ...job, progress: async () => {} });
}
