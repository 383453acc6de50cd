/** Which faults change a test's verdict, once the responses have been through a compactor. */
import { lowestOne } from '../base/bits.js';
import { type CubeSet, countCareBits } from '../patterns/cube-set.js';
import { Gate } from '../simulation/circuit.js';
import { LANES } from '../simulation/rails.js';
import type { ScanModel } from '../simulation/scan-model.js';
import { ErrorSimulator } from './error-simulator.js';
import { FaultStatus, type FaultTable, faultAt } from './fault-table.js';
import { grade, type ReportProgress } from './grade.js';
import { UNSAMPLED, type VerdictView } from './verdict-view.js';

/**
 * Ruling out aliasing takes every fault through every vector, so it is done up to this many nodes × vectors. That is
 * about half a second on the ISCAS circuits.
 */
const ALIASING_CHECK_LIMIT = 2 ** 21;

export interface VerdictGrading {
  /** `detected` where a known scan cell or output differs. */
  atCells: FaultTable;
  /** `detected` where the verdict changes. */
  atVerdict: FaultTable;
  /** False: the 32-bit signature is taken to keep every error that reaches it, which fails once in 2³² faults. */
  isAliasingChecked: boolean;
}

/** What one fault does to one window. */
interface WindowErrors {
  syndrome: number;
  hasWrongBit: boolean;
  /** A basis of the syndromes that the bits which it makes unknown can add. No two have the same highest bit. */
  doubts: number[] | undefined;
}

/** False when no node can be X, with or without a fault. */
export function hasUnknownValues({ graph }: ScanModel, vectors: CubeSet): boolean {
  return graph.types.includes(Gate.unknown) || countCareBits(vectors) < vectors.vectors * vectors.cells;
}

function reduce(syndrome: number, basis: readonly number[]): number {
  let rest = syndrome >>> 0;
  for (const member of basis) rest = Math.min(rest, (rest ^ member) >>> 0);
  return rest;
}

/** Takes faults through the vectors, and judges each window when it closes. */
class WindowGrader {
  /** By fault: 1 once a window surely shows it. */
  readonly shows: Uint8Array;
  /** By fault: 1 if it makes a parity unknown. */
  readonly isDoubtful: Uint8Array;
  /** By fault, summed over the closed windows. */
  readonly signatureErrors: Int32Array;
  private readonly simulator: ErrorSimulator;
  private readonly points: number;
  /** For the loaded vectors, at `32 × point + lane`. */
  private readonly windows: Int32Array;
  private readonly syndromes: Int32Array;
  /** By fault: its errors in the window that outlasts the loaded vectors. */
  private readonly carried: (WindowErrors | undefined)[];
  /** By window, for the fault in hand. */
  private readonly found: (WindowErrors | undefined)[];
  private readonly touched: number[] = [];

  constructor(
    model: ScanModel,
    private readonly faults: FaultTable,
    private readonly view: VerdictView,
    private readonly checksAliasing: boolean,
  ) {
    this.simulator = new ErrorSimulator(model);
    this.points = model.captured.length + model.outputs.length;
    this.windows = new Int32Array(LANES * this.points);
    this.syndromes = new Int32Array(LANES * this.points);
    this.shows = new Uint8Array(faults.size);
    this.isDoubtful = new Uint8Array(faults.size);
    this.signatureErrors = new Int32Array(faults.size);
    this.carried = Array(faults.size).fill(undefined);
    this.found = Array(view.windows + 1).fill(undefined);
  }

  async run(rows: number[], vectors: CubeSet, progress?: ReportProgress): Promise<void> {
    let left = rows;
    for (let first = 0; first < vectors.vectors && left.length > 0; first += LANES) {
      await progress?.(first / vectors.vectors);
      this.load(vectors, first);
      const opening = this.view.openAt(first);
      const lasting = first + LANES < vectors.vectors ? this.view.openAt(first + LANES) : UNSAMPLED;
      for (const fault of left) this.simulate(fault, opening, lasting);
      if (!this.checksAliasing) left = left.filter((fault) => !this.shows[fault]);
    }
  }

