/** Gives flip-flops their scan path: a scan cell of the library, gates before their own pins, or a branch in Verilog. */
import { counted } from '../../base/numbers.js';
import type { Cell } from '../../netlist/cell.js';
import type { Always, Instance, ProceduralStatement, VerilogExpression } from '../../netlist/design.js';
import { yosysCell } from '../../netlist/yosys-cells.js';
import { asynchronousBranches, statementsIn } from '../editing/always-blocks.js';
import { mapLeaves } from '../editing/bits.js';
import type { CellMatch } from '../editing/cell-match.js';
import { inputNumber, type Part, type StoredBit, type Terminal } from '../editing/part.js';
import type { Scope } from '../editing/scope.js';
import { connectInput, readInput, readOutput } from '../editing/terminals.js';
import type { TestClocking } from '../rules/clocks.js';
import type { Repair } from '../rules/repair.js';
import type { TestPoint } from '../rules/test-points.js';
import type { Condition } from '../rules/test-signals.js';
import { storedName } from './excluded-cells.js';
import type { ChainCell, PathStage } from './scan-types.js';

/** A flip-flop that waits for its place in a chain. */
export interface Unstitched {
  cell: ChainCell;
  scope: Scope;
  /** What it holds. */
  output: VerilogExpression;
  /** The signal on its clock pin, and the level that the active edge leads to. */
  clock: VerilogExpression;
  clockLevel: boolean;
  /** Gives the stages from `scanIn` to `output`, if they are all cells. */
  stitch(scanIn: VerilogExpression): PathStage[] | undefined;
}

type Block = Extract<ProceduralStatement, { kind: 'block' }>;
type ShiftBranch = Extract<ProceduralStatement, { kind: 'if' }> & { whenTrue: Block };

const load = (target: VerilogExpression, value: VerilogExpression): ProceduralStatement => ({
  kind: 'assign',
  target,
  value,
  blocking: false,
});
const pinName = (terminal: Terminal): string =>
  terminal.at !== 'connection' ? '' : terminal.width > 1 ? `${terminal.pin}[${terminal.bit}]` : String(terminal.pin);

function joinStages(...lists: (PathStage[] | undefined)[]): PathStage[] | undefined {
  return lists.includes(undefined) ? undefined : (lists as PathStage[][]).flat();
}

export class ScanCells {
  /** The scan cells whose own scan pins were in use already. */
  stitchedBefore = 0;
  private readonly scanCells = new Map<Cell, CellMatch | undefined>();
  private readonly shiftBranches = new Map<Part, ShiftBranch>();
  private readonly enhancedBits = new Map<Part, number>();
  private readonly heldPins = new Set<number>();
  /** How many flip-flops of each type were changed in each way. */
  private readonly tally = new Map<string, Map<string, number>>();
  private readonly plainFlipFlop = yosysCell('$_DFF_P_') as Cell;

  constructor(private readonly repair: Repair) {}

  /** One that `isEnhanced` also takes its scan-in at a launch. */
  ofDesign(part: Part, bit: StoredBit, { isRising, domain }: TestClocking, isEnhanced = false): Unstitched {
    const { shift, shiftOrLaunch } = this.repair.signals;
    const loads = isEnhanced ? shiftOrLaunch : shift;
    if (isEnhanced) this.enhancedBits.set(part, (this.enhancedBits.get(part) ?? 0) + 1);
    const { scope } = part;
    const shown = readOutput({ part, place: bit.output });
    const output = bit.isOutputInverted ? this.repair.gates.not(scope, shown, 'state') : shown;
    const edge = isRising === bit.clock.level ? 'rising' : 'falling';
    return {
      cell: { name: storedName(part, bit), edge, clock: domain, isAdded: false },
      scope,
      output,
      clock: readInput({ part, place: bit.clock.place }),
      clockLevel: bit.clock.level,
      stitch: (scanIn) => {
        if (!part.kind.cell) return this.addShiftBranch(part, shown, scanIn, isEnhanced);
        const stages = this.replace(part, bit, scanIn, loads) ?? this.steer(part, bit, scanIn, loads);
        return joinStages(stages, this.stagesBetween(scope, shown, output));
      },
    };
  }

