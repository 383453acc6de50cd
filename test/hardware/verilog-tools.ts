/** The Verilog of the hardware and of the example, and the tools that read it. */
import { spawnSync } from 'node:child_process';
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'vitest';
import { PortRegister } from '../../src/chip/scan-port.js';
import { verifyWith } from '../../src/pipeline/verify.js';
import { verifyImage } from '../../src/verify/verify-image.js';
import { projectRoot } from '../support/command.js';

export const examplePath = (...parts) => join(projectRoot, 'examples/self-test', ...parts);

export const hardwarePath = (...parts) => join(projectRoot, 'hardware', ...parts);

export const portFiles = readdirSync(hardwarePath())
  .filter((name) => /^scan_port.*\.v$/.test(name))
  .map((name) => hardwarePath(name));

export function run(command, args, cwd = undefined) {
  const { status, stdout, stderr } = spawnSync(command, args, { cwd, encoding: 'utf8', maxBuffer: 2 ** 28 });
  return { status, output: [stdout, stderr].join('') };
}

export const QUIET = { status: 0, output: '' };

/** The Verilog parameters for a SoC file's `port`. */
export function parametersOf({ kind = 'slices', handshake = 'stall', shiftDivider = 1 }, chains) {
  return {
    CHAINS: chains,
    SERIALIZERS: Number(kind === 'serializers'),
    POLLED: Number(handshake === 'poll'),
    SHIFT_DIVIDER: shiftDivider,
  };
}

/** Compiles in `folder`, where any warning fails the test, and gives the function that runs the simulation. */
export function compile(folder, top, parameters, sources) {
  const overrides = Object.entries(parameters).map(([name, value]) => `-P${top}.${name}=${value}`);
  expect(run('iverilog', ['-g2005', '-Wall', '-s', top, '-o', 'bench', ...overrides, ...sources], folder)).toEqual(
    QUIET,
  );
  return (...plusargs) => run('vvp', ['-n', 'bench', ...plusargs], folder);
}

/** What replay.v read from SIGNATURE. A signature with an x in it is NaN. */
export const signaturesIn = (output) => [...output.matchAll(/^signature (\w+)/gm)].map(([, read]) => Number(read));

/** Runs a build's firmware on a chip whose SIGNATURE gives these values. */
export async function runOnSignatures(folder, signatures) {
  const responses = () => {
    const left = [...signatures];
    return { shift() {}, capture() {}, read: () => left.shift(), write: (offset) => offset === PortRegister.CLEAR };
  };
  // `verify` only sets up the run: its own checks of the verdict need its own chip.
  const jobs = [];
  await verifyWith(folder, {}, (job) => {
    jobs.push({ ...job, targets: [{ ...job.targets[0], responses }] });
    return verifyImage(job);
  });
  return verifyImage(jobs[0]);
}

/** Synthesizes `top` in `folder`. Yosys prints nothing but warnings, and fails on a latch, a loop or an undriven net. */
export function synthesize(folder, top, parameters, sources) {
  const overrides = Object.entries(parameters).map(([name, value]) => `-set ${name} ${value}`);
  const script = [
    `chparam ${overrides.join(' ')} ${top}`,
    `synth -flatten -top ${top}`,
    `rename -top ${top}`,
    'check -assert',
    'select -assert-none t:*LATCH* t:$_SR_*',
    'opt_clean -purge',
    'write_verilog -noattr synthesized.v',
  ];
  return run('yosys', ['-q', '-p', script.join('; '), ...sources], folder);
}
