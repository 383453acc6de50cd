/** Writes `<top>_selftest`: the core with its wrapper, its clock controller and the scan port. */

import { ScanpackError } from '../../base/errors.js';
import type { Module, ModulePort } from '../../netlist/design.js';
import { identifier } from '../../netlist/verilog/names.js';
import { rangeText } from '../../netlist/verilog/write-expression.js';
import { captureDividerOf, portChainCount, type Wrapper } from '../../soc/wrapper.js';
import { BUSES, modulePin, testPorts } from './buses.js';
import { type CorePin, corePins } from './core-pins.js';
import { frontRegisterLines, REGISTER_FRONT } from './front-registers.js';
import { type Connections, instanceLines } from './instance-lines.js';
import { type Stimulus, stimulusFor, vectorOf } from './stimulus.js';
import type { PinDrive } from './tri-state-pins.js';
import { FILTER_REGISTERS, type FilterInstance, filterLines } from './write-filter.js';
import { CHAIN_JOINS, joinLines, joinsInstance } from './write-joins.js';
import { type LaunchLogic, launchLogic } from './write-launch.js';

export interface WrappedCore {
  top: Module;
  /** The ports that it had as the user gave it. The others end inside the wrapper. */
  ownPorts: ModulePort[];
  /** The ports that pass straight through, and the levels of those that are supplies. */
  unwrapped: ReadonlySet<string>;
  supplies: ReadonlyMap<string, boolean>;
  /** For each pin of a wrapped `inout` port. */
  drives: ReadonlyMap<string, PinDrive>;
  /** The outputs' levels under test, where they are not 0, or high impedance for one that can float. */
  safeLevels: ReadonlyMap<string, string>;
}

export interface SelftestModule {
  text: string;
  /** The modules of hardware/ that it needs. */
  parts: string[];
  coreInstance: string;
  /** The port, or its filter: the instance that the responses go to. */
  responseInstance: string;
  joinsInstance?: string;
  /** The instances of `scan_clock_pulse`. */
  pulseInstances: string[];
}

const TEST_MODE = modulePin('test_mode');
const PORT_PARTS = ['', '_divider', '_misr', '_slices', '_serializers', '_serializer'].map(
  (part) => `scan_port${part}`,
);

const DIRECTION_REGISTER = 'scan_direction_register';

const wrapperChainOf = ({ backwardPin }: Wrapper): string =>
  backwardPin ? 'scan_two_way_chain' : 'scan_wrapper_chain';
const sized = (width: number): string => (width > 1 ? `[${width - 1}:0] ` : '');
const selected = (wire: string, bit: number | undefined): string =>
  identifier(wire) + (bit === undefined ? '' : `[${bit}]`);

/** `st_`, unless a port of the core starts that way. */
function innerPrefix(ports: ModulePort[]): string {
  let prefix = 'st_';
  while (ports.some(({ name }) => name.startsWith(prefix))) prefix += 'i_';
  return prefix;
}

/** The port's bus pins, less its clock and reset. */
const APB_PINS = BUSES.apb.pins.filter(({ name }) => name !== BUSES.apb.clock && name !== BUSES.apb.reset);
const apbWire = ({ bus }: Wrapper, st: string, pin: string): string =>
  BUSES[bus].bridge ? st + pin.toLowerCase() : modulePin(pin);

function portLines(wrapper: Wrapper, st: string, observed: string[], filter?: FilterInstance): string[] {
  const bus = BUSES[wrapper.bus];
  const chains = portChainCount(wrapper);
  const apbWires = APB_PINS.map(({ name }) => [name, apbWire(wrapper, st, name)] as const);
  const bridge = bus.bridge && [
    ...instanceLines(`${bus.bridge} ${st}bridge`, [
      ...bus.pins.map(({ name }) => [name, modulePin(name)] as const),
      ...apbWires,
    ]),
  ];
  const parameters = [
    `.CHAINS(${chains})`,
    `.SHIFT_DIVIDER(${wrapper.shiftDivider})`,
    `.CAPTURE_DIVIDER(${captureDividerOf(wrapper)})`,
    `.OUTPUTS(${observed.length})`,
    `.IDENTITY(32'h${wrapper.identity.toString(16).padStart(8, '0')})`,
    ...(wrapper.atSpeed && !wrapper.atSpeed.pins ? ['.EARLY_OUTPUTS(1)'] : []),
  ];
  const direct: Connections = [
    ['PCLK', `${st}clock`],
    ['PRESETn', `${st}reset_n`],
    ...apbWires,
    ...['shift', 'capture', 'scan_enable', 'scan_in', 'scan_out'].map((pin) => [pin, st + pin] as const),
    ['core_outputs', observed.length > 0 ? vectorOf(observed) : "1'b0"],
    ...['word_fed', 'done', 'pass'].map((pin) => [pin, modulePin(pin)] as const),
  ];
  const inFront = wrapper.backwardPin
    ? frontRegisterLines(`${DIRECTION_REGISTER} ${st}direction`, [['backward', `${st}backward`]], st, direct)
    : wrapper.joins
      ? joinLines(wrapper.joins, wrapper.shiftDivider, st, direct)
      : filter && filterLines(filter, { chains, outputs: observed.length }, st, direct);
  return [
    ...(bridge || []),
    ...(inFront?.lines ?? []),
    ...instanceLines(`scan_port #(${parameters.join(', ')}) ${st}port`, inFront?.connections ?? direct),
  ];
}

