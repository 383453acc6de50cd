import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { resolveSoc } from '../../src/soc/resolve-soc.js';
import { readSoc } from '../../src/soc/soc-file.js';
import { readSvd } from '../../src/soc/svd-file.js';
import { scratchFolder } from '../support/scratch.js';

const fileOf = (text) => join(scratchFolder({ file: text }), 'file');
const socOf = async (text) => resolveSoc(await readSoc(fileOf(text)));
const region = (rest) => `regions: [{ name: a, origin: 0x10000000, size: 1K, ${rest} }]`;

describe('regions in a SoC file', () => {
  it('take sizes and offsets as a linker script writes them', async () => {
    const { regions } = await socOf(region('kind: registers, reads: { 0x10: 0x80000000 }'));
    expect(regions).toEqual([{ name: 'a', kind: 'registers', origin: 2 ** 28, size: 1024, reads: { 16: 2 ** 31 } }]);
  });

  it.each([
    [region('kind: flash'), 'regions.0.kind must be one of ram, rom, registers'],
    [region('kind: ram, reads: { 0: 1 }'), 'must be registers'],
    [region('kind: registers, reads: { 0x400: 1 }'), 'multiples of 4 below the size'],
    [region('kind: registers, reads: { CR: 1 }'), 'multiples of 4 below the size'],
    ['regions: [null]', 'a region with a name'],
    [`rom: { size: 0x10000004 }\n${region('kind: ram')}`, 'overlaps the region a'],
    ['timer: { mtime: 0x30000 }', 'both mtime and mtimecmp'],
    ['cpu: ibex\ntimer: { mtime: 0x30000, mtimecmp: 0x30004 }', 'overlaps'],
  ])('refuse %s', async (text, message) => {
    await expect(socOf(text)).rejects.toThrow(message);
  });
});

describe('a CMSIS-SVD file', () => {
  const device = (peripherals) =>
    `<?xml version="1.0"?>\n<device><size>32</size><resetValue>7</resetValue><peripherals>\n${peripherals}</peripherals></device>`;
  const peripheral = (rest) => `<peripheral><name>T0</name><baseAddress>0x40010000</baseAddress>${rest}</peripheral>`;

  it('has arrays, clusters, inherited properties and derived parts', async () => {
    const registers = `<addressBlock><offset>0</offset><size>1k</size></addressBlock><registers>
      <register><name>A</name><addressOffset>2</addressOffset><size>16</size><resetValue>#101</resetValue></register>
      <register derivedFrom="A"><name>B</name><addressOffset>4</addressOffset></register>
      <cluster><dim>2</dim><dimIncrement>8</dimIncrement><dimIndex>X-Y</dimIndex><name>CH%s</name>
        <addressOffset>0x10</addressOffset><register><name>C</name><addressOffset>4</addressOffset></register></cluster>
    </registers>`;
    const derived = '<peripheral derivedFrom="T0"><name>T1</name><baseAddress>0x40011000</baseAddress></peripheral>';
    const [first, second] = await readSvd(fileOf(device(peripheral(registers) + derived)));
    expect(first.registers.map(Object.values)).toEqual([
      ['A', 2, 2, 5],
      ['B', 4, 2, 5],
      ['CHX.C', 0x14, 4, 7],
      ['CHY.C', 0x1c, 4, 7],
    ]);
    expect(second).toEqual({ ...first, name: 'T1', origin: 0x40011000, size: 1024 });
  });

  it.each([
    ['<peripheral><name>T0</name></peripheral>', 'has no <baseAddress>'],
    ['<peripheral derivedFrom="T0"><name>T0</name></peripheral>', 'derived from itself'],
    ['<peripheral derivedFrom="T9"><name>T0</name></peripheral>', 'is not there'],
    [peripheral('<dim>many</dim>'), 'is not a number'],
    [peripheral('<dim>1g</dim>'), 'more than'],
    ['<peripheral>', 'not well-formed'],
  ])('is refused at its line for %s', async (text, message) => {
    const error = await readSvd(fileOf(device(text))).catch((thrown) => thrown);
    expect(`${error.message} ${JSON.stringify(error)}`).toMatch(new RegExp(`${message}.*"line":3`, 's'));
  });
});
