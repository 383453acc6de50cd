import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { Random } from '../../src/base/random.js';
import { PortRegister } from '../../src/chip/scan-port.js';
import { leastWords } from '../../src/soc/layout.js';
import { describeWith } from '../support/needs.js';
import { scratchFolder } from '../support/scratch.js';
import { portModel } from './port-model.js';
import { compile, parametersOf, portFiles, QUIET, synthesize } from './verilog-tools.js';

const { DATA, WIDTH, CAPTURE, STATUS, SIGNATURE, FEED, RESULT, CLEAR } = PortRegister;

/** Random traffic, good and bad, each access with the model's answer. */
function makeTraffic(settings, { outputs, vectors, widthsChange }) {
  const random = new Random(settings.chainLengths.length);
  const pick = (choices) => choices[random.below(choices.length)];
  const model = portModel(settings, outputs);
  const traffic = [];
  const access = (write, offset, value = random.word(), strobes = 15 * write) => {
    const gap = pick([0, 0, 0, 0, 1, 2, random.below(12 * settings.shiftDivider)]);
    const made = { gap, write, offset, strobes, value, feeds: random.below(2) };
    traffic.push({ access: made, answer: model(made) });
    return !traffic.at(-1).answer.refused;
  };
  const insist = (write, offset) => {
    while (!access(write, offset)) access(0, STATUS);
  };
  const setWidth = () => access(1, WIDTH, pick([1, 32, 32, 1 + random.below(32), 1 + random.below(32)]));
  const distractions = [
    () => access(0, widthsChange ? FEED : pick([STATUS, STATUS, FEED])),
    () => access(0, pick([DATA, WIDTH, CAPTURE, RESULT, CLEAR, 0x20, 0x90, STATUS + 1])),
    () => access(1, pick([STATUS, SIGNATURE, FEED, 0x20, 0x80, DATA + 2])),
    () => access(1, WIDTH, pick([0, 33, 64 + 8, 2 ** 31 + 8])),
    () => access(1, pick([DATA, CAPTURE, RESULT, CLEAR]), 1, random.below(15)),
    () => access(1, RESULT, pick([0, 1, 2, 257])),
    () => insist(0, SIGNATURE) ?? (random.below(4) === 0 && insist(1, CLEAR)),
  ];

  for (let vector = 0; vector < vectors; vector++) {
    // The first vector loads every cell, since the chains hold x until then.
    const words = vector === 0 ? leastWords(settings, 32) : random.below(leastWords(settings, 16) + 4);
    for (let word = 0; word < words; word++) {
      if (vector > 0 && widthsChange && random.below(2) === 0) setWidth();
      insist(1, DATA);
      if (random.below(3) === 0) pick(distractions)();
    }
    insist(1, CAPTURE);
    setWidth();
    if (random.below(3) === 0) insist(0, SIGNATURE);
    if (random.below(8) === 0) insist(1, CLEAR);
  }
  insist(0, SIGNATURE);
  return traffic;
}

function runBoth({ chains, shortest, spread, outputs, vectors = 40, widthsChange = false, gates = false, ...port }) {
  const chainLengths = Array.from({ length: chains }, (_, chain) => shortest + ((chain * 7) % spread));
  const settings = { kind: 'slices', handshake: 'stall', shiftDivider: 1, ...port, chainLengths };
  const traffic = makeTraffic(settings, { outputs, vectors, widthsChange });
  const folder = scratchFolder();
  writeFileSync(join(folder, 'accesses.txt'), traffic.map(({ access }) => Object.values(access).join(' ')).join('\n'));
  const parameters = { ...parametersOf(settings, chains), OUTPUTS: outputs };
  if (gates) expect(synthesize(folder, 'scan_port', parameters, portFiles)).toEqual(QUIET);
  const sources = [
    ...(gates ? ['-DSYNTHESIZED', 'synthesized.v'] : portFiles),
    join(import.meta.dirname, 'port_bench.v'),
  ];
  const { output } = compile(folder, 'port_bench', { ...parameters, SHORTEST: shortest, SPREAD: spread }, sources)();
  const hardware = output
    .trimEnd()
    .split('\n')
    .map((line, i) => {
      const [cycle, refused, value, done, pass] = line.split(' ').map(Number);
      return { cycle, refused, value: refused || traffic[i]?.access.write ? undefined : value, done, pass };
    });
  return { hardware, model: traffic.map(({ answer }) => answer), accesses: traffic.map(({ access }) => access) };
}

