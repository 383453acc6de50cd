/**
 * Cost-based parsing. What a copy can match depends on how the X bits before it were filled, so parses are kept as a
 * tree and one history moves between them. They are taken in order of cost, and a parse goes on only if no cheaper one
 * has come as far.
 */
import { getBit, getField, popCount } from '../../base/bits.js';
import { CopyHistory, type Source } from '../../coding/slices/copy-history.js';
import type { BitStream } from '../../coding/slices/slices.js';
import { MatchFinder } from './match-finder.js';
import type { PricedEntry } from './number-code.js';
import { FIRST_NAMED, kindOf, LITERAL, LONGEST, lengthCodeOf, rememberedAfter, sourceOf } from './tokens.js';

export interface Prices {
  kinds: PricedEntry[];
  lengths: PricedEntry[][];
}

export interface ParseOptions {
  prices: Prices;
  firstSource: Source;
  /** The furthest distance. */
  window: number;
  /** The furthest distance that is searched. Favourites and repeats may lie beyond it. */
  searched: number;
  /** A parse also goes on if those that have come as far are cheaper by less than this. Below 0, parsing is greedy. */
  slack: number;
  progress(done: number): Promise<void>;
}

export interface Parse {
  kinds: number[];
  lengths: number[];
  history: CopyHistory;
  /** A measure of the time that it took. */
  steps: number;
}

/** A parse: its last token, and the parse before that. */
interface Node {
  parent: Node | undefined;
  depth: number;
  kind: number;
  length: number;
  position: number;
  cost: number;
  remembered: Source;
}

/** After this many tokens or bits, one parse is kept and its rivals are dropped. */
const COMMIT_TOKENS = 192;
const COMMIT_BITS = LONGEST;
const LITERAL_LENGTHS = [1, 2, 3, 5, 7, 11, 15, 23, 31, 47, 63, 127, 255];
const GREEDY_LITERAL = 15;
/** About what a literal's kind and length take. */
const LITERAL_OVERHEAD = 12;
const STEPS_PER_NODE = 200;

class LengthPrices {
  readonly bits = new Uint8Array(LONGEST + 1).fill(255);
  /** Descending: the lengths that cost less than one bit more would. */
  readonly stops: number[];

  constructor(entries: readonly PricedEntry[]) {
    for (const { first, extraBits, bits } of entries.toSorted((a, b) => b.bits - a.bits)) {
      this.bits.fill(bits, first, first + 2 ** extraBits);
    }
    const lasts = entries.map(({ first, extraBits }) => first + 2 ** extraBits - 1);
    this.stops = lasts.filter((last) => this.bits[last] < this.bits[last + 1]).sort((a, b) => b - a);
  }
}

class Parser {
  readonly history: CopyHistory;
  readonly finder: MatchFinder;
  readonly kinds: number[] = [];
  readonly lengths: number[] = [];
  private readonly kindPrices: PricedEntry[];
  private readonly lengthPrices: LengthPrices[];
  private readonly literalBits: number;
  /** The parse that the history holds. */
  private current: Node;
  /** By cost since the last commit: the parse that comes furthest. */
  private queue: (Node | undefined)[] = [];
  private greedyChoice: Node | undefined;
  private greedyRate = 0;

  constructor(
    private readonly target: BitStream,
    private readonly options: ParseOptions,
  ) {
    const { prices, window, firstSource } = options;
    this.history = new CopyHistory(target, window, COMMIT_BITS + 2 * LONGEST);
    this.finder = new MatchFinder(target, this.history);
    this.kindPrices = prices.kinds.toSorted((a, b) => a.bits - b.bits || a.first - b.first);
    this.lengthPrices = prices.lengths.map((entries) => new LengthPrices(entries));
    this.literalBits = (prices.kinds.find(({ first }) => first === LITERAL) as PricedEntry).bits;
    this.current = { parent: undefined, depth: 0, kind: 0, length: 0, position: 0, cost: 0, remembered: firstSource };
  }

  /** Parses a stretch and commits it. */
  advance(): void {
    const limit = Math.min(this.target.bits, this.current.position + COMMIT_BITS);
    const isLast = (node: Node): boolean => node.position >= limit || node.depth >= COMMIT_TOKENS;
    const last = this.options.slack < 0 ? this.searchGreedily(isLast) : this.searchByCost(isLast);
    this.moveTo(last);
    this.history.commit();
    const path: Node[] = [];
    for (let node = last; node.parent; node = node.parent) path.push(node);
    for (const { kind, length } of path.reverse()) {
      this.kinds.push(kind);
      this.lengths.push(length);
    }
    this.current = { ...last, parent: undefined, depth: 0, cost: 0 };
  }

  private searchGreedily(isLast: (node: Node) => boolean): Node {
    let node = this.current;
    while (!isLast(node)) {
      this.greedyRate = -1;
      this.expand(node);
      node = this.greedyChoice as Node;
    }
    return node;
  }

  private searchByCost(isLast: (node: Node) => boolean): Node {
    this.queue = [this.current];
    const furthest: number[] = [];
    for (let cost = 0; ; cost++) {
      const node = this.queue[cost];
      const cheaper = cost > 0 ? furthest[cost - 1] : -1;
      furthest.push(Math.max(cheaper, node?.position ?? -1));
      if (!node) continue;
      if (node.position > cheaper && isLast(node)) return node;
      const rival = cost - 1 - this.options.slack;
      if (!isLast(node) && (rival < 0 || node.position > furthest[rival])) this.expand(node);
    }
  }

