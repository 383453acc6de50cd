/** The one table of modes that exclude each other. */
import { ScanpackError } from '../../base/errors.js';

export type Mode =
  | 'patterns'
  /** A core has patterns, from wherever. */
  | 'givenPatterns'
  | 'protocol'
  | 'listedCores'
  | 'spkFile'
  | 'netlist'
  | 'responses'
  | 'signature'
  /** One that is planned from the responses: any but the plain MISR. */
  | 'plannedCompactor'
  /** `--relax` or `--random`. */
  | 'generation'
  | 'random'
  /** `--max-vectors` or `--max-time`. */
  | 'budget'
  | 'reorder'
  | 'fixedOrder'
  /** A format's parameter that changes the chains. */
  | 'restitching'
  /** The port has a compactor's hardware. */
  | 'filter'
  /** Each flip-flop takes its neighbour's bit at the launch. */
  | 'launchOnShift'
  | 'stitchedNetlist';

const forOneCore = (flag: string): string => `${flag} is for one core: give each core its netlist in the SoC file`;

const EXCLUSIONS: readonly [Mode, Mode, string][] = [
  ['netlist', 'responses', 'give --netlist or --responses, not both'],
  ['netlist', 'signature', 'give --netlist or --signature, not both'],
  ['responses', 'signature', 'give --responses or --signature, not both'],
  [
    'signature',
    'plannedCompactor',
    'a signature from a good chip does not say which bits are unknown, so its compactor is misr',
  ],
  ['listedCores', 'netlist', forOneCore('--netlist')],
  ['listedCores', 'responses', forOneCore('--responses')],
  ['listedCores', 'signature', forOneCore('--signature')],
  ['listedCores', 'spkFile', 'an .spk file holds one core, and the SoC file lists cores'],
  ['listedCores', 'patterns', 'the SoC file lists cores with their own patterns: leave PATTERNS out'],
  ['budget', 'random', '--max-vectors and --max-time choose the pseudo-random vectors themselves: leave --random out'],
  [
    'budget',
    'reorder',
    'the vectors that --max-vectors and --max-time choose cannot be reordered: pause or slow the tester',
  ],
  [
    'generation',
    'reorder',
    'another order would change the fill that --relax and --random count on: pause or slow the tester',
  ],
  ['givenPatterns', 'protocol', 'given patterns keep their own protocol: leave --protocol out'],
  ['fixedOrder', 'reorder', 'the vectors must keep their order, so --on-overflow cannot be reorder'],
  ['filter', 'restitching', "a parameter asks to restitch the chains, and so does the port's compactor"],
  [
    'launchOnShift',
    'restitching',
    'a launch on shift counts on the order of the cells, so the chains cannot be restitched',
  ],
  ['random', 'restitching', '--random does not go with a parameter that restitches the chains'],
  [
    'stitchedNetlist',
    'restitching',
    'a parameter asks to restitch the chains, and the netlist is stitched already: give the one from before scan insertion',
  ],
];

/** Most modes are known from the options. A stage that finds one out, as an encoder does restitching, asks again. */
export function checkModes(isActive: Partial<Record<Mode, boolean>>): void {
  const clash = EXCLUSIONS.find(([first, second]) => isActive[first] && isActive[second]);
  if (clash) throw new ScanpackError('usage', clash[2]);
}
