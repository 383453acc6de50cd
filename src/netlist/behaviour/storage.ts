/**
 * Recognises a flip-flop or a latch in one bit of state, from how it answers a change of each input. A sequential UDP,
 * a state table, an `always` block and a loop of gates all come here.
 */
import type { CellFlipFlop, CellLatch, CellStorage } from '../cell.js';
import { and, constant, type Logic, not, or, type Trit, UNKNOWN, X } from '../logic.js';
import { logicOfTable, type Table } from './tables.js';

export interface Machine {
  state: string;
  inputs: Logic[];
  /** For messages. */
  inputNames: string[];
  /** The state after the input at `changed` has taken its value in `values`, coming from the other level. */
  step(values: Trit[], changed: number, state: Trit): Trit;
}

export type Recognised = { flipFlop: CellFlipFlop } | { latch: CellLatch } | { logic: Logic } | { refusal: string };

/** An input at a level. */
interface Literal {
  input: number;
  level: 0 | 1;
}

/** For each case, the state that its levels force. Bit n of a case's number is input n. */
type Forced = (Trit | undefined)[];

const LETTERS = 'LHX';
const holdsIn = (row: number, { input, level }: Literal): boolean => ((row >> input) & 1) === level;
const opposite = ({ input, level }: Literal): Literal => ({ input, level: level ? 0 : 1 });

class Recogniser {
  private readonly places: number[];
  private readonly rows: number[];
  /** By case, changed input and state. */
  private readonly steps: Trit[][][];
  private readonly forced: Forced;

  constructor(private readonly machine: Machine) {
    this.places = [...machine.inputs.keys()];
    this.rows = Array.from({ length: 2 ** this.places.length }, (_, row) => row);
    this.steps = this.rows.map((row) => {
      const values = this.places.map((input) => ((row >> input) & 1) as Trit);
      return this.places.map((input) => ([0, 1, X] as Trit[]).map((state) => machine.step(values, input, state)));
    });
    this.forced = this.findForced();
  }

  recognise(): Recognised {
    const { forced, machine } = this;
    if (forced.every((value) => value === X)) return { logic: UNKNOWN };
    if (!forced.includes(undefined))
      return {
        logic: this.logicUnder(
          [],
          this.forcedTable((value) => value ?? X),
        ),
      };
    const edges = this.literals().filter((edge) => this.changesState(edge));
    if (edges.length <= 1) return edges.length === 1 ? { flipFlop: this.flipFlop(edges[0]) } : { latch: this.latch() };
    const named = edges.map(({ input, level }) => `${machine.inputNames[input]} ${level ? 'rises' : 'falls'}`);
    return { refusal: `is no flip-flop or latch: its state can change when ${named.slice(0, 3).join(', and when ')}` };
  }

  private literals(): Literal[] {
    return this.places.flatMap((input): Literal[] => [
      { input, level: 1 },
      { input, level: 0 },
    ]);
  }

  /** The known states that each case can have, from an unknown start. */
  private findReachable(): Set<Trit>[] {
    const reachable = this.rows.map(() => new Set<Trit>());
    const waiting = this.rows.map((row): [number, Trit] => [row, X]);
    for (const [from, state] of waiting) {
      for (const input of this.places) {
        const row = from ^ (1 << input);
        const next = this.steps[row][input][state];
        if (next === X || reachable[row].has(next)) continue;
        reachable[row].add(next);
        waiting.push([row, next]);
      }
    }
    return reachable;
  }

  /** A case forces a state if every way into it gives that state, also where the state was unknown before. */
  private findForced(): Forced {
    const forced: Forced = this.findReachable().map(([first, second]) =>
      second === undefined ? (first ?? X) : undefined,
    );
    const fails = (row: number, trusted: boolean): boolean =>
      forced[row] !== undefined &&
      this.places.some((input) => {
        const before = trusted ? forced[row ^ (1 << input)] : undefined;
        return this.steps[row][input].some((next, state) => (before ?? state) === state && next !== forced[row]);
      });
    // If no case were free, the cases could vouch for each other, and a state that only sticks would seem forced.
    let failing = this.rows.filter((row) => fails(row, forced.includes(undefined)));
    for (; failing.length > 0; failing = this.rows.filter((row) => fails(row, true))) {
      for (const row of failing) forced[row] = undefined;
    }
    return forced;
  }

  private changesState(edge: Literal): boolean {
    return this.rows.some((row) => {
      if (this.forced[row] !== undefined || !holdsIn(row, edge)) return false;
      const before = this.forced[row ^ (1 << edge.input)];
      return [0, 1].some((state) => (before ?? state) === state && this.steps[row][edge.input][state] !== state);
    });
  }

  private logicOf({ input, level }: Literal): Logic {
    return level ? this.machine.inputs[input] : not(this.machine.inputs[input]);
  }

