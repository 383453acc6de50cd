/** A build's source, changed or linked as a user might, so that its verdict can no longer be trusted. */
import { execFileSync } from 'node:child_process';
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { build, verify } from '../../src/index.js';
import { projectRoot } from '../support/command.js';
import { failureOf } from '../support/images.js';
import { describeWith } from '../support/needs.js';
import { scratchFolder } from '../support/scratch.js';
import { coreWithUnknowns } from '../support/unknown-responses.js';

const example = (name) => join(projectRoot, 'examples/self-test', name);
const plainCore = () => ({ cubes: example('patterns.txt'), netlist: example('core.v') });

/** Gives the three ways to verify the changed image: by the recording, with the netlist too, and on its own. */
async function project({ cubes, netlist }, edits) {
  const folder = join(scratchFolder(), 'out');
  await build(cubes, folder, { netlist, format: 'raw' });
  const source = join(folder, 'source');
  for (const [name, from, to] of edits) {
    const text = readFileSync(join(source, name), 'utf8');
    expect(text).toContain(from);
    writeFileSync(join(source, name), text.replace(from, to));
  }
  const image = join(source, 'selftest.elf');
  const ways = [
    () => verify(folder, { image }),
    () => verify(folder, { image, netlist }),
    () => verify(image, { patterns: cubes, netlist }),
  ];
  return { folder, source, image, ways };
}

async function made(core, ...edits) {
  const changed = await project(core, edits);
  execFileSync('make', ['-s'], { cwd: changed.source });
  return changed;
}

async function expectFailures(ways, message, code = 'signature-mismatch') {
  for (const way of ways)
    expect(await failureOf(way())).toMatchObject({ code, message: expect.stringMatching(message) });
}

const COMPARISON = 'scanpack_port_signature(port) != payload[1]';
const compares = (condition) => ['signature.c', COMPARISON, condition];
const ERROR = '(scanpack_port_signature(port) ^ payload[1])';

describeWith(['clang', 'ld.lld', 'make'], 'changed firmware', () => {
  it.each([plainCore, coreWithUnknowns])('passes when nothing has changed, and spoils no folder (%#)', async (core) => {
    const { folder, ways } = await made(core());
    for (const way of [...ways, () => verify(folder)]) expect((await way()).notes.join()).not.toMatch(/tried|as built/);
  });

  it.each([
    ['never fails', 'scanpack_port_signature(port) && 0', /wrong in bits 0x00000001/],
    ['leaves out one bit', `${ERROR} & ~0x00400000u`, /wrong in bits 0x00400000/],
    ['compares by size', 'scanpack_port_signature(port) > payload[1]', /wrong in bits/],
    [
      'folds the halves',
      `__extension__ ({ uint32_t e = ${ERROR}; (uint16_t)(e ^ e >> 16); })`,
      /wrong in bits 0x00010001/,
    ],
  ])('fails if it %s', async (_, condition, message) => {
    await expectFailures((await made(plainCore(), compares(condition))).ways, message);
  });

  it('fails if it never fails, also with port traffic of its own', async () => {
    const oneWordMore = ['signature.c', 'payload[0];', 'payload[0] + 1;'];
    const { ways } = await made(plainCore(), oneWordMore, compares('scanpack_port_signature(port) && 0'));
    await expectFailures(ways.slice(1), /reports a pass even when/);
  });

  it('fails if it leaves the last response in the chains', async () => {
    const noUnload = ['signature.c', 'scanpack_port_write(port, 0);', ''];
    const { ways } = await made(plainCore(), noUnload, compares('scanpack_port_signature(port) && 0'));
    await expectFailures(ways.slice(1), /responses to only 41 of 42 vectors/);
  });

  it('may read the signature twice, and may hang in place of failing', async () => {
    const hangs = ['signature.c', 'scanpack_port_fail(port)', 'for (;;) (void)port[SCANPACK_STATUS / 4]'];
    const { ways } = await made(plainCore(), hangs, compares(`(scanpack_port_signature(port), ${COMPARISON})`));
    for (const way of ways.slice(1)) await way();
  });

  it('fails if it takes one window of X-canceling for granted', async () => {
    const core = coreWithUnknowns();
    const { folder } = await project(core, []);
    const { reads } = JSON.parse(readFileSync(join(folder, 'manifest.json'), 'utf8')).cores[0].recording;
    const clear = 'scanpack_clear_misr(canceler->registers);';
    const isFirst = 'canceler->signature == ~0u';
    const { ways } = await made(core, ['scanpack_canceler.h', clear, `${clear} if (${isFirst}) misr = ${reads[0]}u;`]);
    await expectFailures(ways, /reading 0 of SIGNATURE/);
  });

  it("fails if it leaves out one bit of X-canceling's checksum", async () => {
    const { ways } = await made(coreWithUnknowns(), compares(`${ERROR} & ~0x00400000u`));
    await expectFailures(ways.slice(0, 2), /checksum is wrong in bit 22/);
  });

  it('fails if its parities let X bits through', async () => {
    const core = coreWithUnknowns();
    const { folder } = await project(core, []);
    const { reads } = JSON.parse(readFileSync(join(folder, 'manifest.json'), 'utf8')).cores[0].recording;
    const clear = 'scanpack_clear_misr(canceler->registers);';
    const demand = `if (canceler->signature == ~0u && misr != ${reads[0]}u) canceler->signature = 0;`;
    const { ways } = await made(core, ['scanpack_canceler.h', clear, clear + demand]);
    await expectFailures(ways.slice(0, 1), /a good chip fails when its unknown response bits take other values/);
  });

  it("fails if X-canceling's state lies over its variables, and passes once they have moved", async () => {
    const { source, image, ways } = await project(coreWithUnknowns(), []);
    const own = (name) => join(import.meta.dirname, 'firmware', name);
    const main = `#include "selftest.h"
      volatile uint32_t settings[4] = {1, 2, 3, 4};
      int main(void) { static uint32_t work[SELFTEST_WORK_WORDS]; settings[0]++; selftest_run(work); return 1; }`;
    writeFileSync(join(source, 'main.c'), main);
    const link = (origin) => {
      writeFileSync(join(source, 'own.ld'), readFileSync(own('link.ld'), 'utf8').replace('0x20000000', origin));
      const files = readdirSync(source).filter((name) => name.endsWith('.c'));
      const flags =
        '--target=thumbv6m-none-eabi -Os -ffreestanding -nostdlib -fuse-ld=lld -DSCANPACK_WINDOWED=1 -T own.ld';
      execFileSync('clang', [...flags.split(' '), own('start.c'), ...files, '-o', image], { cwd: source });
    };
    link('0x20000000');
    await expectFailures(ways, /X-canceling's state.*lies over settings/, 'region-overflow');
    link('0x20000010');
    for (const way of ways) await way();
  });
});
