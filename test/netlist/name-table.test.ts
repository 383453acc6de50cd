import { expect, it } from 'vitest';
import { NameTable } from '../../src/base/name-table.js';

it('numbers names in the order in which they are first met, however often the table grows', () => {
  const names = ['', 'a', 'ä', ...Array.from({ length: 5000 }, (_, at) => (at % 2 ? `n${at}` : `${at}_q`))];
  const table = new NameTable();
  for (let pass = 0; pass < 2; pass++) expect(names.map((name) => table.numberOf(name))).toEqual([...names.keys()]);
  expect(table.names).toEqual(names);
});