  /** The function of the other inputs, and of `more`, while the `fixed` ones have their levels. */
  private logicUnder(fixed: Literal[], table: Table, more: Logic[] = []): Logic {
    const inputs = [...this.machine.inputs, ...more];
    const free = [...inputs.keys()].filter((place) => !fixed.some(({ input }) => input === place));
    const values: Trit[] = inputs.map((_, place) => fixed.find(({ input }) => input === place)?.level ?? X);
    return logicOfTable(
      free.map((place) => inputs[place]),
      (given) => {
        for (const [at, place] of free.entries()) values[place] = given[at];
        return table(values);
      },
    );
  }

  /** An unknown input is given the value of its 0, which counts only if its 1 agrees. */
  private forcedTable(result: (forced: Trit | undefined) => Trit): Table {
    return (values) => result(this.forced[values.reduce<number>((row, value, at) => row | ((value & 1) << at), 0)]);
  }

  /** The one state that all these cases force, if there is one. */
  private forcedIn(rows: number[]): Trit | undefined {
    const [first, ...others] = new Set(rows.map((row) => this.forced[row]));
    return others.length === 0 ? first : undefined;
  }

  /** Inputs that clear or set by themselves, and the levels at which they are all idle. */
  private findOverrides(): { overrides: Omit<CellStorage, 'state'>; idle: Literal[] } | undefined {
    const forcing = this.literals().filter((literal) =>
      this.rows.every((row) => !holdsIn(row, literal) || this.forced[row] !== undefined),
    );
    const [clears, presets] = [0, 1].map((state) =>
      forcing.filter((literal) => {
        const alone = (row: number): boolean => forcing.every((other) => holdsIn(row, other) === (other === literal));
        return this.forcedIn(this.rows.filter(alone)) === state;
      }),
    );
    const [clearOnly, presetOnly, both] = ['10', '01', '11'].map((wanted) =>
      this.rows.filter(
        (row) => [clears, presets].map((all) => Number(all.some((one) => holdsIn(row, one)))).join('') === wanted,
      ),
    );
    const whenBoth = both.length > 0 ? this.forcedIn(both) : X;
    const gives = (rows: number[], state: Trit): boolean => rows.every((row) => this.forced[row] === state);
    if (whenBoth === undefined || !gives(clearOnly, 0) || !gives(presetOnly, 1)) return undefined;
    const [clear, preset] = [clears, presets].map((all) =>
      all.length > 0 ? or(...all.map((literal) => this.logicOf(literal))) : undefined,
    );
    return { overrides: { clear, preset, whenBoth: [LETTERS[whenBoth]] }, idle: [...clears, ...presets].map(opposite) };
  }

  private flipFlop(edge: Literal): CellFlipFlop {
    const { state, step } = this.machine;
    let found = this.findOverrides();
    const isIdle = (row: number): boolean => found?.idle.every((literal) => holdsIn(row, literal)) ?? true;
    if (!found || this.rows.some((row) => isIdle(row) && this.forced[row] !== undefined)) {
      const [clear, preset] = [0, 1].map((level) =>
        this.logicUnder(
          [],
          this.forcedTable((value) => (value === level || value === X ? 1 : 0)),
        ),
      );
      found = { overrides: { clear, preset, whenBoth: ['X'] }, idle: [] };
    }
    const atEdge: Table = (values) => step(values.slice(0, -1), edge.input, values[values.length - 1]);
    const next = this.logicUnder([edge, ...found.idle], atEdge, [state]);
    return { state, ...found.overrides, clock: this.logicOf(edge), next };
  }

  private latch(): CellLatch {
    const { overrides, idle = [] } = this.findOverrides() ?? {};
    const open = this.rows.filter((row) => this.forced[row] !== undefined && idle.every((one) => holdsIn(row, one)));
    const { state, step } = this.machine;
    if (open.length === 0) return { state, ...overrides, enable: constant(false), data: constant(false) };
    const needed = this.literals().filter((literal) => open.every((row) => holdsIn(row, literal)));
    const gates = needed.filter(({ input }) => !idle.some((literal) => literal.input === input));
    if (gates.length > 0 && open.length === 2 ** (this.places.length - needed.length)) {
      const forcedState = this.forcedTable((value) => value ?? X);
      const whenOpen: Table = (values) => (values.includes(X) ? step(values, gates[0].input, X) : forcedState(values));
      const enable = and(...gates.map((literal) => this.logicOf(literal)));
      return { state, ...overrides, enable, data: this.logicUnder(needed, whenOpen) };
    }
    const enable = this.logicUnder(
      idle,
      this.forcedTable((value) => (value === undefined ? 0 : 1)),
    );
    return {
      state,
      ...overrides,
      enable,
      data: this.logicUnder(
        idle,
        this.forcedTable((value) => value ?? 0),
      ),
    };
  }
}

export function recogniseStorage(machine: Machine): Recognised {
  return new Recogniser(machine).recognise();
}
