import { ScanpackError } from '../../base/errors.js';
import { readWhole } from '../../base/files/read-whole.js';

/** A text image has to fit one JavaScript string. */
const MAX_FILE_BYTES = 500_000_000;

export async function readImageBytes(file: string): Promise<Buffer> {
  const bytes = await readWhole(file, MAX_FILE_BYTES);
  if (bytes.length === 0) throw new ScanpackError('bad-input', 'the file is empty', { file });
  return bytes;
}
