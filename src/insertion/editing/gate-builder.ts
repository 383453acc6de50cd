/** Adds gates and storage: the library's cells where it has them, and else plain Verilog. */
import type { Cell } from '../../netlist/cell.js';
import type {
  Connection,
  Design,
  Instance,
  ProceduralStatement,
  VerilogExpression,
  WireReference,
} from '../../netlist/design.js';
import { not } from '../../netlist/logic.js';
import { supplyLevelOf } from '../../netlist/physical-cells.js';
import { yosysCell } from '../../netlist/yosys-cells.js';
import { literal } from './bits.js';
import { CellFinder, type CellMatch } from './cell-match.js';
import type { Part } from './part.js';
import { type Scope, Signal } from './scope.js';

/** Yosys's cells serve to say what is wanted. Their inputs are A, B and S, in that order. */
type GateName = 'NOT' | 'AND' | 'OR' | 'XOR' | 'MUX' | 'NAND' | 'NOR' | 'XNOR' | 'NMUX';
const INVERSES: Partial<Record<GateName, GateName>> = { AND: 'NAND', OR: 'NOR', XOR: 'XNOR', MUX: 'NMUX' };
const OPERATORS: Partial<Record<GateName, string>> = { AND: '&', OR: '|', XOR: '^' };

/** An added instance, with what its pins are connected to. */
export interface AddedCell {
  name: string;
  inputs: [pin: string, value: VerilogExpression][];
  output: string;
}

const instanceOf = ({ scope, index }: Part): Instance => scope.original.items[index] as Instance;
const suppliesOf = (part: Part): Connection[] =>
  instanceOf(part).connections.filter(({ pin = '', value }) => value && supplyLevelOf(pin) !== undefined);

export class GateBuilder {
  readonly finder: CellFinder;
  /** By the expression that each drives. */
  readonly added = new Map<VerilogExpression, AddedCell>();
  /** How many more there are of each library cell. */
  readonly cellCounts = new Map<string, number>();
  /** Gates and storage in plain Verilog. */
  plainCount = 0;
  private readonly matches = new Map<string, CellMatch | undefined>();
  /** For each scope that has library cells, one whose supplies the added cells share. */
  private readonly neighbours = new Map<Scope, Part>();
  private readonly supplies = new Map<Part, [string, Signal][]>();

  constructor({ library, modules, blackBoxes }: Design, parts: Part[]) {
    for (const part of parts) {
      const { scope, kind } = part;
      if (
        !kind.cell ||
        kind.role === 'box' ||
        kind.cell.isReserved ||
        kind.outputs.length === 0 ||
        this.neighbours.has(scope)
      )
        continue;
      if (library.has(instanceOf(part).type)) this.neighbours.set(scope, part);
    }
    const [typical] = this.neighbours.values();
    const isUsable = (type: string, { ignored }: Cell): boolean =>
      !modules.get(type)?.items.length &&
      !blackBoxes?.has(type) &&
      ignored.every((pin) => typical.kind.cell?.ignored.includes(pin));
    this.finder = new CellFinder(typical ? library : new Map(), isUsable);
  }

  count(type: string, change: number): void {
    this.cellCounts.set(type, (this.cellCounts.get(type) ?? 0) + change);
  }

  not(scope: Scope, value: VerilogExpression, purpose: string): VerilogExpression {
    return this.gate('NOT', scope, [value], scope.addWire(purpose));
  }

  combine(
    name: 'AND' | 'OR' | 'XOR',
    scope: Scope,
    one: VerilogExpression,
    other: VerilogExpression,
    purpose: string,
  ): VerilogExpression {
    return this.gate(name, scope, [one, other], scope.addWire(purpose));
  }

  /** Drives `output`. */
  choose(
    scope: Scope,
    select: VerilogExpression,
    whenLow: VerilogExpression,
    whenHigh: VerilogExpression,
    output: VerilogExpression,
  ): VerilogExpression {
    return this.gate('MUX', scope, [whenLow, whenHigh, select], output);
  }

  /** Open while `enable` is at `level`. */
  latch(
    scope: Scope,
    data: VerilogExpression,
    enable: VerilogExpression,
    level: boolean,
    purpose: string,
  ): WireReference {
    const output = scope.addWire(purpose);
    const [same, opposite] = [level, !level].map((open) => this.match(`DLATCH_${open ? 'P' : 'N'}`));
    const match = same ?? opposite;
    if (match) {
      this.addCell(
        scope,
        match,
        { D: data, E: same ? enable : this.not(scope, enable, `${purpose}_enable`) },
        'Q',
        output,
      );
    } else {
      const condition: VerilogExpression = level ? enable : { kind: 'unary', operator: '!', operand: enable };
      this.addAlways(scope, undefined, {
        kind: 'if',
        condition,
        whenTrue: { kind: 'assign', target: output, value: data, blocking: false },
      });
    }
    return output;
  }

