/** What gates, switches and UDPs drive. */
import type { Machine } from '../behaviour/storage.js';
import { logicOfTable } from '../behaviour/tables.js';
import type { VerilogExpression } from '../design.js';
import { and, constant, gate, type Logic, type LogicOperator, levelOf, not, type Trit, UNKNOWN, X } from '../logic.js';
import { type Drive, driving } from './drives.js';
import { type ModelInstance, STRONG, Strength } from './model.js';
import type { Locate, Nets } from './nets.js';
import type { Scope } from './scope.js';
import { type Udp, udpOutput } from './udp.js';

/** With the fewest and the most terminals. */
const BUILT_IN: [RegExp, number, number][] = [
  [/^(n?and|n?or|xn?or|buf|not)$/, 2, Number.POSITIVE_INFINITY],
  [/^((buf|not)if[01]|r?[np]mos)$/, 3, 3],
  [/^r?cmos$/, 4, 4],
  [/^pull(up|down)$/, 1, 1],
];

/** What a resistive switch leaves of each strength. */
const REDUCED = [0, 1, 1, 2, 2, 3, 5, 5];

export const isBuiltIn = (type: string): boolean => BUILT_IN.some(([names]) => names.test(type));

function terminalsOf(scope: Scope, instance: ModelInstance, fewest: number, most: number): VerilogExpression[] {
  const { type, connections, offset } = instance;
  if (connections.length < fewest || connections.length > most) {
    throw scope.error(offset, `${type} takes ${most > fewest ? 'at least ' : ''}${fewest} terminals`);
  }
  return connections.map(({ pin, value, offset: at }) => {
    if (pin !== undefined) throw scope.error(at, `${type} takes its terminals by position`);
    return value ?? { kind: 'constant', bits: ['z'], padding: 'z', sized: true, offset: at };
  });
}

function driveTerminal(scope: Scope, terminal: VerilogExpression, driver: () => Drive[]): void {
  const [net, ...more] = scope.targets(terminal);
  if (more.length > 0) throw scope.error(terminal.offset, 'a terminal has one bit');
  scope.drive(net, driver);
}

function switched(scope: Scope, type: string, [input, ...controls]: VerilogExpression[]): Drive[] {
  const [first, second] = controls.map((control) => scope.bit(control, 0));
  const conducts = type.endsWith('cmos')
    ? gate('or', [first, not(second)])
    : type.endsWith('nmos')
      ? first
      : not(first);
  const passed =
    input.kind === 'wire'
      ? scope.nets.passed(scope.targets(input)[0])
      : [{ ...scope.signal(input, 0), strengths: STRONG }];
  const reduced = (strength: number): number =>
    type[0] === 'r' ? REDUCED[strength] : Math.min(strength, Strength.strong);
  return passed.map(({ data, on, strengths }) => ({
    data,
    on: and(on, conducts),
    strengths: [reduced(strengths[0]), reduced(strengths[1])],
  }));
}

export function addBuiltIn(scope: Scope, instance: ModelInstance): void {
  const { type, strengths } = instance;
  const [, fewest = 0, most = 0] = BUILT_IN.find(([names]) => names.test(type)) ?? [];
  const outputs = terminalsOf(scope, instance, fewest, most);
  const inputs = outputs.splice(type === 'buf' || type === 'not' ? -1 : 1);
  const driver = (): Drive[] => {
    if (type.endsWith('mos')) return switched(scope, type, inputs);
    if (type.startsWith('pull'))
      return [driving(constant(type === 'pullup'), strengths ?? [Strength.pull, Strength.pull])];
    const values = inputs.map((input) => scope.bit(input, 0));
    if (!/^(buf|not)/.test(type)) return [driving(gate(type as LogicOperator, values), strengths)];
    const drive = driving(type.startsWith('not') ? not(values[0]) : values[0], strengths);
    return [values.length === 1 ? drive : { ...drive, on: type.endsWith('1') ? values[1] : not(values[1]) }];
  };
  for (const output of outputs) driveTerminal(scope, output, driver);
}

/** Inputs that are tied drop out, and those that are one signal or its inverse count once. */
function distinctInputs(
  udp: Udp,
  inputs: Logic[],
): Pick<Machine, 'inputs' | 'inputNames'> & { spread(values: Trit[]): Trit[] } {
  const keys: string[] = [];
  const distinct = { inputs: [] as Logic[], inputNames: [] as string[] };
  const sources = inputs.map((logic, port): ((values: Trit[]) => Trit) => {
    const level = levelOf(logic);
    if (level !== undefined) return () => (level ? 1 : 0);
    if (logic === UNKNOWN || JSON.stringify(not(logic)) === JSON.stringify(UNKNOWN)) return () => X;
    const inverted = keys.indexOf(JSON.stringify(not(logic)));
    if (inverted >= 0) return (values) => (values[inverted] === X ? X : values[inverted] ? 0 : 1);
    const key = JSON.stringify(logic);
    if (!keys.includes(key)) {
      keys.push(key);
      distinct.inputs.push(logic);
      distinct.inputNames.push(udp.ports[port + 1]);
    }
    const place = keys.indexOf(key);
    return (values) => values[place];
  });
  return { ...distinct, spread: (values) => sources.map((source) => source(values)) };
}

export function udpLogic(nets: Nets, udp: Udp, name: string, connected: Logic[], locate: Locate): Logic {
  const { inputs, inputNames, spread } = distinctInputs(udp, connected);
  nets.checkTableInputs(inputs.length, locate);
  if (!udp.isSequential || inputs.length === 0) return logicOfTable(inputs, (values) => udpOutput(udp, spread(values)));
  const step: Machine['step'] = (values, changed, state) => {
    const [before, after] = [values.with(changed, values[changed] ? 0 : 1), values].map(spread);
    const ports = [...after.keys()].filter((port) => before[port] !== after[port]);
    const inOrder = (order: number[]): Trit => {
      const now = [...before];
      return order.reduce<Trit>(
        (held, port) => udpOutput(udp, now.fill(after[port], port, port + 1), held, port, before[port]),
        state,
      );
    };
    // Where one signal reaches several ports, a simulator may take them in any order.
    const next = inOrder(ports);
    return ports.length === 1 || inOrder(ports.toReversed()) === next ? next : X;
  };
  return nets.addStorage({ state: nets.freshName(), inputs, inputNames, step }, `primitive ${name}`, locate);
}

export function addUdp(scope: Scope, instance: ModelInstance, udp: Udp): void {
  const [output, ...inputs] = terminalsOf(scope, instance, udp.ports.length, udp.ports.length);
  driveTerminal(scope, output, () => {
    const connected = inputs.map((input) => scope.bit(input, 0));
    return [
      driving(udpLogic(scope.nets, udp, instance.type, connected, scope.locator(instance.offset)), instance.strengths),
    ];
  });
}
