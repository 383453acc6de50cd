/** Reads from SDC files which paths are not timed to one cycle, and when the ports change and are needed. */
import { editDistance } from '../../base/spelling.js';
import { readSource } from '../../text/source.js';
import { nanosecondsOf } from '../delays/time-units.js';
import type { Stage } from '../named-paths.js';
import { type PlacedCells, plainName } from '../placed-cells.js';
import { type Arguments, Evaluator, type Query } from './arguments.js';
import { DesignObjects, type Role } from './objects.js';
import { type Command, parseTcl, type Word } from './tcl.js';

export interface Constraints {
  paths: Stage[][];
  /** In ns, by the port's node. */
  inputDelays: Map<number, number>;
  outputDelays: Map<number, number>;
  /** The names of the commands that were passed over. */
  unread: Set<string>;
}

const NAMES_PATHS = /set_false_path|set_multicycle_path|set_clock_groups/;
/** These run other commands. */
const CONTROL = /^(if|for|foreach\w*|while|proc|switch|catch|eval|lappend|append|incr)$/;
/** Any other such command would be a misspelt one, or the user's own. */
const KNOWN = /^(set_|create_|group_path|current_design|puts|echo|report_|check_|remove_|unset)/;

const READ = [
  ...['set_false_path', 'set_multicycle_path', 'set_clock_groups', 'set_input_delay', 'set_output_delay'],
  ...['set_units', 'create_clock', 'create_generated_clock'],
];

/** Or cut short, which some timing tools accept. No other command of SDC is within two letters of one that is read. */
const isMisspelt = (name: string): boolean =>
  /^set_(fa|mu)/.test(name) ||
  READ.some((read) => (name.includes('_') && read.startsWith(name)) || editDistance(name.slice(0, 40), read) <= 2);

const has = ({ options }: Arguments, name: string): boolean => options.some((option) => option.name === name);
const valuesOf = ({ options }: Arguments, name: RegExp): Word[] =>
  options.flatMap((option) => (name.test(option.name) ? (option.value ?? []) : []));

class SdcReader {
  private nanoseconds = 1;

  constructor(
    private readonly words: Evaluator,
    private readonly objects: DesignObjects,
    private readonly constraints: Constraints,
  ) {}

  read(command: Command): void {
    const { words } = this;
    const { offset, end } = command;
    const name = words.text(command.words[0]);
    if (name === 'set_false_path' || name === 'set_multicycle_path') this.readPath(command, name);
    else if (name === 'set_clock_groups') this.readClockGroups(command);
    else if (name === 'create_clock' || name === 'create_generated_clock') this.readClock(command);
    else if (name === 'set_input_delay' || name === 'set_output_delay')
      this.readPortDelay(command, name === 'set_input_delay');
    else if (name === 'set_units') this.readUnits(command);
    else if (name === 'set' && command.words.length === 3) words.assign(command.words[1], command.words[2]);
    else {
      const [text, refusal] = [
        words.source.textBetween(offset, end),
        words.unsupported(offset, `the command \`${name}\``),
      ];
      if (
        isMisspelt(name) ||
        (CONTROL.test(name) ? NAMES_PATHS.test(text) || /\bsource\b/.test(text) : !KNOWN.test(name))
      )
        throw refusal;
      if (CONTROL.test(name)) words.forget(text, refusal);
      this.constraints.unread.add(name);
    }
  }

  private stage(queries: Query[], role: Role): Stage {
    return this.objects.stageOf(this.words.source, queries, role);
  }

  /** Both edges count, whichever is named. */
  private readPath(command: Command, name: string): void {
    const { words } = this;
    const given = words.argumentsOf(
      command,
      /^((rise_|fall_)?(from|through|to)|comment)$/,
      /^(setup|hold|rise|fall|start|end|reset_path)$/,
    );
    const isMulticycle = name === 'set_multicycle_path';
    if (given.others.length !== Number(isMulticycle)) {
      const cause = isMulticycle ? 'takes one number of cycles' : 'takes its objects after -from, -through or -to';
      throw words.source.error(given.others.at(-1)?.offset ?? command.offset, `${name} ${cause}`);
    }
    if ((has(given, 'hold') && !has(given, 'setup')) || (isMulticycle && words.number(given.others[0]) === 1)) return;
    const end = (role: Role): Stage[] => {
      const lists = valuesOf(given, new RegExp(`${role}$`));
      return lists.length > 0
        ? [
            this.stage(
              lists.flatMap((list) => words.objects(list)),
              role,
            ),
          ]
        : [];
    };
    const through = valuesOf(given, /through$/).map((list) => this.stage(words.objects(list), 'through'));
    const stages = [...end('from'), ...through, ...end('to')];
    if (stages.length === 0) throw words.source.error(command.offset, `${name} needs -from, -through or -to`);
    this.constraints.paths.push(stages);
  }

