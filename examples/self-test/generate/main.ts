/**
 * Makes core.v and rtl/timer_scan.v again from rtl/timer.v and the chains in soc.yaml. It stands in for
 * the synthesis and scan insertion tools of a real flow, and needs Yosys:
 *
 *   npx tsx examples/self-test/generate/main.ts [FOLDER]
 */
import { execFileSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { readNetlist } from '../../../src/simulation/read-netlist.js';
import { bindPatterns } from '../../../src/simulation/scan-model.js';
import { readSoc } from '../../../src/soc/soc-file.js';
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