  ofTestPoint({ scope, state, data }: TestPoint): Unstitched {
    const { gates, signals } = this.repair;
    const scanCell = this.scanCellFor(this.plainFlipFlop);
    const match = scanCell ?? gates.match('DFF_P');
    const name = match ? scope.addedName('point_reg') : state.name;
    const clock = signals.clock(scope);
    const stitch = (scanIn: VerilogExpression): PathStage[] | undefined => {
      const { scan } = match ?? {};
      const next = scan ? data : gates.choose(scope, signals.shift(scope), data, scanIn, scope.addWire('next'));
      if (!match) {
        gates.addAlways(scope, clock, load(state, next));
        return undefined;
      }
      const scanPins = scan && { [scan.enable]: signals.shift(scope, scan.level), [scan.input]: scanIn };
      const { output } = gates.addCell(scope, match, { C: clock, D: next, ...scanPins }, 'Q', state, name);
      const stage = { instance: [...scope.path, name], input: scan?.input ?? (match.pins.get('D') as string), output };
      return joinStages(scan ? [] : this.stagesBetween(scope, scanIn, next), [stage]);
    };
    const cell: ChainCell = { name: scope.nameOf(name), edge: 'rising', clock: signals.pins.testClock, isAdded: true };
    return { cell, scope, output: state, clock, clockLevel: true, stitch };
  }

  /** The added cells that lead from one signal to another. */
  stagesBetween(scope: Scope, from: VerilogExpression, to: VerilogExpression): PathStage[] | undefined {
    if (from === to) return [];
    const cell = this.repair.gates.added.get(to);
    // The scan path is the last of a gate's data inputs, and the newest of the added gates.
    for (const [input, value] of cell?.inputs.toSorted(([, a], [, b]) => Number(b === from) - Number(a === from)) ??
      []) {
      const before = this.stagesBetween(scope, from, value);
      if (cell && before) return [...before, { instance: [...scope.path, cell.name], input, output: cell.output }];
    }
    return undefined;
  }

  recordChanges(): void {
    for (const [subject, ways] of this.tally) {
      for (const [way, count] of ways)
        this.repair.changes.push({ rule: 'scan', subject, text: `${counted(count, 'flip-flop')} ${way}` });
    }
  }

  private record(subject: string, way: string): void {
    const ways = this.tally.get(subject) ?? new Map<string, number>();
    this.tally.set(subject, ways.set(way, (ways.get(way) ?? 0) + 1));
  }

  private scanCellFor(cell: Cell, type?: string): CellMatch | undefined {
    if (!this.scanCells.has(cell)) {
      const isScanCell = cell.flipFlops.some(({ scanIn }) => scanIn !== undefined);
      this.scanCells.set(cell, isScanCell ? undefined : this.repair.gates.finder.findScanCell(cell, type));
    }
    return this.scanCells.get(cell);
  }

  /** Undefined if the library has no scan cell for it. Its terminals no longer fit the instance afterwards. */
  private replace(
    { scope, index, kind }: Part,
    bit: StoredBit,
    scanIn: VerilogExpression,
    loads: Condition,
  ): PathStage[] | undefined {
    const { gates } = this.repair;
    const instance = scope.editItem<Instance>(index);
    const match = this.scanCellFor(kind.cell as Cell, instance.type);
    if (!match?.scan) return undefined;
    const { type, pins, scan } = match;
    this.record(instance.type, `replaced by ${type}`);
    gates.count(instance.type, -1);
    gates.count(type, 1);
    instance.type = type;
    for (const connection of instance.connections)
      connection.pin = pins.get(connection.pin as string) ?? connection.pin;
    instance.connections.push(
      { pin: scan.input, value: scanIn },
      { pin: scan.enable, value: loads(scope, scan.level) },
    );
    return [
      {
        instance: [...scope.path, instance.name],
        input: scan.input,
        output: pins.get(pinName(kind.outputs[bit.output])) as string,
      },
    ];
  }

