/** Memory use as a linker prints it, and the map file. */
import { hex32, percent } from '../base/numbers.js';
import { formatSize } from '../base/sizes.js';
import type { LinkedImage } from './image.js';

interface RegionBytes {
  romBytes: number;
  ramBytes: number;
}

export function memoryUse(used: RegionBytes, limits: Partial<RegionBytes>): string[] {
  const row = (name: string, ...cells: string[]): string =>
    name.padEnd(14) + cells.map((cell) => cell.padStart(13)).join('');
  const region = (name: string, bytes: number, size: number | undefined): string =>
    row(
      `${name}:`.padStart(14),
      `${bytes} B`,
      size === undefined ? '-' : formatSize(size),
      size ? percent(bytes / size, 2) : '-',
    );
  return [
    row('Memory region', 'Used Size', 'Region Size', '%age Used'),
    region('ROM', used.romBytes, limits.romBytes),
    region('RAM', used.ramBytes, limits.ramBytes),
  ];
}

export function writeMap(image: LinkedImage, memory: string[]): string {
  const row = (address: string, size: number | string, name: string): string =>
    `${address.padEnd(10)}${String(size).padStart(11)}  ${name}`;
  const named = image.symbols.filter(({ name }) => !name.startsWith('$')).sort((a, b) => a.address - b.address);
  const sections = image.sections.flatMap((section) => [
    row(hex32(section.address), section.size, section.name),
    ...named
      .filter(({ address }) => address >= section.address && address < section.address + section.size)
      .map((symbol) => row(hex32(symbol.address), symbol.size, `  ${symbol.name}`)),
  ]);
  const head = [`CPU ${image.cpu}, entry ${hex32(image.entry)}`, '', ...memory, ''];
  return `${[...head, row('Address', 'Bytes', 'Section and symbol'), ...sections].join('\n')}\n`;
}
