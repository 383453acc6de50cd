import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { BASE_CPUS } from '../../src/chip/cpus.js';
import { Slices } from '../../src/compaction/filter/slices.js';
import { COMPACTORS } from '../../src/compaction/registry.js';
import { scanOutShape } from '../../src/compaction/stitched-core.js';
import { END_WINDOW, loadStub } from '../../src/image/stubs.js';
import { cubesFromStrings } from '../../src/patterns/cube-set.js';
import { linkCores } from '../../src/pipeline/link/link.js';
import { runImage } from '../../src/pipeline/run/run-image.js';
import { stitchedCore, trafficOf } from '../../src/pipeline/sign/sign.js';
import { projectRoot } from '../support/command.js';
import { randomCubeStrings, randomCubes } from '../support/cubes.js';
import { encodeFor, failureOf } from '../support/images.js';

function firstSeen(compactor, job, { control }, vector) {
  const { map } = new Slices(job);
  const [windows, syndromes] = [0, 1].map(() => new Int32Array(map.points));
  compactor.view(map, control).describe(vector, windows, syndromes);
  return syndromes.findIndex(Boolean);
}

describe.each(COMPACTORS.map((compactor) => [compactor.name, compactor]))('the compactor %s', (_, compactor) => {
  const density = compactor.toleratesUnknowns ? 0.97 : 1;
  const port = { chains: 3, compactor: compactor.filter && compactor.name };
  const rows = randomCubeStrings({ vectors: 30, cells: 75, density });
  const responsesOf = (strings) => ({
    unload: cubesFromStrings(strings.map((row) => row.slice(0, 70))),
    outputs: cubesFromStrings(strings.map((row) => row.slice(70))),
  });

  it.each(BASE_CPUS)('passes the responses that it was planned for on %s, and fails others', async (cpu) => {
    const cubes = randomCubes({ vectors: 30, cells: 70, density: 0.3 });
    const { soc, encoded } = await encodeFor(cubes, 'block', { soc: { cpu, port } });
    const shape = scanOutShape(stitchedCore(encoded));
    const job = { traffic: trafficOf(encoded), shape, responses: responsesOf(rows) };
    const check = compactor.plan(job);
    const linked = linkCores([{ ...encoded, check }], soc);
    const runWith = (strings) => {
      const chip = () => compactor.unit(shape, (_, capture) => [responsesOf(strings), capture]);
      return runImage(linked, { chips: [chip] });
    };
    await runWith(rows);
    await runImage(linked);
    // Multiplexers see only some of the known bits.
    const place = compactor.selectLayout ? firstSeen(compactor, job, check, 11) : rows[11].search(/[01]/);
    const oneWrong = [...rows[11]].with(place, `${1 - rows[11][place]}`).join('');
    expect((await failureOf(runWith(rows.with(11, oneWrong)))).code).toBe('signature-mismatch');
  });

  it('has its Verilog, and its routine for every CPU', () => {
    for (const file of compactor.verilog) expect(existsSync(join(projectRoot, 'hardware', file)), file).toBe(true);
    for (const cpu of compactor.firmware ? BASE_CPUS : []) {
      const { symbols } = loadStub(compactor.firmware.routine, { cpu });
      expect(symbols.map(({ name }) => name)).toContain(END_WINDOW);
    }
  });
});

describe('the registry of compactors', () => {
  it('needs no tree of prebuilt stubs for any of them', () => {
    const entries = readdirSync(join(projectRoot, 'firmware/prebuilt'), { withFileTypes: true });
    expect(entries.filter((entry) => entry.isDirectory())).toEqual([]);
  });
});
