/** The timing of Liberty cells, as tables over slew and load. Times are in ns and capacitances in pF. */
import { bundlesOf, pinNames } from '../../netlist/liberty/bundles.js';
import { type Group, groupsOf, parseLibraries, textOf, type Value } from '../../netlist/liberty/groups.js';
import { pinsOf } from '../../netlist/liberty/pins.js';
import { startsAsVerilog } from '../../netlist/verilog/lexer.js';
import { quoted } from '../../text/quoting.js';
import { readSource } from '../../text/source.js';
import { LEVELS, type Pair } from './cell-delays.js';
import { nanosecondsOf } from './time-units.js';

/** A delay or a slew takes the input's slew and the load. A setup time takes the clock's slew and the data's. */
export type Table = (first: number, second: number) => number;

export interface TableArc {
  from: string;
  to: string;
  cause: number;
  effect: number;
  delay: Table;
  slew?: Table;
}

export interface SetupTable {
  pin: string;
  level: number;
  clock: string;
  clockLevel: number;
  time: Table;
}

/** In pF and kΩ, so that their product is in ns. */
export interface Wire {
  capacitance: number;
  resistance: number;
}

export interface CellTables {
  loads: Map<string, Pair>;
  arcs: TableArc[];
  setups: SetupTable[];
  /** The library's estimate of a wire with so many readers. */
  wireLoad?: (fanout: number) => Wire;
}

const DELAYS = ['cell_fall', 'cell_rise'];
const SLEWS = ['fall_transition', 'rise_transition'];
const CONSTRAINTS = ['fall_constraint', 'rise_constraint'];
const TIMING_GROUPS = ['timing', 'lu_table_template', 'wire_load', ...DELAYS, ...SLEWS, ...CONSTRAINTS];

const VARIABLES = new Map([
  ['input_net_transition', { argument: 0, isTime: true }],
  ['total_output_net_capacitance', { argument: 1, isTime: false }],
  ['related_pin_transition', { argument: 0, isTime: true }],
  ['constrained_pin_transition', { argument: 1, isTime: true }],
]);

function numbersOf({ source }: Group, values: Value[] = []): number[] {
  return values.flatMap(({ text, offset }) =>
    (text.match(/[^\s,\\]+/g) ?? []).map((word) => {
      if (Number.isFinite(Number(word))) return Number(word);
      throw source.error(offset, `${quoted(word)} is not a number`);
    }),
  );
}

const numberOf = (group: Group, attribute: string): number | undefined =>
  numbersOf(group, group.attributes.get(attribute))[0];

/** The first of the two points to go by, and the second one's weight. Beyond the ends, the line goes on. */
function locate(points: number[], value: number): [number, number] {
  let at = 0;
  while (at < points.length - 2 && value > points[at + 1]) at++;
  return [at, points.length < 2 ? 0 : (value - points[at]) / (points[at + 1] - points[at])];
}

class Library {
  private readonly nanoseconds: number;
  private readonly picofarads: number;
  private readonly templates: Map<string, Group>;

  constructor(private readonly group: Group) {
    const { source, attributes, offset } = group;
    const nanoseconds = nanosecondsOf(textOf(group, 'time_unit') ?? '1ns');
    if (!nanoseconds) throw source.error(attributes.get('time_unit')?.[0].offset, 'expected a time, such as 1ns');
    const [count, unit] = attributes.get('capacitive_load_unit') ?? [];
    this.nanoseconds = nanoseconds;
    this.picofarads = count ? Number(count.text) * (/^ff$/i.test(unit?.text) ? 1e-3 : 1) : 1;
    if (!(this.picofarads > 0)) throw source.error(count?.offset ?? offset, 'expected a number and pf or ff');
    this.templates = new Map(groupsOf(group, 'lu_table_template').map((each) => [each.names[0], each]));
  }

  tablesOf(cell: Group): CellTables {
    const tables: CellTables = { loads: new Map(), arcs: [], setups: [], wireLoad: this.wireLoad() };
    const bundles = bundlesOf(cell, groupsOf(this.group, 'type'));
    for (const pin of pinsOf(cell, bundles)) {
      const fallback = textOf(pin, 'direction') === 'output' ? 0 : numberOf(this.group, 'default_input_pin_cap');
      const load = (edge: string): number =>
        this.picofarads * (numberOf(pin, `${edge}_capacitance`) ?? numberOf(pin, 'capacitance') ?? fallback ?? 0);
      tables.loads.set(pin.name, [load('fall'), load('rise')]);
    }
    const members = (name: string): string[] => bundles.find(({ group }) => group.names[0] === name)?.members ?? [name];
    const buses = bundles.map(({ group }) => group);
    for (const owner of [...buses, ...[cell, ...buses].flatMap((parent) => groupsOf(parent, 'pin'))]) {
      for (const timing of groupsOf(owner, 'timing')) {
        const related = (textOf(timing, 'related_pin')?.match(/\S+/g) ?? []).flatMap(members);
        for (const pin of pinNames(owner).flatMap(members))
          for (const from of related) this.add(tables, timing, from, pin);
      }
    }
    return tables;
  }

