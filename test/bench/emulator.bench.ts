import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { RP2040 } from 'rp2040js';
import { CPU_MODELS } from '../../emulator/cpu-models.js';
import { runMachine } from '../../emulator/run-machine.js';
import { Unicorn } from '../../emulator/unicorn/library.js';
import { targetOf } from '../../emulator/unicorn/targets.js';
import { grouped } from '../../src/base/numbers.js';
import { isArm } from '../../src/chip/cpus.js';
import { machineFor, PORT, RAM } from '../emulator/machines.js';
import { unicorn } from '../emulator/needs.js';
import { FLASH, runOnRp2040 } from '../emulator/rp2040.js';
import { projectRoot } from '../support/command.js';
import { randomCubes } from '../support/cubes.js';
import { encodeFor, runEncoded } from '../support/images.js';
import { markdownTable, requireAll } from './page.js';
import { buildRelease, history, RELEASE } from './release.js';

const SHAPE = { vectors: 400, cells: 4000, density: 0.02, likeness: 0.8 };
const IMAGES = [
  ['cortex-m0plus', 'linear'],
  ['cortex-m0plus', 'xor'],
  ['cortex-m0plus', 'block'],
  ['cortex-m0plus', 'golomb'],
  ['cortex-m3', 'linear'],
  ['cortex-m3', 'golomb'],
  ['rv32i', 'xor'],
  ['rv32imc', 'golomb'],
];
const MEMORY_BYTES = 1 << 20;
const SECONDS_EACH = 0.6;
const SECONDS_EACH_TURN = 0.04;
const TURNS = 25;

function cpuSeconds() {
  const { user, system } = process.cpuUsage();
  return (user + system) / 1e6;
}

/** Millions of instructions a second. `run` gives the instructions that it executed. */
async function speedOf(run, expected, duration = SECONDS_EACH) {
  let speed = 0;
  for (const seconds of [duration / 2, duration]) {
    const start = cpuSeconds();
    let instructions = 0;
    do {
      const executed = await run();
      // Unicorn's hook misses the instructions that an IT block skips.
      if (executed > expected || executed < 0.8 * expected)
        throw new Error(`${executed} instructions, not ${expected}`);
      instructions += expected;
    } while (cpuSeconds() - start < seconds);
    speed = instructions / (cpuSeconds() - start) / 1e6;
  }
  return speed;
}

const builtEmulator = (root) => import(pathToFileURL(join(root, 'dist/emulator/run-machine.js')).href);

/** The two take turns, so that a change in the machine's load falls on both, and the median turn counts. */
async function ratioToRelease(machine, emulators, instructions) {
  const ratios = [];
  for (let turn = 0; turn < TURNS; turn++) {
    const speeds = [];
    for (const emulator of emulators) {
      const run = async () => (await emulator.runMachine(machine)).instructions;
      speeds.push(await speedOf(run, instructions, SECONDS_EACH_TURN));
    }
    ratios.push(speeds[0] / speeds[1]);
  }
  return ratios.sort((a, b) => a - b)[TURNS >> 1];
}

/** Unicorn at its fastest with a hook: the port is plain memory, and the hook only counts and looks for the end. */
function runOnBareUnicorn(cpu, image, lastPc) {
  const { model, registers } = targetOf(cpu);
  const instance = new Unicorn(model);
  for (const address of [FLASH, RAM, PORT]) instance.map(address, MEMORY_BYTES);
  instance.writeMemory(FLASH, image);
  let instructions = 0;
  instance.onCode((address) => {
    instructions++;
    if (address === lastPc) instance.stop();
  });
  if (isArm(cpu)) instance.writeRegister(registers[CPU_MODELS[cpu].stackPointer], image.readUInt32LE(0));
  instance.run(isArm(cpu) ? image.readUInt32LE(4) : FLASH);
  instance.close();
  return instructions;
}

async function measure(cpu, format, cubes, emulators) {
  const { soc, encoded } = await encodeFor(cubes, format, { soc: { cpu, rom: { origin: FLASH } } });
  const image = Buffer.from((await runEncoded(encoded, soc)).image.segments[0].bytes);
  const machine = machineFor(cpu, undefined, {
    rom: { address: FLASH, size: MEMORY_BYTES, waitStates: 0 },
    ram: { address: RAM, size: MEMORY_BYTES, waitStates: 0 },
    segments: [{ address: FLASH, bytes: image }],
    port: { chainLengths: [SHAPE.cells] },
    cycleLimit: 1e10,
  });
  const { instructions, result } = await runMachine(machine);
  const builtin = (trackUninitialised) =>
    speedOf(async () => (await runMachine({ ...machine, trackUninitialised })).instructions, instructions);
  const ours = [await builtin(true), await builtin(false)];
  const released = (await ratioToRelease(machine, emulators, instructions)).toFixed(2);
  const hooked = await speedOf(() => runOnBareUnicorn(cpu, image, result.site.pc), instructions);
  const chip = cpu === 'cortex-m0plus' && new RP2040();
  const rp2040 = chip && (await speedOf(() => runOnRp2040(image, undefined, chip).instructions, instructions));
  const against = (theirs) =>
    theirs ? [theirs.toFixed(1), ours.map((speed) => `${(speed / theirs).toFixed(1)}×`).join(' / ')] : ['', ''];
  const speeds = ours.map((speed) => speed.toFixed(0)).join(' / ');
  return [
    `\`${format}\` on ${cpu}`,
    grouped(instructions),
    speeds,
    `${released}×`,
    ...against(rp2040),
    ...against(hooked),
  ];
}

export default async function emulatorSpeed() {
  requireAll([unicorn, history]);
  const folder = mkdtempSync(join(tmpdir(), 'scanpack-bench-'));
  const emulators = [await builtEmulator(projectRoot), await builtEmulator(buildRelease(folder))];
  const cubes = randomCubes(SHAPE);
  const rows = [];
  for (const [cpu, format] of IMAGES) rows.push(await measure(cpu, format, cubes, emulators));
  rmSync(folder, { recursive: true });
  return `
# Emulator speed

Millions of instructions for each second of processor time, on self-test images for ${SHAPE.vectors} random cubes of
${grouped(SHAPE.cells)} cells. Where a cell has two figures, the first is with unset memory tracked and the second without.

${markdownTable(['image', 'instructions', 'built-in', 'ratio to release', 'rp2040js', 'ratio', 'Unicorn with a hook', 'ratio'], rows)}

Each emulator runs the same image again and again, first to warm up and then for ${SECONDS_EACH} s. The built-in engine's
time includes setting up the machine, counting cycles and shifting the scan chains; it compiles the firmware during
the warm-up. The other two are given a port that does nothing, and Unicorn's hook only counts instructions. The
ratios therefore fall as an image writes to the port more often, and \`block\` does little else.

The ratio to the release (commit ${RELEASE}), which has no interrupts, is the median of ${TURNS} turns of each, with unset
memory tracked. These images enable no interrupt.
`;
}
