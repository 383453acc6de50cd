import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { describe, expect, it } from 'vitest';
import { readPatterns } from '../../src/patterns/read-patterns.js';
import { rows, SAMPLES, sample } from '../patterns/reading.js';
import { projectRoot, scanpack } from '../support/command.js';
import { scratchFolder } from '../support/scratch.js';

const example = join(projectRoot, SAMPLES.stil);

describe('inspect, convert and unpack', () => {
  it('inspect shows the chains, the density and the care-bit bound', () => {
    expect(scanpack(['inspect', example]).stdout.split('\n')).toEqual([
      'patterns     4 vectors × 13 cells, 27 care bits (51.9%)',
      'chains       2 scan chains of 3 to 5 cells',
      'wrapper      5 cells for inputs and clocks, over 1 capture cycle',
      'order        free: a format may reorder the vectors',
      'bound        compression 48.1% (1.93×) if each care bit takes one stored bit',
      '             A format can compress further only where the vectors resemble each other.',
      '',
    ]);
  });

  it('convert reads gzipped STIL from standard input', () => {
    const output = join(scratchFolder(), 'loads.txt');
    scanpack(['convert', '-', '--to', 'cubes', '--scan-only', '-o', output], { input: gzipSync(sample('stil')) });
    expect(readFileSync(output, 'utf8')).toBe('11111001\nXXX01XXX\n1XXXXX0X\nXX0XX1XX\n');
  });

  it('unpack writes STIL that has every care bit on its pin', async () => {
    const [packed, output] = ['set.spk', 'applied.stil'].map((name) => join(scratchFolder(), name));
    scanpack(['pack', example, '--format', 'raw', '--keep-order', '-o', packed]);
    expect(scanpack(['unpack', packed, '-o', output]).status).toBe(0);
    const [given, applied] = [await readPatterns(example), await readPatterns(output)];
    expect(applied.design).toEqual(given.design);
    const covering = (cube) => expect.stringMatching(`^${cube.replaceAll('X', '[01]')}$`);
    expect(rows(applied.cubes)).toEqual(rows(given.cubes).map(covering));
  });
});
