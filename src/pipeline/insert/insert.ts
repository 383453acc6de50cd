/** From a netlist to a folder with the hardware that tests it. */
import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { ScanpackError } from '../../base/errors.js';
import { PACKAGE_ROOT } from '../../base/files/package-root.js';
import { runOperation } from '../../base/operation.js';
import { listNames } from '../../base/similar-names.js';
import { compactorNamed } from '../../compaction/registry.js';
import type { AddedArea, Finding, ScanOptions } from '../../insertion/scan/scan-types.js';
import { writeScanReport } from '../../insertion/scan/write-report.js';
import { writeScandef } from '../../insertion/scan/write-scandef.js';
import { corePins } from '../../insertion/wrapper/core-pins.js';
import { writeProtocol } from '../../insertion/wrapper/write-protocol.js';
import { writeFunctionalSdc, writeTestSdc } from '../../insertion/wrapper/write-sdc.js';
import { writeSelftest } from '../../insertion/wrapper/write-selftest.js';
import type { Design } from '../../netlist/design.js';
import { designOptionsOf } from '../../netlist/design-options.js';
import { readDesign } from '../../netlist/read-design.js';
import { writeVerilog } from '../../netlist/verilog/write-verilog.js';
import type { LaunchKind } from '../../patterns/pattern-set.js';
import { launchKindsOf } from '../../soc/wrapped-launch.js';
import {
  type BusName,
  MIN_SHIFT_DIVIDER,
  type TestProtocol,
  type WrappedChain,
  type Wrapper,
} from '../../soc/wrapper.js';
import { type FolderKind, prepareOutputFolder, replaceFolder } from '../stored/output-folder.js';
import { FILE_LIST, readWrapperFile, WRAPPER_FILE, WRAPPER_VERSION, writeWrapperFile } from '../stored/wrapper-file.js';
import { addJoins } from './add-joins.js';
import { chooseEnhanced, measurePinGain, withAtSpeed } from './at-speed.js';
import { filterInstance, fitFilter } from './fit-filter.js';
import { checkInsertOptions, type InsertOptions } from './options.js';
import type { PinGain } from './pin-gain.js';
import { socText } from './soc-text.js';
import { type Wrapping, wrapInserted, wrapStitched } from './wrap.js';

export interface InsertResult {
  ok: true;
  /** `<top>_selftest` */
  module: string;
  bus: BusName;
  /** What the port's IDENTITY register reads. */
  identity: number;
  twoWay?: true;
  /** The expansion ratios that its multiplexers give, where it has any. */
  ratios?: number;
  /** The compactor whose hardware was added. */
  compactor?: string;
  chains: WrappedChain[];
  wrapper: { cells: number; chainLengths: number[]; outputs: number; captureCycles: number; shiftDivider: number };
  /** The ways in which the hardware can launch transitions. */
  launches: LaunchKind[];
  /** With `atSpeedPins`. */
  pinGain?: PinGain;
  /** These three are absent for a netlist that was only wrapped. */
  changes?: Finding[];
  unrepaired?: Finding[];
  area?: AddedArea;
  /** In the folder. */
  files: string[];
  notes: string[];
}

const REPORT = 'report.txt';

const INSERTED_HARDWARE: FolderKind = {
  index: WRAPPER_FILE,
  listedFiles: async (folder) => (await readWrapperFile(join(folder, WRAPPER_FILE))).files,
  replacesInput:
    'the new hardware would replace this file, which is one of its inputs\n  copy it elsewhere, or insert into another folder',
};

/** Never 0, which a port without the register has as its parameter. */
function identityOf(netlist: string, protocol: TestProtocol): number {
  return createHash('sha256').update(netlist).update(JSON.stringify(protocol)).digest().readUInt32BE() || 1;
}

/** The top module's name, as far as every tool and shell takes it for a file's. */
const fileStem = (name: string): string => name.replace(/\W/g, '_').slice(0, 100);

function checkModuleNames({ design }: Wrapping, added: string[]): void {
  const taken = added.find(
    (name) => design.modules.has(name) || design.library.has(name) || design.blackBoxes?.has(name),
  );
  if (taken === undefined) return;
  const where = design.source.locate(design.modules.get(taken)?.offset);
  throw new ScanpackError('unsupported', `the design has a module ${taken}, and the self-test needs that name`, where);
}

function scanNotes(scan: Wrapping['scan'], scandef: string | undefined): string[] {
  if (!scan) return [];
  const { unrepaired, chains } = scan;
  const notes =
    unrepaired.length > 0
      ? [`not repaired, as ${REPORT} explains: ${listNames([...new Set(unrepaired.map(({ subject }) => subject))])}`]
      : [];
  if (scan.stitchedBefore > 0) {
    notes.push(
      'the netlist seems to have scan chains already, and new ones were put beside them: to keep its own, give --patterns with its STIL file',
    );
  }
  if (scan.pins.scanBackward)
    notes.push('there is no SCANDEF file, since place and route must not reorder two-way chains');
  else if (!scandef && chains.length > 0)
    notes.push('there is no SCANDEF file, since the chains are not all made of library cells');
  return notes;
}

