/** `sim/` in a build folder: the testbench for a core whose hardware `insert` wrote. */
import { readFileSync, realpathSync } from 'node:fs';
import { basename, dirname, join, relative, resolve, sep } from 'node:path';
import { ScanpackError } from '../../base/errors.js';
import { PACKAGE_ROOT } from '../../base/files/package-root.js';
import type { FileContent } from '../../base/files/write-whole.js';
import { grouped } from '../../base/numbers.js';
import { listNames } from '../../base/similar-names.js';
import { PortRegister } from '../../chip/scan-port.js';
import { scanOutShape } from '../../compaction/stitched-core.js';
import { readDesign } from '../../netlist/read-design.js';
import { readModelTexts } from '../../netlist/read-libraries.js';
import { identifier } from '../../netlist/verilog/names.js';
import { writeVerilog } from '../../netlist/verilog/write-verilog.js';
import { clocksOf } from '../../soc/wrapper.js';
import { AccessTable, MAX_ACCESSES } from '../../testbench/access-table.js';
import { CHIP_INSTANCE, writeBenchModule } from '../../testbench/bench-module.js';
import { writeModels } from '../../testbench/models/write-models.js';
import { writeNetTable } from '../../testbench/net-table.js';
import { readSelftestPorts } from '../../testbench/selftest-ports.js';
import { splitBuses } from '../../testbench/split-buses.js';
import { timedNetlist } from '../../testbench/timed-netlist.js';
import { verifyImage } from '../../verify/verify-image.js';
import { recordedChip } from '../run/chips.js';
import type { Proof } from '../run/run.js';
import { goodResponses, type SignedCore, stitchedCore } from '../sign/sign.js';
import { checksumOf } from './checksums.js';

const SHIPPED_FILES = ['Makefile', 'run.sh', 'driver.v', 'delays.v'];

export interface SimFolders {
  /** By their paths in the build folder. */
  files: Map<string, FileContent>;
  /** The names of the folders. */
  names: string[];
  notes: string[];
}

/** Runs the image once more, and writes down each wrapped core's accesses. */
async function recordAccesses({ cores, job }: Proof): Promise<(AccessTable | undefined)[]> {
  const tables = cores.map(({ tests, check }) => tests.core.wrapper && check && new AccessTable(check));
  const targets = cores.map((signed, port) => {
    const { check, tests } = signed;
    const [table, { responses }] = [tables[port], tests.core];
    const target = { ...job.targets[port], onApplied: undefined, responses: recordedChip(check?.recording) };
    if (!table || !check || responses.source !== 'netlist') return target;
    const [shape, good] = [scanOutShape(stitchedCore(signed)), goodResponses(signed, responses.respond)];
    return { ...target, responses: () => table.around(check.compactor.unit(shape, (_, capture) => [good, capture])) };
  });
  await verifyImage({
    ...job,
    targets,
    observers: {
      onPortAccess(access) {
        // Of several ports, the firmware tells only one that all have passed.
        if (access.offset === PortRegister.RESULT) for (const table of tables) table?.add(access);
        else tables[access.port]?.add(access);
      },
    },
  });
  return tables;
}

/** A shell follows `..` from where a link leads. */
function realPathOf(path: string): string {
  try {
    return realpathSync(path);
  } catch {
    return join(realPathOf(dirname(resolve(path))), basename(resolve(path)));
  }
}

async function simFiles(signed: SignedCore, accesses: AccessTable, folder: string): Promise<Omit<SimFolders, 'names'>> {
  const { wrapper, plan } = signed.tests.core;
  const { responses } = plan;
  if (!wrapper || responses.source !== 'netlist' || !responses.wrapper) throw new Error('the core has no wrapper');
  const hardware = dirname(responses.wrapper);
  const path = relative(realPathOf(folder), realPathOf(hardware)).split(sep).join('/') || '.';
  if (/[\n\r]/.test(path)) throw new ScanpackError('unsupported', 'a testbench cannot name a path with a line break');

  const { liberty = [], cells = [] } = responses.reading;
  const design = await readDesign(responses.files, responses.reading);
  const models = writeModels(design, await readModelTexts([...liberty, ...cells]));
  const moduleFile = Object.keys(wrapper.files).find((name) => name.endsWith('_selftest.v')) ?? `${wrapper.module}.v`;
  const ports = await readSelftestPorts(join(hardware, moduleFile), wrapper.module);
  // Any other netlist, such as one from place and route, takes the place of the one that insert wrote.
  const inserted = realPathOf(join(hardware, wrapper.netlist));
  const isInserted = responses.files.length === 1 && realPathOf(responses.files[0]) === inserted;
  // Where no unknown bit should reach the MISR, one that does must spoil the signature.
  const cancelsUnknowns = Boolean(signed.check?.unknownBits && signed.check.compactor.masksOf);
  const files = new Map<string, FileContent>([
    ...SHIPPED_FILES.map((name) => [name, readFileSync(join(PACKAGE_ROOT, 'hardware/testbench', name))] as const),
    ['bench.v', writeBenchModule(wrapper, ports, cancelsUnknowns)],
    ['cells.v', models.text],
    ['accesses.txt', accesses.text()],
  ]);
  const settings = [`folder ${path}`];
  const isSplit = splitBuses(design);
  if (!isInserted || isSplit) {
    files.set('netlist.v', writeVerilog(design));
    settings.push(`replaced ${wrapper.netlist}`);
  }
  settings.push(`netlist ${wrapper.netlist}`);
  if (isInserted) settings.push(`checksum ${await checksumOf(inserted)}`);
  files.set('hardware.txt', `${settings.join('\n')}\n`);
  const corePath = `${CHIP_INSTANCE}.${identifier(wrapper.coreInstance)}`;
  files.set('nets.txt', writeNetTable(design, corePath));
  const timed = timedNetlist(design, clocksOf(wrapper), corePath);
  files.set('timed.v', writeVerilog(timed.design));
  files.set('timed.txt', timed.table.join(''));
  const isMixed = models.own.length > 0 && models.written.length > 0;
  const note = `the testbench has scanpack's models for the cells without a Verilog one that Icarus can run: ${listNames(models.written)}`;
  return { files, notes: isMixed ? [note] : [] };
}

/** `sim` for the first wrapped core, and then `sim-1` and so on, by the core's place in the SoC file. */
export async function simFolders(proof: Proof, buildFolder: string): Promise<SimFolders> {
  const all: SimFolders = { files: new Map(), names: [], notes: [] };
  if (!proof.cores.some(({ tests }) => tests.core.wrapper)) return all;
  for (const [index, accesses] of (await recordAccesses(proof)).entries()) {
    if (accesses?.isTooLong)
      all.notes.push(`no testbench is written for more than ${grouped(MAX_ACCESSES)} port accesses`);
    if (!accesses || accesses.isTooLong) continue;
    const name = all.names.length === 0 ? 'sim' : `sim-${index}`;
    const { files, notes } = await simFiles(proof.cores[index], accesses, join(buildFolder, name));
    for (const [file, content] of files) all.files.set(`${name}/${file}`, content);
    all.names.push(name);
    all.notes.push(...notes);
  }
  return all;
}
