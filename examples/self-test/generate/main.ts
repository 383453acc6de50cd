/**
 * Makes core.v, patterns.txt and rtl/timer_scan.v again from rtl/timer.v and the chains in soc.yaml. It stands in for
 * the synthesis, scan insertion and ATPG tools of a real flow, and needs Yosys:
 *
 *   npx tsx examples/self-test/generate/main.ts [FOLDER]
 */
import { execFileSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { readNetlist } from '../../../src/simulation/read-netlist.js';
import { bindPatterns } from '../../../src/simulation/scan-model.js';
import { readSoc } from '../../../src/soc/soc-file.js';
import { findCubes } from './find-cubes.js';
import { stitch } from './stitch.js';

const SYNTHESIS = [
  'read_verilog rtl/timer.v',
  'synth -top timer -noabc',
  'dffunmap',
  'abc -g AND,NAND,OR,NOR,XOR,XNOR',
  'opt_clean -purge',
  'rename -enumerate -pattern n%',
  'write_verilog -noattr core.v',
];

const folder = process.argv[2] ?? join(import.meta.dirname, '..');
execFileSync('yosys', ['-q', '-p', SYNTHESIS.join('; ')], { cwd: folder, stdio: 'inherit' });

const chains = (await readSoc(join(folder, 'soc.yaml'))).port?.chains;
if (!Array.isArray(chains)) throw new Error('soc.yaml must list the lengths of the chains');
const cells = chains.reduce((sum, length) => sum + length);
const model = bindPatterns(await readNetlist(join(folder, 'core.v')), { cubes: { cells }, design: {} });
writeFileSync(join(folder, 'rtl/timer_scan.v'), stitch(readFileSync(join(folder, 'core.v'), 'utf8'), model, chains));

const { cubes, faults, missed } = findCubes(model);
const heading = [
  `# Stuck-at test cubes for core.v, from generate/main.ts. They detect ${faults - missed} of its ${faults} collapsed faults.`,
  '# Columns: the inputs but the clock, in the order of the ports, then the flip-flops, in the order of the netlist.',
];
writeFileSync(join(folder, 'patterns.txt'), `${[...heading, ...cubes].join('\n')}\n`);
