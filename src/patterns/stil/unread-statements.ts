/** Finds the statements in a block of definitions that no part of the reader takes up. */
import { quoted } from '../../text/quoting.js';
import type { Block } from './blocks.js';
import type { Notes } from './notes.js';

/** By keyword, what a block may hold. `*` is any name. What stands inside an empty entry is for its reader to judge. */
interface Grammar {
  [keyword: string]: Grammar;
}

const statements = (keywords: string): Grammar => Object.fromEntries(keywords.split(' ').map((word) => [word, {}]));

const ATTRIBUTES = statements('Base Alignment DefaultState DataBitCount ScanIn ScanOut WFCMap');
const SELECTIONS = statements('SignalGroups MacroDefs Procedures ScanStructures Timing Variables');
const PATTERN_LIST = { '*': SELECTIONS };

const GRAMMAR: Grammar = {
  Signals: { '*': ATTRIBUTES },
  SignalGroups: { '*': ATTRIBUTES },
  Spec: statements('Category Variable'),
  Timing: { SignalGroups: {}, WaveformTable: statements('Period Waveforms InheritWaveformTable SubWaveforms') },
  ScanStructures: {
    // ScanChainGroups only gives names to sets of chains.
    ...statements('ScanCellType InheritScanStructures ScanChainGroups'),
    ScanChain: {
      ...statements('ScanLength ScanOutLength ScanIn ScanOut ScanInversion ScanCells ScanCellType'),
      // These restate what the load procedure does.
      ...statements('ScanMasterClock ScanSlaveClock ScanEnable'),
    },
  },
  PatternBurst: { ...SELECTIONS, PatList: PATTERN_LIST, PatSet: PATTERN_LIST, ParallelPatList: PATTERN_LIST },
  PatternExec: statements('Category Selector Timing PatternBurst DCLevels DCSets'),
};

const TERMINATION = "left out: Termination, so an output that only the tester's load pulls to its level is not pulled";

const pulls = ({ words }: Block): boolean => words.includes('TerminateHigh') || words.includes('TerminateLow');

function visit(block: Block, grammar: Grammar, outermost: string, notes: Notes): void {
  if (Object.keys(grammar).length === 0) return;
  for (const child of block.children) {
    const [keyword = ''] = child.words;
    const inner = Object.hasOwn(grammar, keyword) ? grammar[keyword] : grammar['*'];
    if (inner) visit(child, inner, outermost, notes);
    else if (keyword !== 'Termination') {
      const place = grammar === ATTRIBUTES || grammar === SELECTIONS ? outermost : block.words[0];
      notes.add(`left out: ${quoted(keyword)}, which is not a statement of ${place}`, child.location);
    } else if ([child, ...child.children].some(pulls)) notes.add(TERMINATION, child.location);
  }
}

export function noteUnreadStatements(block: Block, notes: Notes): void {
  const [keyword] = block.words;
  if (Object.hasOwn(GRAMMAR, keyword)) visit(block, GRAMMAR[keyword], keyword, notes);
}