  private add({ arcs, setups }: CellTables, timing: Group, from: string, pin: string): void {
    const [type = 'combinational', sense] = [textOf(timing, 'timing_type'), textOf(timing, 'timing_sense')];
    const edge = type.includes('rising') ? 1 : type.includes('falling') ? 0 : undefined;
    for (const effect of LEVELS) {
      const time = /^(setup|recovery)_/.test(type) ? this.table(timing, CONSTRAINTS[effect]) : undefined;
      if (time) setups.push({ pin, level: effect, clock: from, clockLevel: edge ?? 1, time });
      const delay = this.table(timing, DELAYS[effect]);
      if (!delay) continue;
      // The sense of a three-state arc tells the enable's edge, whichever way the output goes.
      const follows = type.startsWith('three_state') ? Number(type.includes('enable')) : effect;
      const unate = sense === 'positive_unate' ? follows : sense === 'negative_unate' ? 1 - follows : undefined;
      const slew = this.table(timing, SLEWS[effect]);
      for (const cause of LEVELS)
        if (cause === (edge ?? unate ?? cause)) arcs.push({ from, to: pin, cause, effect, delay, slew });
    }
  }

  private table(timing: Group, kind: string): Table | undefined {
    const [table] = groupsOf(timing, kind);
    if (!table) return undefined;
    const { source, offset, names, attributes } = table;
    const template = this.templates.get(names[0]);
    if (!template && names[0] !== 'scalar') throw source.error(offset, `there is no template ${names[0]}`);
    const axes = [1, 2, 3].flatMap((place) => {
      const name = template && textOf(template, `variable_${place}`);
      if (name === undefined) return [];
      const variable = VARIABLES.get(name);
      if (!variable || place > 2)
        throw source.error(offset, `tables over ${name} are not read: give --sdf`, 'unsupported');
      const given = numbersOf(table, attributes.get(`index_${place}`) ?? template?.attributes.get(`index_${place}`));
      if (given.length === 0 || given.some((point, at) => at > 0 && point <= given[at - 1])) {
        throw source.error(offset, `index_${place} of this table must have rising numbers`);
      }
      const unit = variable.isTime ? this.nanoseconds : this.picofarads;
      return { argument: variable.argument, points: given.map((point) => point * unit) };
    });
    const [rows, columns] = [0, 1].map((place) => axes[place] ?? { argument: 0, points: [0] });
    const values = numbersOf(table, attributes.get('values')).map((value) => value * this.nanoseconds);
    const width = columns.points.length;
    if (values.length !== rows.points.length * width) {
      throw source.error(
        offset,
        `this table has ${values.length} values, and its indices ask for ${rows.points.length * width}`,
      );
    }
    return (first, second) => {
      const [row, down] = locate(rows.points, rows.argument ? second : first);
      const [column, across] = locate(columns.points, columns.argument ? second : first);
      const along = (at: number): number => values[at] + (across && across * (values[at + 1] - values[at]));
      const upper = along(row * width + column);
      return upper + (down && down * (along((row + 1) * width + column) - upper));
    };
  }

  private wireLoad(): CellTables['wireLoad'] {
    const name = textOf(this.group, 'default_wire_load');
    const model = groupsOf(this.group, 'wire_load').find(({ names }) => names[0] === name);
    const listed = model ? numbersOf(model, model.attributes.get('fanout_length')) : [];
    if (!model || listed.length === 0 || listed.length % 2 > 0) return undefined;
    const [fanouts, lengths] = LEVELS.map((place) => listed.filter((_, at) => at % 2 === place));
    const [slope, capacitance, resistance] = ['slope', 'capacitance', 'resistance'].map(
      (attribute) => numberOf(model, attribute) ?? 0,
    );
    const unit = textOf(this.group, 'pulling_resistance_unit') ?? '1kohm';
    const kilohms = (Number.parseFloat(unit) || 1) * (/kohm/i.test(unit) ? 1 : 1e-3);
    return (fanout) => {
      const within = Math.min(Math.max(fanout, fanouts[0]), fanouts[fanouts.length - 1]);
      const [at, weight] = locate(fanouts, within);
      const listedLength = lengths[at] + (weight && weight * (lengths[at + 1] - lengths[at]));
      const length = Math.max(0, listedLength + slope * (fanout - within));
      return { capacitance: length * capacitance * this.picofarads, resistance: length * resistance * kilohms };
    };
  }
}

/** For the cells named in `types`. Where several libraries have one, the first counts. Verilog models are passed over. */
export async function readCellTables(files: string[], types: ReadonlySet<string>): Promise<Map<string, CellTables>> {
  const tables = new Map<string, CellTables>();
  for (const file of files) {
    const source = await readSource(file);
    for (const group of startsAsVerilog(source) ? [] : parseLibraries(source, TIMING_GROUPS)) {
      const library = new Library(group);
      for (const cell of groupsOf(group, 'cell')) {
        const [name] = cell.names;
        if (types.has(name) && !tables.has(name)) tables.set(name, library.tablesOf(cell));
      }
    }
  }
  return tables;
}