  /** A single group stands against all other clocks. */
  private readClockGroups(command: Command): void {
    const { words, objects } = this;
    const given = words.argumentsOf(command, /^(group|name|comment)$/, /^(async\w*|\w*exclusive|allow_paths)$/);
    if (has(given, 'allow_paths')) return;
    const groups = valuesOf(given, /^group$/).map((list) =>
      words.objects(list).map((query): Query => ({ ...query, kind: 'clock' })),
    );
    if (groups.length === 1) {
      const own = objects.clocksOf(groups[0]);
      const others = [...objects.clocks].filter(([, clock]) => !own.includes(clock));
      groups.push(others.map(([pattern]) => ({ kind: 'clock', pattern, offset: command.offset })));
    }
    for (const group of groups) {
      const others = groups.filter((other) => other !== group).flat();
      this.constraints.paths.push([this.stage(group, 'from'), this.stage(others, 'to')]);
    }
  }

  private readClock(command: Command): void {
    const { words } = this;
    const valued =
      /^(name|period|waveform|comment|source|master_clock|divide_by|multiply_by|duty_cycle|edges|edge_shift)$/;
    const given = words.argumentsOf(command, valued, /^(add|invert|combinational)$/);
    const sources = given.others.flatMap((list) => words.objects(list));
    const [named] = valuesOf(given, /^name$/);
    const name = named ? words.text(named) : sources[0]?.pattern;
    if (name === undefined) throw words.source.error(command.offset, 'a clock needs a -name or a source');
    this.objects.clocks.set(plainName(name), {
      sources: this.stage(sources, 'through').nodes,
      inputs: [],
      outputs: [],
    });
  }

  /** The longest that is given for a port counts. */
  private readPortDelay(command: Command, isInput: boolean): void {
    const { words, constraints } = this;
    const given = words.argumentsOf(
      command,
      /^(clock|reference_pin)$/,
      /^(min|max|rise|fall|add_delay|level_sensitive|\w+_latency_included)$/,
    );
    if (given.others.length !== 2) throw words.source.error(command.offset, 'expected a delay and then its ports');
    const ports = words.objects(given.others[1]).map((query): Query => ({ ...query, kind: query.kind ?? 'port' }));
    const { nodes } = this.stage(ports, 'through');
    for (const clock of this.objects.clocksOf(valuesOf(given, /^clock$/).flatMap((list) => words.objects(list)))) {
      for (const node of nodes) clock[isInput ? 'inputs' : 'outputs'].push(node);
    }
    if (has(given, 'min') && !has(given, 'max')) return;
    const delays = isInput ? constraints.inputDelays : constraints.outputDelays;
    const delay = words.number(given.others[0]) * this.nanoseconds;
    for (const node of nodes) delays.set(node, Math.max(delays.get(node) ?? delay, delay));
  }

  private readUnits(command: Command): void {
    for (const word of valuesOf(this.words.argumentsOf(command, /./, /^$/), /^time$/)) {
      const unit = nanosecondsOf(this.words.text(word).replace(/^(?=[a-z])/i, '1'));
      if (!unit) throw this.words.source.error(word.offset, 'expected a unit of time, such as ns');
      this.nanoseconds = unit;
    }
  }
}

export async function readSdc(placed: PlacedCells, files: string[]): Promise<Constraints> {
  const constraints: Constraints = { paths: [], inputDelays: new Map(), outputDelays: new Map(), unread: new Set() };
  const objects = new DesignObjects(placed);
  for (const file of files) {
    const source = await readSource(file);
    const reader = new SdcReader(new Evaluator(source), objects, constraints);
    const commands = parseTcl(source);
    if (commands.length === 0) throw source.error(undefined, 'the file has no constraints');
    for (const command of commands) reader.read(command);
  }
  return constraints;
}