  private load(vectors: CubeSet, first: number): void {
    this.simulator.load(vectors, first);
    const [windows, syndromes] = [new Int32Array(this.points), new Int32Array(this.points)];
    for (let lane = 0; lane < Math.min(LANES, vectors.vectors - first); lane++) {
      this.view.describe(first + lane, windows, syndromes);
      for (let point = 0; point < this.points; point++) {
        this.windows[LANES * point + lane] = windows[point];
        this.syndromes[LANES * point + lane] = syndromes[point];
      }
    }
  }

  private simulate(fault: number, opening: number, lasting: number): void {
    const { found, touched, carried } = this;
    if (carried[fault]) {
      found[opening] = carried[fault];
      touched.push(opening);
      carried[fault] = undefined;
    }
    this.simulator.errorsOf(faultAt(this.faults, fault), this.onError);
    for (const window of touched) {
      const errors = found[window] as WindowErrors;
      found[window] = undefined;
      if (errors.hasWrongBit && this.view.keepsAll(window)) this.shows[fault] = 1;
      if (window === lasting) carried[fault] = errors;
      else this.close(fault, window, errors);
    }
    touched.length = 0;
  }

  private readonly onError = (point: number, wrong: number, unknown: number): void => {
    for (let left = wrong | unknown; left !== 0; left &= left - 1) {
      const lane = lowestOne(left);
      const syndrome = this.syndromes[LANES * point + lane];
      if (syndrome === 0) continue;
      const errors = this.errorsIn(this.windows[LANES * point + lane]);
      if ((wrong >>> lane) & 1) {
        errors.syndrome ^= syndrome;
        errors.hasWrongBit = true;
      } else {
        errors.doubts ??= [];
        const rest = reduce(syndrome, errors.doubts);
        if (rest !== 0) errors.doubts.push(rest);
      }
    }
  };

  private errorsIn(window: number): WindowErrors {
    let errors = this.found[window];
    if (!errors) {
      errors = { syndrome: 0, hasWrongBit: false, doubts: undefined };
      this.found[window] = errors;
      this.touched.push(window);
    }
    return errors;
  }

  private close(fault: number, window: number, { syndrome, doubts }: WindowErrors): void {
    if (doubts) this.isDoubtful[fault] = 1;
    if ((doubts ? reduce(syndrome, doubts) : syndrome) !== 0) this.shows[fault] = 1;
    if (this.checksAliasing) this.signatureErrors[fault] ^= this.view.signatureError(window, syndrome);
  }
}

/** `faults` has none detected yet. `vectors` are all that the test applies, in order. */
export async function gradeVerdict(
  model: ScanModel,
  faults: FaultTable,
  vectors: CubeSet,
  view: VerdictView,
  progress?: ReportProgress,
): Promise<VerdictGrading> {
  const isAliasingChecked = model.graph.size * vectors.vectors <= ALIASING_CHECK_LIMIT;
  const trustsCells = view.isLossless && !isAliasingChecked;
  const mayDoubt = hasUnknownValues(model, vectors);
  const share = trustsCells && !mayDoubt ? 1 : 0.5;
  const atCells = await grade(model, faults, vectors, progress && ((done) => progress(share * done)));
  if (share === 1) return { atCells, atVerdict: atCells, isAliasingChecked };

  const reachesCells = (fault: number): boolean => atCells.status[fault] === FaultStatus.detected;
  const rows = [...faults.status.keys()].filter((fault) => (reachesCells(fault) ? !trustsCells : mayDoubt));
  const grader = new WindowGrader(model, faults, view, isAliasingChecked);
  await grader.run(rows, vectors, progress && ((done) => progress(share + (1 - share) * done)));
  const status = atCells.status.slice();
  for (const fault of rows) {
    const isDoubtful = grader.isDoubtful[fault] === 1;
    const isAliased = isAliasingChecked && !isDoubtful && grader.signatureErrors[fault] === 0;
    if (grader.shows[fault] && !isAliased) status[fault] = FaultStatus.detected;
    else status[fault] = isDoubtful ? FaultStatus.possiblyDetected : FaultStatus.undetected;
  }
  return { atCells, atVerdict: { ...faults, status }, isAliasingChecked };
}
