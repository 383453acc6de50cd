/** Sizes and addresses as a linker reads and prints them. */

const UNITS: Record<string, number> = { '': 1, k: 2 ** 10, m: 2 ** 20, g: 2 ** 30 };

/** `4096`, `0x1000`, `0x2000_0000`, `4K`, `4 KiB`, `1M`. Anything else gives `undefined`. */
export function parseSize(text: string): number | undefined {
  const match = /^(0x[\da-f]+|\d+) ?(?:([kmg])(?:i?b)?)?$/.exec(text.trim().toLowerCase().replaceAll('_', ''));
  return match ? Number(match[1]) * UNITS[match[2] ?? ''] : undefined;
}

export function formatSize(bytes: number): string {
  const unit = ['g', 'm', 'k'].find((name) => bytes > 0 && bytes % UNITS[name] === 0) ?? '';
  return `${bytes / UNITS[unit]} ${unit.toUpperCase()}B`;
}