  /** Puts gates before the cell's own pins. The tied pins of a scan cell that is not stitched yet need none. */
  private steer(part: Part, bit: StoredBit, scanIn: VerilogExpression, loads: Condition): PathStage[] | undefined {
    const { nets, gates, signals } = this.repair;
    const { scope, kind, inputs } = part;
    const { type, name } = scope.module.items[part.index] as Instance;
    const held = [...bit.drives].filter(([, drive]) => drive === 'low' || drive === 'high');
    const isIdle = ([place, drive]: (typeof held)[number]): boolean =>
      inputs[place] < 0 ? drive === 'high' : nets.levelOf(inputs[place]) === (drive === 'low');
    const isScanCell = kind.cell?.flipFlops.every((flop) => flop.scanIn !== undefined);
    const isSpareScanCell = isScanCell && held.length === 1 && bit.drives.size === 2 && isIdle(held[0]);
    if (isScanCell && !isSpareScanCell) this.stitchedBefore++;
    const paths: (PathStage[] | undefined)[] = [];
    for (const [place, drive] of bit.drives) {
      const pin = { part, place };
      if (drive === 'low' || drive === 'high') {
        const level = drive === 'high';
        if (this.heldPins.has(inputNumber(pin)) || nets.levelOf(inputs[place]) === level) continue;
        this.heldPins.add(inputNumber(pin));
        connectInput(
          pin,
          isIdle([place, drive]) ? loads(scope, level) : signals.force(scope, readInput(pin), level, loads, 'held'),
        );
        continue;
      }
      const shifted = drive === 'scanIn' ? scanIn : gates.not(scope, scanIn, 'scan_n');
      const next = isSpareScanCell
        ? shifted
        : gates.choose(scope, loads(scope), readInput(pin), shifted, scope.addWire('next'));
      connectInput(pin, next);
      const stage = {
        instance: [...scope.path, name],
        input: pinName(kind.inputs[place]),
        output: pinName(kind.outputs[bit.output]),
      };
      paths.push(joinStages(this.stagesBetween(scope, scanIn, next), [stage]));
    }
    this.record(type, isSpareScanCell ? 'stitched by their own scan pins' : 'given a multiplexer');
    return paths.length === 1 && kind.bits?.length === 1 ? paths[0] : undefined;
  }

  /** The branch goes after the asynchronous ones, and before all that the block does on its clock. */
  private addShiftBranch(
    part: Part,
    register: VerilogExpression,
    scanIn: VerilogExpression,
    isEnhanced: boolean,
  ): undefined {
    const { shift, shiftOrLaunch } = this.repair.signals;
    // The branch then serves the launch too, and saves each register a multiplexer.
    const areAllEnhanced = this.enhancedBits.get(part) === part.kind.bits?.length;
    let branch = this.shiftBranches.get(part);
    if (!branch) {
      const block = part.scope.editItem<Always>(part.index);
      // An x that a register is given is a value that nobody cares about, and would be unknown in the response.
      for (const statement of statementsIn(block.body)) {
        if (statement.kind === 'assign') statement.value = mapLeaves(statement.value, withZerosForUnknowns);
      }
      const last = asynchronousBranches(block).at(-1);
      const whenFalse = last ? last.whenFalse : block.body;
      branch = {
        kind: 'if',
        condition: (areAllEnhanced ? shiftOrLaunch : shift)(part.scope),
        whenTrue: { kind: 'block', statements: [] },
        whenFalse,
      };
      this.shiftBranches.set(part, branch);
      if (last) last.whenFalse = branch;
      else block.body = branch;
    }
    branch.whenTrue.statements.push(load(register, scanIn));
    if (isEnhanced && !areAllEnhanced) {
      const condition = this.repair.signals.launch(part.scope);
      const launch: ProceduralStatement = { kind: 'if', condition, whenTrue: load(register, scanIn) };
      const own = branch.whenFalse;
      branch.whenFalse = {
        kind: 'block',
        statements: [...(own?.kind === 'block' ? own.statements : own ? [own] : []), launch],
      };
    }
    this.repair.gates.plainCount++;
    this.record('always', 'given a branch that shifts');
    return undefined;
  }
}

function withZerosForUnknowns(leaf: VerilogExpression): VerilogExpression {
  if (leaf.kind !== 'constant') return leaf;
  return {
    ...leaf,
    bits: leaf.bits.map((bit) => (bit === '1' ? bit : '0')),
    padding: leaf.padding === '1' ? '1' : '0',
  };
}
