/**
 * A sample of each feature that build folders, folders from `insert` and SoC files can hold. Of a folder only the files
 * that scanpack reads are kept. Samples are added here, and never regenerated.
 */
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { COMPACTORS } from '../../src/compaction/registry.js';
import { readSoc, verify } from '../../src/index.js';
import { projectRoot } from '../support/command.js';
import { loadTests } from '../support/images.js';

const sample = (...parts) => join(projectRoot, 'test/fixtures/stored/features', ...parts);
const manifestIn = (folder) => JSON.parse(readFileSync(join(folder, 'manifest.json'), 'utf8'));
const verifySample = (name, options) =>
  verify(sample(name, 'out'), { image: sample(name, 'out/selftest.elf'), ...options });

const INSERTED = ['enhanced', 'joins', 'two-way', 'x-chains', 'x-stacking', 'selective', 'multiplexed'];
const NETLISTS = {
  stars: 'designs/logic.v',
  'late-paths': 'designs/logic.v',
  'x-canceling': 'designs/memory.v',
  superset: 'designs/memory.v',
  'top-up': 'designs/wide-memory.v',
  ...Object.fromEntries(INSERTED.map((name) => [name, `${name}/dft/core_scan.v`])),
};

/** For a manifest that leaves the faults in the shift open because its vectors have a launch. */
const withShiftProven = ({ faults, detected, possiblyDetected, transition }) => ({
  faults,
  detected: detected + possiblyDetected,
  possiblyDetected: 0,
  transition,
});

it('each compactor has a sample', () => {
  const sampled = Object.keys(NETLISTS).map((name) => manifestIn(sample(name, 'out')).cores[0].compactor);
  expect(new Set(sampled)).toEqual(new Set(COMPACTORS.map(({ name }) => name)));
});

it.each(Object.entries(NETLISTS))('a build folder with %s verifies, with its coverage', async (name, netlist) => {
  const { run, coverage } = manifestIn(sample(name, 'out')).result;
  const verified = await verifySample(name, { netlist: sample(netlist) });
  expect(verified.run.cycles).toBe(run.cycles);
  expect(verified.coverage).toMatchObject(name === 'enhanced' ? withShiftProven(coverage) : coverage);
});

it.each(['released-canceling', 'superset', 'selective'])(
  'the recording of %s stands in for the netlist',
  async (name) => {
    expect((await verifySample(name)).responses).toEqual(manifestIn(sample(name, 'out')).result.responses);
  },
);

it.each(INSERTED)('a folder from insert with %s gives the port and the design that it gave', async (name) => {
  const [{ port, design }] = manifestIn(sample(name, 'out')).cores;
  const atSpeed = name === 'enhanced' && { faults: 'transition,stuck-at', launch: 'enhanced', atSpeedPins: true };
  const soc = await readSoc(sample(name, 'dft/soc.yaml'));
  const { core } = (await loadTests(undefined, { soc, format: 'raw', effort: 'quick', ...atSpeed })).tests;
  expect({ port: core.port, design: core.patterns.design }).toMatchObject({ port, design });
});

it('a SoC file with every further key reads', async () => {
  expect(await readSoc(sample('soc.yaml'))).toEqual({
    cpu: 'ibex',
    regions: [
      { name: 'ccm', kind: 'ram', origin: 0x10000000, size: 65536, waitStates: 2 },
      { name: 'boot', kind: 'rom', origin: 0x11000000, size: 1024 },
      { name: 'clocks', kind: 'registers', origin: 0x40021000, size: 1024, reads: { 4: 0x02000000 } },
    ],
    peripherals: [
      { name: 'T0', origin: 0x40010000, size: 16, registers: [{ name: 'A', offset: 4, bytes: 4, reset: 7 }] },
    ],
    timer: { mtime: 0x30000000, mtimecmp: 0x30000008, msip: 0x30000010, divider: 8 },
    priorityBits: 4,
    port: { waitStates: 2, captureDivider: 6, identity: 0x1234 },
    cores: [
      {
        ...{ name: 'a', netlist: [sample('a.v'), sample('b.v')], cells: [sample('cells.v')], top: 'a_top' },
        ...{ blackBoxes: ['sram'], hold: { test_mode: 1 }, protocol: sample('a.spf') },
        ...{ capturePeriod: 2.5, gateDelay: 0.1, sdf: sample('a.sdf'), sdc: [sample('a.sdc')] },
        port: { chains: 4, twoWay: true, joins: [[1, 1, 3, 3]] },
      },
      {
        ...{ name: 'b', netlist: sample('b_scan.v'), wrapper: sample('wrapper.json') },
        port: { address: 0x40001000, compactor: 'multiplexed', compactorParams: { ways: 4 } },
      },
    ],
  });
});
