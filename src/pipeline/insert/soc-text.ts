/** The SoC file that goes with inserted hardware. */
import { relative, resolve, sep } from 'node:path';
import { hex32 } from '../../base/numbers.js';
import { BUSES } from '../../insertion/wrapper/buses.js';
import type { Design } from '../../netlist/design.js';
import { DEFAULT_SOC } from '../../soc/soc.js';
import { captureDividerOf, type Wrapper } from '../../soc/wrapper.js';
import { WRAPPER_FILE } from '../stored/wrapper-file.js';
import type { InsertOptions } from './options.js';

/** JSON's strings are YAML's too, so a name cannot become anything else. */
const text = (value: string): string => JSON.stringify(value);
const list = (key: string, values: string[]): string[] =>
  values.length > 0 ? [`    ${key}: [${values.map(text).join(', ')}]`] : [];

export function socText(
  wrapper: Wrapper,
  { top }: Design,
  netlist: string,
  folder: string,
  options: InsertOptions,
): string {
  const { liberty = [], cells = [], blackBoxes = [], patterns } = options;
  const beside = (file: string): string => relative(resolve(folder), resolve(file)).split(sep).join('/');
  const { cpu, cpuMhz, rom, ram, port } = DEFAULT_SOC;
  const lines = [
    '# The SoC around the self-test, for `scanpack build --soc`. Set this first part to match your chip.',
    `cpu: ${cpu}      # cortex-m0plus, cortex-m3, picorv32, ibex, or any rv32i or rv32imc`,
    `cpuMhz: ${cpuMhz}`,
    `rom: { origin: ${hex32(rom.origin)} }`,
    `ram: { origin: ${hex32(ram.origin)} }`,
    'port:',
    `  address: ${hex32(port.address)}`,
    `  waitStates: ${BUSES[wrapper.bus].waitStates}         # more behind a bridge`,
    '',
    "# The hardware as it was written. After place and route, name its netlist here. Paths count from this file's folder.",
    'cores:',
    `  - name: ${text(top.name)}`,
    `    netlist: ${text(netlist)}`,
    `    top: ${text(top.name)}`,
    ...list('cells', [...liberty, ...cells].map(beside)),
    ...list('blackBoxes', blackBoxes),
    ...(patterns === undefined ? [] : [`    patterns: ${text(beside(patterns))}`]),
    `    wrapper: ${WRAPPER_FILE}`,
    '    port:',
    `      shiftDivider: ${wrapper.shiftDivider}`,
    `      captureDivider: ${captureDividerOf(wrapper)}`,
    `      identity: ${hex32(wrapper.identity)}`,
    ...(wrapper.joins ? ['      joins:', ...wrapper.joins.map((feeders) => `        - [${feeders.join(', ')}]`)] : []),
    ...(wrapper.backwardPin ? ['      twoWay: true'] : []),
    ...(wrapper.compactor ? [`      compactor: ${wrapper.compactor}`] : []),
    ...(wrapper.compactorParams ? [`      compactorParams: ${JSON.stringify(wrapper.compactorParams)}`] : []),
  ];
  return `${lines.join('\n')}\n`;
}
