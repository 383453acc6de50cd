import { grouped } from '../../src/base/numbers.js';
import { prove } from '../../src/pipeline/stages.js';
import { corpusCubes } from '../support/cubes.js';
import { corpus } from '../support/environment.js';
import { encodeFor } from '../support/images.js';
import { markdownTable, requireAll } from './page.js';

const CHAINS = 8;
const CLOCKS = [5, 20, 50];

async function streamOf(name, format) {
  const options = { soc: { port: { chains: CHAINS }, tester: { mhz: 1 } }, effort: 'normal' };
  const { soc, encoded } = await encodeFor(corpusCubes(name), format, options);
  return async (tester) => (await prove([encoded], { ...soc, tester: { ...soc.tester, ...tester } })).result;
}

async function ringRows(name, format) {
  const run = await streamOf(name, format);
  const rows = [];
  for (const mhz of CLOCKS) {
    const { words, ringWords, inequality, testerIsFaster } = (await run({ mhz })).stream;
    const predicted = inequality.leastRingWords ? grouped(inequality.leastRingWords) : 'none';
    rows.push([
      `${name}, \`${format}\``,
      mhz,
      grouped(words),
      grouped(ringWords),
      predicted,
      inequality.u,
      inequality.e,
      testerIsFaster ? 'yes' : '',
    ]);
  }
  return rows;
}

async function remedyTable(name, mhz) {
  const run = await streamOf(name, 'block');
  const least = (await run({ mhz })).stream.ringWords;
  const ring = Math.ceil(least / 2);
  const rows = [];
  for (const onOverflow of ['pause', 'slow', 'reorder']) {
    const { stream } = await run({ mhz, ring, onOverflow }).catch((error) =>
      error.code === 'ring-overflow' ? {} : Promise.reject(error),
    );
    const costs =
      stream && [stream.testerMhz, stream.idleClocks, stream.remedy.addedBits, stream.remedy.addedCycles].map(grouped);
    rows.push([`\`${onOverflow}\``, ...(costs ?? ['no order fits', '', '', ''])]);
  }
  const table = markdownTable(['remedy', 'tester MHz', 'idle clocks', 'added bits', 'added cycles'], rows);
  return `${name} with \`block\` at ${mhz} MHz needs ${least} words. With ${ring}:\n\n${table}`;
}

export default async function measure() {
  requireAll([corpus]);
  const rows = [];
  for (const name of ['s13207', 's38417'])
    for (const format of ['block', 'linear']) rows.push(...(await ringRows(name, format)));
  const head = [
    'set',
    'tester MHz',
    'stream words',
    'least ring',
    'least M by the inequality',
    'u',
    'e',
    'tester is faster',
  ];
  return `# Rings

A Cortex-M0+ at 100 MHz, ${CHAINS} chains, one tester channel and no margin. The least ring passes in the emulator, and one
word less overflows. Beside it is the least M for which [Jas and Touba's inequality](../streaming.md#the-least-ring)
holds, with u as measured and e for the least ring.

${markdownTable(head, rows)}

## Remedies

${await remedyTable('s13207', 20)}
`;
}