  /** Drives a 1 while `enable` is high, and else floats. */
  driveWhen(scope: Scope, enable: VerilogExpression, output: VerilogExpression): void {
    const high = yosysCell('$_TBUF_') as Cell;
    const low = { ...high, outputs: [{ ...high.outputs[0], threeState: not(high.outputs[0].threeState ?? '') }] };
    const direct = this.finder.find(high);
    const match = direct ?? this.finder.find(low);
    if (match)
      this.addCell(scope, match, { A: enable, E: direct ? enable : this.not(scope, enable, 'float') }, 'Y', output);
    else this.addPlain(scope, output, { kind: 'choice', condition: enable, whenTrue: enable, whenFalse: literal('z') });
  }

  /** The library's cell that works like Yosys's `$_name_`. */
  match(name: string): CellMatch | undefined {
    if (!this.matches.has(name)) this.matches.set(name, this.finder.find(yosysCell(`$_${name}_`) as Cell));
    return this.matches.get(name);
  }

  /** `inputs` and `outputPin` go by the pins of the wanted cell, or else by the cell's own. */
  addCell(
    scope: Scope,
    { type, pins }: CellMatch,
    inputs: Record<string, VerilogExpression>,
    outputPin: string,
    output: VerilogExpression,
    name?: string,
  ): AddedCell {
    const cell: AddedCell = {
      name: name ?? scope.addedName('cell'),
      inputs: Object.entries(inputs).map(([pin, value]) => [pins.get(pin) ?? pin, value]),
      output: pins.get(outputPin) as string,
    };
    const signals = [...cell.inputs, [cell.output, output] as const].map(([pin, value]) => ({ pin, value }));
    const connections = [...signals, ...this.suppliesIn(scope)];
    scope.edit().items.push({ kind: 'instance', type, name: cell.name, connections });
    this.added.set(output, cell);
    this.count(type, 1);
    return cell;
  }

  addAlways(scope: Scope, clock: VerilogExpression | undefined, body: ProceduralStatement): void {
    scope.edit().items.push({ kind: 'always', edges: clock ? [{ rising: true, signal: clock }] : [], body });
    this.plainCount++;
  }

  private suppliesIn(scope: Scope): Connection[] {
    const [first] = this.neighbours.values();
    const neighbour = this.neighbours.get(scope) ?? first;
    const supplies =
      this.supplies.get(neighbour) ??
      suppliesOf(neighbour).map(({ pin = '', value }): [string, Signal] => [
        pin,
        new Signal(neighbour.scope, value as VerilogExpression, pin),
      ]);
    this.supplies.set(neighbour, supplies);
    return supplies.map(([pin, signal]) => ({ pin, value: signal.in(scope) }));
  }

  private addPlain(scope: Scope, output: VerilogExpression, value: VerilogExpression): void {
    scope.assign(output, value);
    this.plainCount++;
  }

  private gate(
    name: GateName,
    scope: Scope,
    inputs: VerilogExpression[],
    output: VerilogExpression,
  ): VerilogExpression {
    const match = this.match(name);
    const [a, b, select] = inputs;
    if (match)
      this.addCell(scope, match, Object.fromEntries(inputs.map((value, at) => ['ABS'[at], value])), 'Y', output);
    else if (name !== 'NOT' && this.match('NOT') && this.match('NAND')) this.compose(name, scope, inputs, output);
    else if (name === 'NOT') this.addPlain(scope, output, { kind: 'unary', operator: '~', operand: a });
    else if (name === 'MUX')
      this.addPlain(scope, output, { kind: 'choice', condition: select, whenTrue: b, whenFalse: a });
    else this.addPlain(scope, output, { kind: 'chain', operator: OPERATORS[name] as string, operands: inputs });
    return output;
  }

  /** From the inverse gate, or else from NANDs. */
  private compose(name: GateName, scope: Scope, inputs: VerilogExpression[], output: VerilogExpression): void {
    const inner = (gate: GateName, ...values: VerilogExpression[]): VerilogExpression =>
      this.gate(gate, scope, values, scope.addWire('net'));
    const inverse = INVERSES[name] as GateName;
    const [a, b, select] = inputs;
    if (this.match(inverse)) this.gate('NOT', scope, [inner(inverse, ...inputs)], output);
    else if (name === 'OR') this.gate('NAND', scope, [inner('NOT', a), inner('NOT', b)], output);
    else if (name === 'XOR') this.gate('MUX', scope, [a, inner('NOT', a), b], output);
    else this.gate('NAND', scope, [inner('NAND', a, inner('NOT', select)), inner('NAND', b, select)], output);
  }
}