const serializers = { kind: 'serializers' };
const polled = { handshake: 'poll' };

describeWith(['iverilog', 'vvp'], 'the Verilog port', () => {
  it.each([
    { chains: 1, shortest: 45, spread: 1, outputs: 1 },
    { chains: 1, shortest: 1, spread: 1, outputs: 0, ...polled, shiftDivider: 2 },
    { chains: 1, shortest: 45, spread: 1, outputs: 3, ...serializers },
    { chains: 1, shortest: 3, spread: 1, outputs: 2, shiftDivider: 1024, vectors: 3 },
    { chains: 2, shortest: 20, spread: 9, outputs: 32, shiftDivider: 4 },
    { chains: 5, shortest: 3, spread: 20, outputs: 33, ...polled, shiftDivider: 3 },
    { chains: 32, shortest: 2, spread: 3, outputs: 31 },
    { chains: 33, shortest: 1, spread: 4, outputs: 100, ...polled },
    { chains: 1024, shortest: 1, spread: 2, outputs: 5, vectors: 4 },
    { chains: 2, shortest: 20, spread: 50, outputs: 0, ...serializers },
    { chains: 3, shortest: 5, spread: 80, outputs: 7, ...serializers, ...polled },
    { chains: 4, shortest: 40, spread: 9, outputs: 40, ...serializers, shiftDivider: 5 },
    { chains: 37, shortest: 1, spread: 40, outputs: 7, ...serializers, ...polled, shiftDivider: 6, vectors: 6 },
  ])('answers random accesses as the emulator does, cycle for cycle: %j', (shape) => {
    const { hardware, model } = runBoth(shape);
    expect(hardware).toEqual(model);
  });

  it('keeps to the cycle with slices when WIDTH changes within a vector', () => {
    const { hardware, model } = runBoth({ chains: 7, shortest: 9, spread: 5, outputs: 4, widthsChange: true });
    expect(hardware).toEqual(model);
  });

  it.each([5, 9])('absorbs in the order of the writes when later ones end first, on %i serializers', (chains) => {
    const shape = { chains, shortest: 9, spread: 30, outputs: 4, ...serializers, shiftDivider: 3, widthsChange: true };
    const { hardware, model, accesses } = runBoth(shape);
    const untimed = (answers) => answers.map((answer) => ({ ...answer, cycle: 0 }));
    expect(untimed(hardware)).toEqual(untimed(model));

    const waitsForIdle = accesses.filter(({ offset }) => [CAPTURE, SIGNATURE, CLEAR].includes(offset)).length;
    const late = hardware.at(-1).cycle - model.at(-1).cycle;
    expect(late).toBeGreaterThan(0);
    expect(late).toBeLessThanOrEqual(waitsForIdle * (chains - 1));
  });
});

describeWith(['iverilog', 'vvp', 'yosys'], 'the port as Yosys synthesizes it', () => {
  it.each([
    { chains: 1, shortest: 45, spread: 1, outputs: 0 },
    { chains: 35, shortest: 1, spread: 4, outputs: 40, ...polled, shiftDivider: 3 },
    { chains: 3, shortest: 5, spread: 40, outputs: 3, ...serializers, shiftDivider: 2 },
  ])('has no latch, draws no warning, and still answers as the emulator does: %j', (shape) => {
    const { hardware, model } = runBoth({ ...shape, vectors: 10, gates: true });
    expect(hardware).toEqual(model);
  });
});
