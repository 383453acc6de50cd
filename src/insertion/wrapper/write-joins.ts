/** The lines of `<top>_selftest` that put the multiplexers for joining chains between the port and the chains. */
import { frontRegisterLines } from './front-registers.js';
import type { Connections } from './instance-lines.js';

export const CHAIN_JOINS = 'scan_chain_joins';

export const joinsInstance = (st: string): string => `${st}joins`;

const TOWARDS_CHAINS = ['shift', 'scan_in'];
const FIELDS_IN_LINE = 12;

/** `direct` are the port's connections without the multiplexers. Gives those with them. */
export function joinLines(
  joins: readonly (readonly number[])[],
  shiftDivider: number,
  st: string,
  direct: Connections,
): { lines: string[]; connections: Connections } {
  const chains = joins[0].length;
  const fields = joins
    .flat()
    .map((feeder) => `10'd${feeder}`)
    .reverse();
  const rows = Array.from({ length: Math.ceil(fields.length / FIELDS_IN_LINE) }, (_, row) =>
    fields.slice(row * FIELDS_IN_LINE, (row + 1) * FIELDS_IN_LINE).join(', '),
  );
  const own: Connections = [
    ...TOWARDS_CHAINS.map((pin) => [`port_${pin}`, `${st}port_${pin}`] as const),
    ...[...TOWARDS_CHAINS, 'scan_out'].map((pin) => [pin, st + pin] as const),
  ];
  const parameters = `.CHAINS(${chains}), .SHIFT_DIVIDER(${shiftDivider}), .LEVELS(${joins.length}), .FEEDERS(${st}feeders)`;
  const { lines, connections } = frontRegisterLines(
    `${CHAIN_JOINS} #(${parameters}) ${joinsInstance(st)}`,
    own,
    st,
    direct,
  );
  return {
    lines: [
      `localparam [${10 * fields.length - 1}:0] ${st}feeders = {`,
      ...rows.map((row, at) => `    ${row}${at < rows.length - 1 ? ',' : ''}`),
      '};',
      `wire [${chains - 1}:0] ${st}port_shift, ${st}port_scan_in;`,
      ...lines,
    ],
    connections: connections.map(([pin, value]) => [pin, TOWARDS_CHAINS.includes(pin) ? `${st}port_${pin}` : value]),
  };
}
