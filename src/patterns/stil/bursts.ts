/** PatternExec and PatternBurst: which patterns run, in what order, and with which named blocks. */
import { ScanpackError, type SourceLocation } from '../../base/errors.js';
import { quoted } from '../../text/quoting.js';
import { checkLimit } from '../limits.js';
import { type Block, badStil, childrenNamed, nameOf } from './blocks.js';
import { type DomainSelection, NO_SELECTION } from './domains.js';
import { unquote } from './stil-lexer.js';

export interface ScheduledPattern {
  name: string;
  selection: DomainSelection;
  location: SourceLocation;
}

const DOMAIN_KEYWORDS = ['SignalGroups', 'MacroDefs', 'Procedures', 'ScanStructures', 'Timing', 'Category', 'Selector'];
const REFUSED_KEYWORDS = ['Start', 'Stop', 'If', 'While'];
const TYING_KEYWORDS = ['F', 'Fixed', 'E', 'Equivalent'];
const LIST_KEYWORDS = ['PatList', 'PatSet', 'ParallelPatList'];

function select(block: Block, outer: DomainSelection): DomainSelection {
  const refused = block.children.find(
    ({ words, children }) =>
      REFUSED_KEYWORDS.includes(words[0]) || (words[0] === 'ParallelPatList' && children.length > 1),
  );
  if (refused) {
    const cause = `${refused.words[0]} in a PatternBurst is not supported: the firmware applies whole patterns, one after another`;
    throw new ScanpackError('unsupported', cause, refused.location);
  }
  const tied = block.children.find(({ words }) => TYING_KEYWORDS.includes(words[0]));
  if (tied) {
    const cause = `${tied.words[0]} in a PatternBurst is not supported: put it at the start of each Pattern`;
    throw new ScanpackError('unsupported', cause, tied.location);
  }
  if (!block.children.some(({ words }) => DOMAIN_KEYWORDS.includes(words[0]))) return outer;
  return new Map(
    DOMAIN_KEYWORDS.map((keyword) => [
      keyword,
      [...childrenNamed(block, keyword).map(nameOf), ...(outer.get(keyword) ?? [])],
    ]),
  );
}

function entriesOf(burst: Block): Block[] {
  return burst.children.flatMap((list) => (LIST_KEYWORDS.includes(list.words[0]) ? list.children : []));
}

export function outermostBursts(bursts: ReadonlyMap<string, Block>): Block[] {
  const listed = new Set([...bursts.values()].flatMap(entriesOf).map((entry) => unquote(entry.words[0] ?? '')));
  return [...bursts.values()].filter((burst) => !listed.has(nameOf(burst)));
}

/** Each root is a PatternExec or a PatternBurst. */
export function schedulePatterns(roots: Block[], bursts: ReadonlyMap<string, Block>): ScheduledPattern[] {
  const schedule: ScheduledPattern[] = [];
  let visits = 0;

  function visit(burst: Block, outer: DomainSelection, ancestry: Block[]): void {
    if (ancestry.includes(burst))
      throw badStil(`PatternBurst ${quoted(nameOf(burst))} contains itself`, burst.location);
    checkLimit('nesting', ancestry.length, () => burst.location);
    visits += burst.children.length;
    const selection = select(burst, outer);
    for (const entry of entriesOf(burst)) {
      visits += 1 + entry.children.length;
      checkLimit('burstEntries', visits, () => entry.location);
      const name = unquote(entry.words[0] ?? '');
      const inner = bursts.get(name);
      if (inner && inner !== burst) visit(inner, select(entry, selection), [...ancestry, burst]);
      else schedule.push({ name, selection: select(entry, selection), location: entry.location });
    }
  }

  for (const root of roots) {
    if (root.words[0] === 'PatternBurst') visit(root, NO_SELECTION, []);
    for (const reference of childrenNamed(root, 'PatternBurst')) {
      const burst = bursts.get(nameOf(reference));
      if (!burst) throw badStil(`there is no PatternBurst ${quoted(nameOf(reference))}`, reference.location);
      visit(burst, select(root, NO_SELECTION), []);
    }
  }
  return schedule;
}
