/** What users stored must open in every later release. Samples are added here, and never regenerated. */
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { FORMATS } from '../../src/formats/registry.js';
import { build, readSoc, unpack, verify } from '../../src/index.js';
import { projectRoot } from '../support/command.js';
import { stringsOf } from '../support/images.js';
import { scratchFolder } from '../support/scratch.js';

const sample = (...parts) => join(projectRoot, 'test/fixtures/stored/version-1', ...parts);

describe('stored files of version 1', () => {
  const applied = JSON.parse(readFileSync(sample('applied.json'), 'utf8'));

  it.each(FORMATS.map(({ name }) => name))('an .spk file of %s unpacks to the same vectors', async (name) => {
    expect(stringsOf((await unpack(sample(`${name}.spk`))).cubes)).toEqual(applied[name]);
  });

  it.each(Object.entries(JSON.parse(readFileSync(sample('layouts/applied.json'), 'utf8'))))(
    'an .spk file with the layout %s unpacks to the same vectors',
    async (name, vectors) => {
      expect(stringsOf((await unpack(sample('layouts', `${name}.spk`))).cubes)).toEqual(vectors);
    },
  );

  it('an .spk file keeps its wrapper chain', async () => {
    expect((await unpack(sample('counter.spk'))).design.wrapper.length).toBeGreaterThan(0);
  });

  it('an .spk file keeps a balanced wrapper and two capture cycles', async () => {
    const { cubes, design } = await unpack(sample('balanced-wrapper.spk'));
    expect(stringsOf(cubes).slice(-2)).toEqual(['0101011100010', '1111111101111']);
    expect(design).toMatchObject({ balancedWrapper: { chainLengths: [3] }, captures: [{}, { pulses: ['clk'] }] });
  });

  it('a build folder with a stream, pauses, random vectors and a signature verifies on the bus that it was timed for', async () => {
    const result = await verify(sample('build'), { soc: { port: { waitStates: 0 } } });
    expect(result.run.cycles).toBe(6499);
    expect(result).toMatchObject({ format: 'block', relaxed: { randomVectors: 20 }, stream: { ringWords: 2 } });
  });

  it('those pauses leave no time for the wait state of the shipped port, and verify says so', async () => {
    await expect(verify(sample('build'))).rejects.toMatchObject({
      code: 'ring-overflow',
      message: expect.stringContaining('build it again'),
    });
  });

  it('a folder from insert gives an image for its hardware', async () => {
    const out = join(scratchFolder(), 'out');
    await build(undefined, out, { soc: await readSoc(sample('dft/soc.yaml')), format: 'raw', effort: 'quick' });
    const [{ port, design, outputs }] = JSON.parse(readFileSync(join(out, 'manifest.json'), 'utf8')).cores;
    const stored = JSON.parse(readFileSync(sample('dft/wrapper.json'), 'utf8'));
    expect(port).toMatchObject({ identity: stored.identity, chainLengths: [2, 2, 2] });
    expect([design.wrapper, outputs]).toEqual([stored.cells, stored.outputs]);
  });

  it('a SoC file with every key reads', async () => {
    expect(await readSoc(sample('soc.yaml'))).toEqual({
      ...{ cpu: 'rv32imc', cpuMhz: 62.5, rom: { origin: 0x1000, size: 8192, waitStates: 1 } },
      ram: { origin: 0x80000000, size: 1024, waitStates: 2 },
      port: { address: 0x50000000, kind: 'serializers', handshake: 'poll', shiftDivider: 4, chains: 2 },
      tester: { mhz: 10, channels: 4, ring: 16, onOverflow: 'pause', margin: 5 },
      cores: [
        {
          name: 'a',
          patterns: sample('a.stil'),
          netlist: sample('a.v'),
          liberty: [sample('a.lib')],
          port: { chains: [3, 4] },
        },
      ],
    });
  });
});

describe('a wrapper file of version 2', () => {
  it('gives an image for a launch that its hardware has', async () => {
    const soc = await readSoc(join(projectRoot, 'test/fixtures/stored/version-2/dft/soc.yaml'));
    const options = { soc, format: 'raw', effort: 'quick', faults: 'transition', launch: 'shift' };
    const out = join(scratchFolder(), 'out');
    expect((await build(undefined, out, options)).coverage.model).toBe('transition');
    const [{ port, design }] = JSON.parse(readFileSync(join(out, 'manifest.json'), 'utf8')).cores;
    expect([port.identity, design.launch.kind]).toEqual([0x56674593, 'shift']);
  });
});