async function wrap(given: Design, options: InsertOptions): Promise<Wrapping> {
  const compactor = compactorNamed(options.compactor ?? 'misr');
  if (options.patterns !== undefined)
    return fitFilter(await wrapStitched(given, options.patterns, options), compactor, options.compactorParams);
  const keepUnknowns = options.keepUnknowns ?? compactor.toleratesUnknowns;
  const enhanced = await chooseEnhanced(given, options);
  const stitch = (leadingCells?: string[]): Wrapping => {
    const withOrder: InsertOptions & ScanOptions = { ...options, keepUnknowns, leadingCells, enhanced };
    return withAtSpeed(wrapInserted(given, withOrder), options);
  };
  return fitFilter(stitch(), compactor, options.compactorParams, stitch);
}

async function insertInto(folder: string, netlists: string | string[], options: InsertOptions): Promise<InsertResult> {
  const { bus = 'apb', shiftDivider = MIN_SHIFT_DIVIDER, onProgress } = options;
  await prepareOutputFolder(folder, INSERTED_HARDWARE);
  const given = await readDesign(netlists, designOptionsOf(options));
  const wrapping = addJoins(await wrap(given, options), options.ratios);
  const { design, core, protocol, scan } = wrapping;

  const pinGain = await measurePinGain(wrapping);

  onProgress?.({ stage: 'writing', done: 0 });
  const { top } = design;
  const stitched = writeVerilog(design);
  const identity = identityOf(stitched, protocol);
  const wrapper: Wrapper = { module: `${top.name}_selftest`, bus, identity, shiftDivider, ...protocol };
  const selftest = writeSelftest(wrapper, core, filterInstance(wrapper));
  checkModuleNames(wrapping, [wrapper.module, ...selftest.parts]);

  const stem = fileStem(top.name);
  const netlist = `${stem}_scan.v`;
  const verilog = new Map([
    ...selftest.parts.map(
      (part) => [`${part}.v`, readFileSync(join(PACKAGE_ROOT, 'hardware', `${part}.v`), 'utf8')] as const,
    ),
    [netlist, stitched],
    [`${stem}_selftest.v`, selftest.text],
  ]);
  const files = new Map([
    ...verilog,
    [FILE_LIST, `${[...verilog.keys()].join('\n')}\n`],
    ['soc.yaml', socText(wrapper, design, netlist, folder, options)],
    ['functional.sdc', writeFunctionalSdc(wrapper, selftest)],
    ['test.sdc', writeTestSdc(wrapper, selftest)],
    [`${stem}.spf`, writeProtocol(protocol, corePins(top))],
  ]);
  const scandef = scan && !options.twoWay ? writeScandef(top.name, scan.chains) : undefined;
  if (scan) files.set(REPORT, writeScanReport(scan));
  if (scandef) files.set(`${stem}.scandef`, scandef);
  const moved = await replaceFolder(folder, INSERTED_HARDWARE, files, async (_, checksums) =>
    writeWrapperFile({
      version: WRAPPER_VERSION,
      ...wrapper,
      top: top.name,
      coreInstance: selftest.coreInstance,
      netlist,
      files: checksums,
    }),
  );
  const { chains, cells, cellChains, outputs, captures } = protocol;
  return {
    ok: true,
    module: wrapper.module,
    bus,
    identity,
    ...(protocol.joins && { ratios: 1 + protocol.joins.length }),
    ...(protocol.backwardPin !== undefined && { twoWay: true }),
    ...(protocol.compactor && { compactor: protocol.compactor }),
    chains,
    wrapper: {
      cells: cells.length,
      chainLengths: cellChains,
      outputs: outputs.length,
      captureCycles: captures.length,
      shiftDivider,
    },
    launches: launchKindsOf(protocol),
    ...(pinGain && { pinGain }),
    ...(scan && { changes: scan.changes, unrepaired: scan.unrepaired, area: scan.area }),
    files: [...files.keys(), WRAPPER_FILE],
    notes: [...wrapping.notes, ...scanNotes(scan, scandef), ...moved],
  };
}

/** Writes the stitched netlist, `<top>_selftest` and a SoC file for `build` into `folder`, whole or not at all. */
export async function insert(
  netlist: string | string[],
  folder: string,
  options: InsertOptions = {},
): Promise<InsertResult> {
  checkInsertOptions(options);
  return runOperation(() => insertInto(folder, netlist, options));
}