function controlLines(wrapper: Wrapper, st: string, { present, lines }: Stimulus, launch?: LaunchLogic): string[] {
  const { clock, reset, resetLevel, bridge } = BUSES[wrapper.bus];
  const { captures, cellChains, chains, shiftDivider } = wrapper;
  const cellLines = cellChains.flatMap((length, at) => {
    const [shift, scanIn, scanOut] = ['shift', 'scan_in', 'scan_out'].map(
      (pin) => `${st}${pin}[${chains.length + at}]`,
    );
    const ends = `.shift(${shift}), .scan_in(${launch?.scanInOf(at, scanIn) ?? scanIn}), .scan_out(${scanOut})${wrapper.backwardPin ? `, .backward(${st}backward)` : ''}`;
    return [
      `wire [${length - 1}:0] ${st}cells${at};`,
      `${wrapperChainOf(wrapper)} #(.LENGTH(${length})) ${st}chain${at} (.clk(${st}clock), ${ends}, .cells(${st}cells${at}));`,
    ];
  });
  return [
    `wire ${st}clock = ${modulePin(clock)};`,
    `wire ${st}reset_n = ${resetLevel ? '!' : ''}${modulePin(reset)};`,
    `wire [${portChainCount(wrapper) - 1}:0] ${st}shift, ${st}scan_in, ${st}scan_out;`,
    `wire [${captures.length - 1}:0] ${st}cycle;`,
    `wire ${st}capture, ${st}scan_enable, ${st}tick;`,
    ...(wrapper.backwardPin ? [`wire ${st}backward;`] : []),
    `wire ${st}unused = &{${st}shift, ${st}cycle, ${st}tick};`,
    ...(bridge ? APB_PINS.map(({ name, width }) => `wire ${sized(width)}${apbWire(wrapper, st, name)};`) : []),
    '',
    ...(launch?.lines((pin) => apbWire(wrapper, st, pin)) ??
      instanceLines(`scan_clock_control #(.CYCLES(${captures.length}), .SHIFT_DIVIDER(${shiftDivider})) ${st}control`, [
        ['clk', `${st}clock`],
        ...['reset_n', 'scan_enable', 'capture'].map((pin) => [pin, st + pin] as const),
        ['present', present],
        ...['cycle', 'tick'].map((pin) => [pin, st + pin] as const),
      ])),
    '',
    ...cellLines,
    '',
    ...lines,
  ];
}

function declaration(top: Module, port: string, name: string): string {
  const { range, signed } = top.wires.get(port) ?? {};
  return `wire ${signed ? 'signed ' : ''}${range ? `${rangeText(range)} ` : ''}${identifier(name)}`;
}

/** The core's side of each port is a wire of its own, which `inner` names. */
function boundaryLines(
  core: WrappedCore,
  pins: CorePin[],
  inner: (pin: string) => string,
  stimulus: Stimulus,
): string[] {
  const own = new Map(core.ownPorts.map(({ name, direction }) => [name, direction]));
  return pins.flatMap(({ name, port, bit, direction }) => {
    if (core.unwrapped.has(port)) return [];
    const pad = selected(port, bit);
    const drive = direction === 'output' ? 'always' : (core.drives.get(name) ?? 'never');
    const isPlainOutput = own.get(port) === 'output' && drive === 'always';
    const safe = `1'b${core.safeLevels.get(name) ?? (isPlainOutput ? '0' : 'z')}`;
    const drivePad = (value: string): string => `assign ${pad} = ${TEST_MODE} ? ${safe} : ${value};`;
    if (drive === 'always') return own.has(port) ? drivePad(inner(name)) : [];
    const atWork = own.get(port) === 'output' ? "1'bz" : own.has(port) ? pad : "1'b0";
    const given = `${TEST_MODE} ? ${stimulus.valueOf(name)} : ${atWork}`;
    if (drive === 'never')
      return [`assign ${inner(name)} = ${given};`, ...(own.get(port) === 'output' ? [drivePad("1'bz")] : [])];
    const enable = inner(drive.enable);
    return [`assign ${inner(name)} = ${enable} ? 1'bz : ${given};`, drivePad(`${enable} ? ${inner(name)} : 1'bz`)];
  });
}

