/** The buses that `<top>_selftest` can sit on. The port itself speaks APB, and a bridge in hardware/ gives it the others. */
import { APB_WAIT_STATES } from '../../chip/scan-port.js';
import type { BusName } from '../../soc/wrapper.js';

/** As the port or the bridge names it. On the module it is `st_` and the name in lower case. */
export interface BusPin {
  name: string;
  direction: 'input' | 'output';
  width: number;
}

export interface Bus {
  pins: BusPin[];
  clock: string;
  reset: string;
  resetLevel: 0 | 1;
  bridge?: string;
  waitStates: number;
}

const pinsOf = (direction: BusPin['direction'], widths: Record<string, number>): BusPin[] =>
  Object.entries(widths).map(([name, width]) => ({ name, direction, width }));

export const modulePin = (name: string): string => `st_${name.toLowerCase()}`;

export const BUSES: Record<BusName, Bus> = {
  apb: {
    pins: [
      ...pinsOf('input', { PCLK: 1, PRESETn: 1, PSEL: 1, PENABLE: 1, PWRITE: 1, PADDR: 8, PWDATA: 32, PSTRB: 4 }),
      ...pinsOf('output', { PRDATA: 32, PREADY: 1, PSLVERR: 1 }),
    ],
    clock: 'PCLK',
    reset: 'PRESETn',
    resetLevel: 0,
    waitStates: APB_WAIT_STATES,
  },
  ahb: {
    pins: [
      ...pinsOf('input', {
        HCLK: 1,
        HRESETn: 1,
        HSEL: 1,
        HADDR: 8,
        HTRANS: 2,
        HWRITE: 1,
        HSIZE: 3,
        HWDATA: 32,
        HREADY: 1,
      }),
      ...pinsOf('output', { HRDATA: 32, HREADYOUT: 1, HRESP: 1 }),
    ],
    clock: 'HCLK',
    reset: 'HRESETn',
    resetLevel: 0,
    bridge: 'scan_bridge_ahb',
    waitStates: 0,
  },
  wishbone: {
    pins: [
      ...pinsOf('input', { CLK_I: 1, RST_I: 1, CYC_I: 1, STB_I: 1, WE_I: 1, ADR_I: 8, SEL_I: 4, DAT_I: 32 }),
      ...pinsOf('output', { DAT_O: 32, ACK_O: 1, ERR_O: 1 }),
    ],
    clock: 'CLK_I',
    reset: 'RST_I',
    resetLevel: 1,
    bridge: 'scan_bridge_wishbone',
    waitStates: 1,
  },
};

/** All that the module has beside the core's own ports, by their names on the module. */
export function testPorts(bus: BusName): BusPin[] {
  const pins = [
    ...pinsOf('input', { test_mode: 1 }),
    ...BUSES[bus].pins,
    ...pinsOf('input', { word_fed: 1 }),
    ...pinsOf('output', { done: 1, pass: 1 }),
  ];
  return pins.map((pin) => ({ ...pin, name: modulePin(pin.name) }));
}
