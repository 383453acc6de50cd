/**
 * Copies the port and the scan cell from hardware/ to rtl/, where users' scripts name them. Only copies work there:
 * `npm pack` drops links, and Icarus and Verilator look for an `include from the current folder, not from the file's.
 */
import { copyFileSync, readdirSync } from 'node:fs';

const hardware = new URL('../../hardware/', import.meta.url);
const rtl = new URL('rtl/', import.meta.url);

for (const name of readdirSync(hardware)) {
  if (/^scan_(port.*|cell)\.v$/.test(name)) copyFileSync(new URL(name, hardware), new URL(name, rtl));
}
