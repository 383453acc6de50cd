/** The lines of `<top>_selftest` that put a module with further registers on the bus in front of the port. */
import { type Connections, instanceLines } from './instance-lines.js';

/** The bus side of every such module. */
export const REGISTER_FRONT = 'scan_register_front';

/** The bus pins that the port gets from that module. */
const REROUTED = { PWRITE: '', PADDR: '[7:0] ', PREADY: '', PSLVERR: '' };

/** `own` are the module's pins besides the bus, and `direct` the port's connections without it. Gives those with it. */
export function frontRegisterLines(
  head: string,
  own: Connections,
  st: string,
  direct: Connections,
): { lines: string[]; connections: Connections } {
  const portWire = (pin: string): string => `${st}port_${pin.toLowerCase()}`;
  const lines = [
    ...Object.entries(REROUTED).map(([pin, range]) => `wire ${range}${portWire(pin)};`),
    ...instanceLines(head, [
      ...direct.filter(([pin]) => pin.startsWith('P')),
      ...Object.keys(REROUTED).map((pin) => [`port_${pin}`, portWire(pin)] as const),
      ...own,
    ]),
  ];
  return { lines, connections: direct.map(([pin, value]) => [pin, pin in REROUTED ? portWire(pin) : value]) };
}