  private moveTo(node: Node): void {
    if (node === this.current) return;
    if (this.current.depth >= node.depth) {
      this.history.undo();
      this.current = this.current.parent as Node;
      this.moveTo(node);
      return;
    }
    this.moveTo(node.parent as Node);
    const { kind, length } = node;
    if (kind === LITERAL) this.history.literal(length);
    else this.history.copy(sourceOf(kind, this.current.remembered), length, length < LONGEST);
    this.finder.steps += 16 + (length >>> 2);
    this.current = node;
  }

  private expand(node: Node): void {
    this.moveTo(node);
    this.finder.steps += STEPS_PER_NODE;
    this.offerLiterals(node);
    const furthest = Math.min(node.position, this.options.window);
    this.finder.start(Math.min(this.target.bits, node.position + LONGEST));
    for (const { first, extraBits, bits } of this.kindPrices) {
      const last = first + (1 << extraBits) - 1;
      if (extraBits > 0 && first >= FIRST_NAMED) {
        const highest = Math.min(sourceOf(last, 0) >>> 1, furthest, this.options.searched);
        const source = this.finder.improve(sourceOf(first, 0) >>> 1, highest);
        if (source) this.offerCopies(node, kindOf(source), bits, this.finder.reach);
      } else if (first !== LITERAL) {
        for (let kind = first; kind <= last; kind++) {
          const source = sourceOf(kind, node.remembered);
          if (source >>> 1 <= furthest) this.offerCopies(node, kind, bits, this.finder.follow(source));
        }
      }
    }
  }

  /** After a literal, a longer one takes its place. */
  private offerLiterals(node: Node): void {
    const prices = this.lengthPrices[lengthCodeOf(LITERAL)].bits;
    const extending = node.kind === LITERAL && node.parent !== undefined && node.length < LONGEST;
    const [parent, taken] = extending ? [node.parent as Node, node.length] : [node, 0];
    for (const more of this.options.slack < 0 ? [GREEDY_LITERAL] : LITERAL_LENGTHS) {
      const length = Math.min(taken + more, LONGEST, this.target.bits - parent.position);
      // The search has passed the cost of `node`, though a favourite length may be cheaper.
      const bits = Math.max(this.literalBits + prices[length] + length, node.cost + 1 - parent.cost);
      this.offer(node, parent, LITERAL, length, bits);
    }
  }

  /** The longest copy, whose inverted last bit mends the conflict, and shorter ones that cost less and end on an X. */
  private offerCopies(node: Node, kind: number, kindBits: number, reach: number): void {
    const { bits, stops } = this.lengthPrices[lengthCodeOf(kind)];
    const { position } = node;
    let longest = Math.min(reach - position + 1, LONGEST);
    if (longest === LONGEST && reach === position + LONGEST - 1 && reach < this.target.bits) {
      // A copy of the full length has no inverted bit to mend its last with.
      for (longest--; longest > 0 && getBit(this.target.care, position + longest - 1); ) longest--;
      if (longest === 0) return;
    }
    this.offer(node, node, kind, longest, kindBits + bits[longest]);
    let cheapest = bits[longest];
    for (const length of stops) {
      if (bits[length] >= cheapest) continue;
      if (length < longest ? getBit(this.target.care, position + length - 1) : reach < this.target.bits) continue;
      cheapest = bits[length];
      this.offer(node, node, kind, length, kindBits + cheapest);
    }
  }

  private offer(expanded: Node, parent: Node, kind: number, length: number, bits: number): void {
    const cost = parent.cost + bits;
    const position = Math.min(parent.position + length, this.target.bits);
    const greedy = this.options.slack < 0;
    if (greedy) {
      // A literal goes on for free once it has begun, so the copy that ends it pays for its overhead.
      const added =
        kind === LITERAL ? position - expanded.position + 1 : bits + (expanded.kind === LITERAL ? LITERAL_OVERHEAD : 0);
      const rate = this.worth(expanded.position, position) / added;
      if (rate <= this.greedyRate) return;
      this.greedyRate = rate;
    } else {
      while (this.queue.length <= cost) this.queue.push(undefined);
      if (position <= (this.queue[cost]?.position ?? -1)) return;
    }
    const remembered = rememberedAfter(kind, parent.remembered);
    const node = { parent, depth: parent.depth + 1, kind, length, position, cost, remembered };
    if (greedy) this.greedyChoice = node;
    else this.queue[cost] = node;
  }

  /** Care bits count in full, and X bits for little. */
  private worth(start: number, end: number): number {
    let cares = 0;
    for (let at = start; at < end; at += 32) cares += popCount(getField(this.target.care, at, Math.min(32, end - at)));
    return cares + (end - start) / 64;
  }
}

export async function parse(target: BitStream, options: ParseOptions): Promise<Parse> {
  const parser = new Parser(target, options);
  const { kinds, lengths, history } = parser;
  while (history.position < target.bits) {
    parser.advance();
    await options.progress(history.position / target.bits);
  }
  return { kinds, lengths, history, steps: parser.finder.steps };
}
