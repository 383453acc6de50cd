/** What is known of how a core responds: from its netlist, from a simulator's file, or from a good chip. */

import { ScanpackError } from '../../base/errors.js';
import { counted, grouped } from '../../base/numbers.js';
import { fileResponder, netlistResponder, type Responder } from '../../compaction/responders.js';
import { collapseFaults } from '../../faults/collapse.js';
import { parseFault } from '../../faults/fault-names.js';
import type { FaultTable } from '../../faults/fault-table.js';
import type { PatternSet } from '../../patterns/pattern-set.js';
import { readPatterns } from '../../patterns/read-patterns.js';
import { compareExpected } from '../../simulation/expected-responses.js';
import { readNetlist } from '../../simulation/read-netlist.js';
import { bindPatterns, type ScanModel } from '../../simulation/scan-model.js';
import type { StuckAt } from '../../simulation/stuck-at.js';
import type { SocCore } from '../../soc/soc.js';

export interface NetlistOptions {
  /** The core's netlist: ISCAS `.bench` or structural Verilog. Cores that a SoC file lists name their own. */
  netlist?: string;
  liberty?: string[];
  /** The netlist's top module, where several could be. */
  top?: string;
  /** A stuck-at fault to plant in the emulated core: `NET/0` or `NET/1`. */
  inject?: string;
}

export interface ResponseOptions extends NetlistOptions {
  /** Without a netlist: a STIL file of the vectors as applied, with the responses that a simulator gave. */
  responses?: string;
  /** Without either: the signature that a good chip gave for the same image. */
  signature?: number;
  includeFolders?: string[];
}

export type CoreTest =
  | {
      source: 'netlist';
      respond: Responder;
      outputs: string[];
      model: ScanModel;
      faults: FaultTable;
      fault?: StuckAt;
      notes: string[];
    }
  | { source: 'file'; respond: Responder; outputs: string[] }
  | { source: 'chip'; signature: number };

export function checkResponseOptions(options: ResponseOptions, listed?: SocCore[]): void {
  const refuse = (cause: string): never => {
    throw new ScanpackError('usage', cause);
  };
  const given = (['netlist', 'responses', 'signature'] as const).filter((key) => options[key] !== undefined);
  if (given.length > 1) refuse(`give --${given[0]} or --${given[1]}, not both`);
  if (given.length > 0 && listed) refuse(`--${given[0]} is for one core: give each core its netlist in the SoC file`);
  const { signature = 0 } = options;
  if (signature !== signature >>> 0) refuse('a signature is a 32-bit number');
  if (options.netlist !== undefined || listed?.some(({ netlist }) => netlist)) return;
  const needy = (['liberty', 'top', 'inject'] as const).find((key) => options[key] !== undefined);
  if (needy) refuse(`--${needy} goes with --netlist`);
}

async function netlistTest(file: string, patterns: PatternSet, options: NetlistOptions): Promise<CoreTest> {
  const circuit = await readNetlist(file, options);
  const model = bindPatterns(circuit, patterns);
  const { wrong, compared, firstWrong } = compareExpected(circuit, patterns);
  if (wrong > 0) {
    const cause = `the netlist contradicts ${grouped(wrong)} of the ${counted(compared, 'response bit')} that the patterns expect`;
    throw new ScanpackError('bad-input', `${cause}\n  ${firstWrong}`, { file });
  }
  return {
    source: 'netlist',
    model,
    faults: collapseFaults(circuit),
    respond: netlistResponder(model, patterns.design),
    outputs: model.outputNames,
    notes: model.notes,
  };
}

/** The fault goes into the first core that has such a net. */
function inject(tests: (CoreTest | undefined)[], text: string): void {
  let firstFailure: unknown;
  for (const test of tests) {
    if (test?.source !== 'netlist') continue;
    try {
      test.fault = parseFault(test.model, text);
      return;
    } catch (error) {
      firstFailure ??= error;
    }
  }
  throw firstFailure;
}

/** One for each core; nothing for a core whose responses are not known. */
export async function loadTests(
  cores: { name?: string; patterns: PatternSet }[],
  listed: SocCore[] | undefined,
  options: ResponseOptions,
): Promise<(CoreTest | undefined)[]> {
  const { responses, signature, includeFolders, top } = options;
  const tests: (CoreTest | undefined)[] = [];
  for (const { name, patterns } of cores) {
    const { netlist = options.netlist, liberty = options.liberty } = listed?.find((core) => core.name === name) ?? {};
    if (netlist !== undefined) {
      tests.push(await netlistTest(netlist, patterns, { liberty, top }));
    } else if (responses !== undefined) {
      const simulated = await readPatterns(responses, { includeFolders });
      const outputs = simulated.expected?.outputCells.map(({ signal }) => signal) ?? [];
      tests.push({ source: 'file', respond: fileResponder(simulated, patterns.cubes.cells, responses), outputs });
    } else {
      tests.push(signature === undefined ? undefined : { source: 'chip', signature });
    }
  }
  if (options.inject !== undefined) inject(tests, options.inject);
  return tests;
}
