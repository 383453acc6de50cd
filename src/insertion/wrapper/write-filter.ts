/** The lines of `<top>_selftest` that put a compactor's filter in front of the port. */
import { frontRegisterLines } from './front-registers.js';
import { type Connections, instanceLines } from './instance-lines.js';

export interface FilterInstance {
  module: string;
  settingBits: number;
  maskStep: number;
  /** Besides CHAINS and OUTPUTS. */
  parameters?: Record<string, number>;
}

export const FILTER_REGISTERS = 'scan_filter_registers';

/** `direct` are the port's connections without a filter. Gives those with it. */
export function filterLines(
  { module, settingBits, maskStep, parameters }: FilterInstance,
  size: { chains: number; outputs: number },
  st: string,
  direct: Connections,
): { lines: string[]; connections: Connections } {
  const outputs = Math.max(1, size.outputs);
  const rerouted = new Map([
    ['scan_out', `${st}filtered_scan_out`],
    ['core_outputs', `${st}filtered_outputs`],
  ]);
  const shared: Connections = [
    ['shift', `${st}shift[0]`],
    ...['capture', 'setting', 'masked'].map((pin) => [pin, st + pin] as const),
  ];
  const values = Object.entries({ CHAINS: size.chains, OUTPUTS: outputs, ...parameters });
  const head = `${FILTER_REGISTERS} #(.SETTING_BITS(${settingBits}), .MASK_STEP(${maskStep})) ${st}filter_registers`;
  const registers = frontRegisterLines(head, shared, st, direct);
  const lines = [
    `wire [${settingBits - 1}:0] ${st}setting;`,
    `wire [${maskStep - 1}:0] ${st}masked;`,
    `wire [${size.chains - 1}:0] ${st}filtered_scan_out;`,
    `wire [${outputs - 1}:0] ${st}filtered_outputs;`,
    ...registers.lines,
    ...instanceLines(`${module} #(${values.map(([name, value]) => `.${name}(${value})`).join(', ')}) ${st}filter`, [
      ['clk', `${st}clock`],
      ...shared,
      ...direct.filter(([pin]) => pin === 'scan_out' || pin === 'core_outputs'),
      ...['filtered_scan_out', 'filtered_outputs'].map((pin) => [pin, st + pin] as const),
    ]),
    '',
  ];
  return { lines, connections: registers.connections.map(([pin, value]) => [pin, rerouted.get(pin) ?? value]) };
}
