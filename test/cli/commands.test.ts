import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync, readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { FORMATS } from '../../src/formats/registry.js';
import { commandPath, scanpack } from '../support/command.js';
import { randomCubeStrings } from '../support/cubes.js';
import { scratchFolder } from '../support/scratch.js';

const rows = randomCubeStrings({ vectors: 12, cells: 90, density: 0.3 });
const careBits = rows.join('').replaceAll('X', '').length;
const patterns = { vectors: 12, cells: 90, careBits, rawBits: 1080 };
const project = (files) => ({ cwd: scratchFolder({ 'cubes.txt': `${rows.join('\n')}\n`, ...files }) });
const words = (line) => line.split(' ');

describe('the commands', () => {
  it('build and verify print one JSON object, with flags going before the SoC file', () => {
    const options = project({ 'soc.yaml': 'cpu: rv32i\nrom: { size: 16 }\n' });
    const built = scanpack(
      words('build cubes.txt -o out --format xor --param k=3 --soc soc.yaml --rom 0x400 --json'),
      options,
    );
    expect(built).toMatchObject({ status: 0, stderr: '' });
    const number = expect.any(Number);
    expect(built.json).toMatchObject({
      ...{ ok: true, format: 'xor', params: { k: 3 }, cpu: 'rv32i', patterns, limits: { romBytes: 1024 } },
      size: { payloadBits: number, codeBytes: number, romBytes: number, ramBytes: number },
      run: { instructions: number, cycles: number },
    });
    expect(built.json).not.toHaveProperty('stream');
    expect(scanpack(words('verify out --json'), options).json).toEqual(built.json);
  });

  it('build prints memory use as a linker does', () => {
    const { stdout } = scanpack(words('build cubes.txt -o out --format raw --rom 1K'), project());
    expect(stdout).toMatch(/Memory region +Used Size +Region Size +%age Used\n +ROM: +232 B +1 KB +22.66%\n/);
    expect(stdout).toMatch(/compression .*efficiency .*cycles\ntest time .* at 100 MHz.*PASS/s);
  });

  it.each([
    ['build cubes.txt -o out --format raw', /efficiency .*\n +Efficiency is .*at peak\n +Weighted transitions count/s],
    ['pack cubes.txt -o c.spk --format raw', /efficiency .*\n +Efficiency is care bits ÷ payload bits/],
    ['size cubes.txt --format raw', /Weighted transitions count.*Pareto front: every smaller option/s],
    ['pack --help', /in weighted\s+transitions.*Weighted transitions count/s],
  ])('`%s` explains the terms that it prints', (line, explained) => {
    expect(scanpack(words(line), project()).stdout).toMatch(explained);
  });

  it('pack, inspect and unpack agree', () => {
    const options = project();
    const packed = scanpack(words('pack - -o c.spk --format block --keep-order --json'), {
      ...options,
      input: rows.join('\n'),
    });
    expect(packed.json).toMatchObject({ ok: true, format: 'block', patterns });
    expect(scanpack(words('inspect c.spk --json'), options).json).toMatchObject({ patterns, size: packed.json.size });
    scanpack(words('unpack c.spk -o applied.txt'), options);
    const covering = new RegExp(`^${rows.join('\n').replaceAll('X', '[01]')}\n$`);
    expect(readFileSync(join(options.cwd, 'applied.txt'), 'utf8')).toMatch(covering);
  });

  it('formats lists the registry', () => {
    expect(scanpack(words('formats --json')).json.formats.map(({ name }) => name)).toEqual(
      FORMATS.map(({ name }) => name),
    );
  });

  it.each([
    [
      'build cubes.txt -o out --format raw --rom 100',
      1,
      'region-overflow',
      /^error: the image overflows ROM by 132 bytes/,
    ],
    ['build bad.txt -o out', 2, 'bad-input', /^bad.txt:2:3: error: /],
    ['build none.txt -o out', 2, 'file-error', /^none.txt: error: cannot read/],
    ['build cubes.txt -o cubes.txt', 2, 'file-error', /is not a folder/],
    ['build cubes.txt -o out --rom 4Q', 2, 'usage', /--rom must be a size/],
    ['build cubes.txt -o out --chain 2', 2, 'usage', /Did you mean --chains/],
    ['pack cubes.txt -o ./cubes.txt', 2, 'usage', /would overwrite an input/],
    ['convert cubes.txt --to stil -o cubes.txt', 2, 'usage', /would overwrite an input/],
    ['size cubes.txt --html cubes.txt', 2, 'usage', /would overwrite an input/],
    ['build cubes.txt -o out --param constructor=1', 2, 'usage', /no format takes constructor/],
    ['build cubes.txt', 2, 'usage', /--output/],
    ['unpack cubes.txt -o out', 2, 'bad-input', /not an .spk file/],
  ])('`%s` exits with %i and %s, and writes nothing', (line, status, code, message) => {
    const options = project({ 'bad.txt': '0101\n01?1\n' });
    const run = scanpack([...words(line), '--json'], options);
    expect(run).toMatchObject({ status, json: { ok: false, error: { code, message: expect.any(String) } } });
    expect(run.stderr).toMatch(message);
    expect(run.stderr.split('\n')[0]).toMatch(new RegExp(`^(\\S+: )?error: .* \\[${code}\\]$`));
    expect(run.stderr).not.toMatch(/\n +at /);
    expect(readdirSync(options.cwd)).toEqual(['bad.txt', 'cubes.txt']);
  });

  it('verify does not write a report through a link to its patterns', () => {
    const options = project();
    symlinkSync('cubes.txt', join(options.cwd, 'report.xml'));
    const run = scanpack(words('verify image.bin --patterns cubes.txt --junit report.xml'), options);
    expect(run).toMatchObject({ status: 2, stderr: expect.stringMatching(/would overwrite an input/) });
    expect(readFileSync(join(options.cwd, 'cubes.txt'), 'utf8')).toBe(`${rows.join('\n')}\n`);
  });

  it('--help loads no package but the argument parser, and no format', () => {
    const { status, stderr } = scanpack(['--help'], { env: { ...process.env, NODE_DEBUG: 'esm' } });
    expect(status).toBe(0);
    expect(new Set(stderr.match(/(?<=node_modules\/)[\w-]+/g))).toEqual(new Set(['commander']));
    expect(stderr).not.toMatch(/registry\.js|run-machine\.js/);
  });

  it('an interrupt while files are being written leaves none', async () => {
    const options = project({ 'large.txt': `${'01X1'.repeat(2500)}\n`.repeat(1000) });
    const child = spawn(process.execPath, [commandPath, ...words('build large.txt -o out --format raw')], options);
    const watch = setInterval(() => readdirSync(options.cwd).length > 2 && child.kill('SIGINT'), 5);
    const [status] = await once(child, 'exit');
    clearInterval(watch);
    expect(status).toBe(130);
    expect(readdirSync(options.cwd)).toEqual(['cubes.txt', 'large.txt']);
  });
});
