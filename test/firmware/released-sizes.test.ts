/** A SoC that an image of the first release just fitted must hold the same build still. */
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { BASE_CPUS } from '../../src/chip/cpus.js';
import { findFormat } from '../../src/formats/registry.js';
import { place } from '../../src/image/link.js';
import { encodeCore } from '../../src/pipeline/encode/encode-core.js';
import { programFor } from '../../src/pipeline/link/program.js';
import { sign } from '../../src/pipeline/sign/choose-compactor.js';
import { projectRoot } from '../support/command.js';
import { randomCubes } from '../support/cubes.js';
import { loadTests, patternsOf } from '../support/images.js';
import { coreWithUnknowns } from '../support/unknown-responses.js';

/** For each CPU, the bytes of ROM, RAM and stack that the release reported. Never regenerated. */
const RELEASED = JSON.parse(readFileSync(join(projectRoot, 'test/fixtures/release/sizes.json'), 'utf8'));
const FIGURES = ['ROM', 'RAM', 'stack'];
/** The release did not see when its ring was overrun. This is the most that the check may take. */
const OVERRUN_CHECK = [120, 48, 48];

const patterns = patternsOf(randomCubes({ vectors: 16, cells: 150, density: 0.2, likeness: 0.8 }));
const BUILDS = {
  stored: () => loadTests(patterns),
  polled: () => loadTests(patterns, { soc: { port: { handshake: 'poll', chains: 3 } } }),
  streamed: () => loadTests(patterns, { soc: { tester: { mhz: 0.1, ring: 64 } } }),
  canceling() {
    const { cubes, netlist } = coreWithUnknowns();
    return loadTests(cubes, { netlist, effort: 'quick' });
  },
};

it.each(Object.keys(RELEASED))('no %s image takes more memory than it took in the release', async (kind) => {
  const { soc, tests } = await BUILDS[kind]();
  const grown = [];
  for (const [name, row] of Object.entries(RELEASED[kind])) {
    const cores = await sign([await encodeCore(tests, { format: findFormat(name), params: {} }, soc)], soc);
    for (const [column, released] of row.split(', ').entries()) {
      const cpu = BASE_CPUS[column];
      const { romBytes, ramBytes, stack } = place(programFor(cores, { ...soc, cpu }));
      for (const [figure, bytes] of [romBytes, ramBytes, stack.size].entries()) {
        const most = Number(released.split(' ')[figure]) + (soc.tester ? OVERRUN_CHECK[figure] : 0);
        if (!(bytes <= most)) grown.push(`${name} on ${cpu}: ${bytes} bytes of ${FIGURES[figure]}, over ${most}`);
      }
    }
  }
  expect(grown).toEqual([]);
});
