/** The testbench's top module: the driver, on the bus of `<top>_selftest`. */
import { supplyLevelOf } from '../netlist/physical-cells.js';
import { identifier } from '../netlist/verilog/names.js';
import { type BusName, captureDividerOf, portChainCount, type Wrapper } from '../soc/wrapper.js';
import type { SelftestPort } from './selftest-ports.js';

export const CHIP_INSTANCE = 'chip';

interface BusWiring {
  /** By pin of the module, less its `st_`. */
  pins: Record<string, string>;
  lines: string[];
}

const BUS_WIRING: Record<BusName, BusWiring> = {
  apb: {
    pins: {
      ...{ pclk: 'clock', presetn: 'reset_n', psel: 'select', penable: 'enable', pwrite: 'write', paddr: 'address' },
      ...{ pwdata: 'write_data', pstrb: '{4{write}}', prdata: 'read_data', pready: 'ready', pslverr: 'error' },
    },
    lines: [],
  },
  // Address and data are right only in their own phases.
  ahb: {
    pins: {
      ...{ hclk: 'clock', hresetn: 'reset_n', hsel: 'select', htrans: "{select && !enable, 1'b0}", hsize: "3'd2" },
      ...{ haddr: 'enable ? ~address : address', hwrite: 'write ^ enable', hwdata: "enable ? write_data : 32'd0" },
      ...{ hready: 'ready', hrdata: 'read_data', hreadyout: 'ready', hresp: 'error' },
    },
    lines: [],
  },
  wishbone: {
    pins: {
      ...{ clk_i: 'clock', rst_i: '!reset_n', cyc_i: 'select', stb_i: 'select', we_i: 'write', adr_i: 'address' },
      ...{ sel_i: "4'hf", dat_i: 'write_data', dat_o: 'read_data', ack_o: 'acknowledged', err_o: 'error' },
    },
    lines: ['wire acknowledged;', 'assign ready = acknowledged || error;'],
  },
};
const COMMON_PINS = ['test_mode', 'word_fed', 'done', 'pass'];
const DRIVER_PINS = [
  ...['clock', 'reset_n', 'select', 'enable', 'write', 'address', 'write_data', 'read_data', 'ready', 'error'],
  ...COMMON_PINS,
  'pins',
];

/** A word's shifting, a capture, and a cycle for each chain; and as much again. */
const longestWait = (wrapper: Wrapper): number =>
  2 * (34 * wrapper.shiftDivider + captureDividerOf(wrapper) + portChainCount(wrapper));

export function writeBenchModule(wrapper: Wrapper, ports: SelftestPort[], hasUnknowns: boolean): string {
  const bus = BUS_WIRING[wrapper.bus];
  const wiring = [...Object.entries(bus.pins), ...COMMON_PINS.map((pin) => [pin, pin])];
  const testPins = new Map(wiring.map(([pin, value]) => [`st_${pin}`, value]));
  const pads: string[] = [];
  let toggled = 0;
  const toggling = (width: number): string => {
    toggled += width;
    return `pins[${toggled - 1}:${toggled - width}]`;
  };
  const connections = ports.map(({ name, direction, width }, at) => {
    const supply = width === 1 ? supplyLevelOf(name) : undefined;
    const outside = (): string => (supply === undefined ? toggling(width) : `1'b${Number(supply)}`);
    if (direction === 'inout') {
      pads.push(`wire [${width - 1}:0] pad${at};`);
      if (supply !== undefined) pads.push(`assign pad${at} = ${outside()};`);
      else pads.push('`ifndef VERILATOR', `assign (weak0, weak1) pad${at} = ${outside()};`, '`endif');
    }
    const value = testPins.get(name) ?? (direction === 'input' ? outside() : direction === 'inout' ? `pad${at}` : '');
    return `      .${identifier(name)}(${value})`;
  });
  const pins = Math.max(toggled, 1);
  const defines = hasUnknowns
    ? '\n// The image cancels unknown responses. On a chip each is 0 or 1, and so it must be in the MISR.\n`ifndef VERILATOR\n`define SCANPACK_DRAW_UNKNOWNS\n`endif\n'
    : '';
  return `// The core with its self-test, and driver.v in the place of the CPU.
\`timescale 1ns / 1ns
${defines}
module scanpack_bench;
  wire clock, reset_n, select, enable, write, ready, error, ${COMMON_PINS.join(', ')};
  wire [7:0] address;
  wire [31:0] write_data, read_data;
  wire [${pins - 1}:0] pins;
${[...bus.lines, ...pads].map((line) => `  ${line}\n`).join('')}
  scanpack_driver #(.PINS(${pins}), .LONGEST_WAIT(${longestWait(wrapper)})) driver (
${DRIVER_PINS.map((pin) => `      .${pin}(${pin})`).join(',\n')}
  );

  ${identifier(wrapper.module)} ${CHIP_INSTANCE} (
${connections.join(',\n')}
  );

  integer fault;
  initial begin
    if ($test$plusargs("vcd")) begin
      $dumpfile("bench.vcd");
      $dumpvars(0, ${CHIP_INSTANCE});
    end
    if (!$value$plusargs("fault=%d", fault)) fault = 0;
    #1
    case (fault)
      \`include "faults.vh"
      default: ;
    endcase
  end
endmodule
`;
}
