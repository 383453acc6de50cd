import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { examplePath, hardwarePath } from './verilog-tools.js';

function portAndCellIn(folder) {
  const names = readdirSync(folder).filter((name) => /^scan_(port.*|cell)\.v$/.test(name));
  return Object.fromEntries(names.map((name) => [name, readFileSync(join(folder, name), 'utf8')]));
}

it("keeps the example's port and scan cell the same as those in hardware/", () => {
  const copies = portAndCellIn(examplePath('rtl'));
  expect(copies, 'edit hardware/, then `npm run hardware`').toEqual(portAndCellIn(hardwarePath()));
  const parts = ['', '_divider', '_misr', '_serializer', '_serializers', '_slices'];
  const released = ['scan_cell.v', ...parts.map((part) => `scan_port${part}.v`)];
  expect(Object.keys(copies)).toEqual(expect.arrayContaining(released));
});
