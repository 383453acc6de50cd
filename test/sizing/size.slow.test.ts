import { execSync } from 'node:child_process';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { FORMATS } from '../../src/formats/registry.js';
import { build, readSoc, size } from '../../src/index.js';
import { stil } from '../patterns/reading.js';
import { commandPath, projectRoot, scanpack } from '../support/command.js';
import { randomCubeStrings, randomCubes } from '../support/cubes.js';
import { failureOf, patternsOf } from '../support/images.js';
import { scratchFolder } from '../support/scratch.js';

const shape = { vectors: 30, cells: 200, density: 0.12, likeness: 0.8 };
const patterns = patternsOf(randomCubes(shape));
const few = { formats: ['raw', 'block', 'xor', 'linear'], effort: 'quick' };
const memory = ({ size }) => size.romBytes + size.ramBytes;

describe('size', () => {
  it('tries every format, and marks exactly the options that no other beats', async () => {
    const { options } = await size(patterns, { effort: 'quick' });
    expect(new Set(options.map(({ format }) => format))).toEqual(new Set(FORMATS.map(({ name }) => name)));
    for (const option of options) {
      const gaps = options.map((other) => [memory(other) - memory(option), other.run.cycles - option.run.cycles]);
      expect(option.pareto).toBe(!gaps.some(([bytes, cycles]) => bytes <= 0 && cycles <= 0 && bytes + cycles < 0));
    }
    const recommended = options.filter((option) => option.recommended);
    expect(recommended).toEqual([expect.objectContaining({ pareto: true })]);
    expect(memory(recommended[0])).toBeLessThanOrEqual(1.05 * memory(options[0]));
  });

  it('sweeps CPUs, chains and tester clocks, and `build` reproduces every option', async () => {
    const sweep = { cpus: ['cortex-m3', 'rv32i'], chains: [1, 8], testerMhz: [5, 50] };
    const { options } = await size(patterns, { formats: ['linear'], effort: 'quick', sweep });
    expect(new Set(options.map(({ cpu, chains, stream }) => `${cpu} ${chains} ${stream.testerMhz}`)).size).toBe(8);
    for (const option of options) {
      const built = await build(patterns, join(scratchFolder(), 'out'), { effort: 'quick', ...option.build });
      expect(built).toMatchObject({
        size: option.size,
        run: option.run,
        stream: { ringWords: option.stream.ringWords },
      });
    }
  });

  it('leaves out what breaks a limit on ROM, RAM, time or power', async () => {
    const { options: all } = await size(patterns, few);
    const median = (measure) => all.map(measure).sort((a, b) => a - b)[all.length >>> 1];
    const limits = [
      [({ size }) => size.romBytes, (limit) => ({ soc: { rom: { size: limit } } })],
      [({ run }) => run.seconds, (limit) => ({ maxSeconds: limit })],
      [({ power }) => power.peak, (limit) => ({ maxPower: { peak: limit } })],
      [({ size }) => size.ramBytes, (limit) => ({ soc: { ram: { size: limit } } })],
    ];
    for (const [measure, limitTo] of limits) {
      const { options, overLimits } = await size(patterns, { ...few, ...limitTo(median(measure)) });
      expect(Math.max(...options.map(measure))).toBe(median(measure));
      expect(overLimits).toBe(all.length - options.length);
      expect(overLimits).toBeGreaterThan(0);
    }
  });

  it('names the closest option when none fits', async () => {
    const least = Math.min(...(await size(patterns, few)).options.map(({ size }) => size.romBytes));
    const error = await failureOf(size(patterns, { ...few, soc: { rom: { size: least - 3 } } }));
    expect(error.code).toBe('region-overflow');
    expect(error.message).toMatch(/the closest is linear .*\n {2}ROM \d+ bytes, which is 3 bytes over/);
    const ring = await failureOf(size(patterns, { ...few, soc: { tester: { mhz: 1000, ring: 2 } } }));
    expect(ring).toMatchObject({ code: 'ring-overflow', message: expect.stringMatching(/ring \d+ words/) });
  });

  it('sizes an image of several cores', async () => {
    const soc = await readSoc(join(projectRoot, 'examples/two-cores/soc.yaml'));
    const { options } = await size(undefined, { ...few, soc });
    expect(options.map(({ cores, chains }) => [cores.length, chains])).toEqual(options.map(() => [2, 6]));
  });

  it('builds a large set only with what stands out on a sample, and says so', async () => {
    const large = patternsOf(randomCubes({ vectors: 110, cells: 10_000, density: 0.003 }));
    const { options, notes } = await size(large, few);
    expect(notes).toEqual([expect.stringMatching(/options were not built, because others did better on a sample of/)]);
    expect(options[0].format).toBe('linear');
  });

  it('prints a `build` command that a shell runs to the same bytes', () => {
    const name = "it's\t$HOME.txt";
    const cwd = scratchFolder({ [name]: randomCubeStrings(shape).join('\n') });
    const flags =
      '--format xor,block --cpu rv32i,rv32imc --chains 2,4 --keep-order --ram 1K --max-time 1s --effort quick --json';
    const { options } = scanpack(['size', name, ...flags.split(' ')], { cwd }).json;
    const option = options.find(({ build }) => build.params.k === 3);
    const command = `${option.command.replace('scanpack', `"${process.execPath}" "${commandPath}"`)} --json`;
    expect(JSON.parse(execSync(command, { cwd }))).toMatchObject({
      cpu: option.cpu,
      size: option.size,
      run: option.run,
    });
  });

  it("weighs the relaxed image with its signature, and a row's command gives that very image", () => {
    const gates = ['q = DFF(y)', 'all = AND(a, b, c, d, e, f, q)', 'y = XOR(all, a)', 'OUTPUT(y)'];
    const cwd = scratchFolder({
      'core.bench': [...[...'abcdef'].map((name) => `INPUT(${name})`), ...gates].join('\n'),
      'cubes.txt': ['1111111', '0111111', '1011111', '1101111', '1110111', '1111011', '1111101'].join('\n'),
    });
    const args =
      'size cubes.txt --netlist core.bench --format linear,block --relax --random 4 --effort quick --coe --json';
    const { options } = scanpack(args.split(' '), { cwd }).json;
    for (const format of ['linear', 'block']) {
      const { command, size, run, responses, relaxed, coverage } = options.find((option) => option.format === format);
      expect([responses.source, relaxed.randomVectors]).toEqual(['netlist', 4]);
      const built = execSync(`${command.replace('scanpack', `"${process.execPath}" "${commandPath}"`)} --json`, {
        cwd,
        stdio: 'pipe',
      });
      expect(JSON.parse(built)).toMatchObject({ size, run, responses, relaxed, coverage });
    }
  });

  it('takes every flag of `build` but its output, and has its own words for --format', () => {
    const [ofBuild, ofSize] = ['build', 'size'].map((command) => scanpack([command, '--help']).stdout);
    const flagsIn = (help) => help.match(/^ {2}--[\w-]+/gm);
    expect(flagsIn(ofSize)).toEqual(expect.arrayContaining(flagsIn(ofBuild)));
    expect(ofSize).not.toContain('auto');
  });

  it("leaves out the formats whose fill a file's responses do not answer", async () => {
    const pattern = (load) => `Call load { si = ${load}; } Call capture { pi = 10; y = H; } Call load { so = HLLH; }`;
    const folder = scratchFolder({ cubes: stil(pattern('1NN1')), responses: stil(pattern('1001')) });
    const { options, notes } = await size(join(folder, 'cubes'), {
      formats: ['raw'],
      responses: join(folder, 'responses'),
    });
    expect(options.map(({ params, responses }) => [params.fill, responses.source])).toEqual([['zero', 'file']]);
    expect(notes.join()).toContain('would refuse them: raw fill=min-transition');
  });
});