/** What Verilator would hold against the core's own ports: a rising range, and the two ways through an `inout`. */
function waivedWarnings({ top, ownPorts, drives }: WrappedCore): string[] {
  const ranges = ownPorts.flatMap(({ name }) => top.wires.get(name)?.range ?? []);
  return [
    ...(ranges.some(({ left, right }) => left < right) ? ['LITENDIAN'] : []),
    ...(drives.size > 0 ? ['UNOPTFLAT'] : []),
  ];
}

export function writeSelftest(wrapper: Wrapper, core: WrappedCore, filter?: FilterInstance): SelftestModule {
  const { top, ownPorts, unwrapped, supplies } = core;
  const added = testPorts(wrapper.bus);
  const clash = ownPorts.find((port) => added.some(({ name }) => name === port.name));
  if (clash)
    throw new ScanpackError(
      'unsupported',
      `${top.name} has a port ${clash.name}, which the self-test needs for itself`,
    );

  const st = innerPrefix(ownPorts);
  const pins = corePins(top);
  const byName = new Map(pins.map((pin) => [pin.name, pin]));
  const wireOf = (port: string): string => (unwrapped.has(port) ? port : `${st}core_${port}`);
  const inner = (name: string): string => {
    const { port, bit } = byName.get(name) as CorePin;
    return selected(wireOf(port), bit);
  };
  const observed = wrapper.outputs.map((name) =>
    supplies.has(name) ? `1'b${Number(supplies.get(name))}` : inner(name),
  );
  const launch = launchLogic(wrapper, st);
  const stimulus = stimulusFor(wrapper, st, launch);
  const coreInstance = `${st}core`;
  const body = [
    ...controlLines(wrapper, st, stimulus, launch),
    '',
    ...top.ports.flatMap(({ name }) => (unwrapped.has(name) ? [] : `${declaration(top, name, wireOf(name))};`)),
    ...boundaryLines(core, pins, inner, stimulus),
    ...wrapper.chains.map(({ scanOut }, at) => `assign ${st}scan_out[${at}] = ${inner(scanOut)};`),
    '',
    ...instanceLines(
      `${identifier(top.name)} ${coreInstance}`,
      top.ports.map(({ name }) => [identifier(name), identifier(wireOf(name))]),
    ),
    '',
    ...portLines(wrapper, st, observed, filter),
  ];
  const ports = [
    ...ownPorts.map(({ name, direction }) => `${direction} ${declaration(top, name, name)}`),
    ...added.map(({ name, direction, width }) => `${direction} wire ${sized(width)}${name}`),
  ];
  const waived = waivedWarnings(core);
  const text = [
    `// The core with its self-test, written by scanpack. With ${TEST_MODE} low it is the core. With it high, firmware tests`,
    `// it on ${modulePin(BUSES[wrapper.bus].clock)} alone: its inputs are cut off, and its outputs are held.`,
    ...waived.map((warning) => `// verilator lint_off ${warning}`),
    `module ${identifier(wrapper.module)} (`,
    ports.map((port) => `    ${port}`).join(',\n'),
    ');',
    ...body.map((line) => line && `  ${line}`),
    'endmodule',
    ...waived.map((warning) => `// verilator lint_on ${warning}`),
    '',
  ].join('\n');
  const { bridge } = BUSES[wrapper.bus];
  const parts = [
    wrapperChainOf(wrapper),
    ...(wrapper.backwardPin ? [REGISTER_FRONT, DIRECTION_REGISTER] : []),
    ...(wrapper.joins ? [REGISTER_FRONT, CHAIN_JOINS] : []),
    ...(launch?.parts ?? ['scan_clock_control']),
    'scan_clock_pulse',
    ...PORT_PARTS,
    ...(bridge ? [bridge] : []),
    ...(filter ? [REGISTER_FRONT, FILTER_REGISTERS, filter.module] : []),
  ];
  return {
    text,
    parts,
    coreInstance,
    responseInstance: st + (filter ? 'filter' : 'port'),
    joinsInstance: wrapper.joins && joinsInstance(st),
    pulseInstances: [...stimulus.pulseInstances.values(), ...(launch?.pulseInstance ? [launch.pulseInstance] : [])],
  };
}
