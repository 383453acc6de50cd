/** Scan insertion for a flat netlist from Yosys: each flip-flop becomes a `scan_cell`, and each input gets one. */
import type { ScanModel } from '../../../src/simulation/scan-model.js';

const MODULE = /^module (\w+)\((.*)\);$/m;
const FLIP_FLOP = /^ {2}always @\(posedge clk\)\n +(\S+) <= (\S+);\n/gm;
const ASSIGNMENT = /^( {2}assign \S+ = )(.*)$/gm;
const NET = /[a-z_]\w*(?:\[\d+\])?/g;

/** The cells are in the order of the patterns' columns, and a chain's first cell is the one at its scan-out. */
export function stitch(netlist: string, { circuit, cells }: ScanModel, chainLengths: number[]): string {
  const nextStates = new Map([...netlist.matchAll(FLIP_FLOP)].map(([, state, next]) => [state, next]));
  const plain = (name: string): string => name.replace(/\[(\d+)\]/, '_$1');
  const inputs = cells.flatMap((cell) => (cell.role === 'input' ? circuit.inputs[cell.input].name : []));
  const inside = (net: string): string => (inputs.includes(net) ? `${plain(net)}_in` : net);
  const states = cells.map((cell, i) => (cell.role === 'scan' ? cell.flop.name : `${plain(inputs[i])}_held`));

  const lines = inputs.flatMap((input, cell) => [
    `wire ${states[cell]};`,
    `wire ${inside(input)} = test_mode ? ${states[cell]} : ${input};`,
  ]);
  const chainLines: string[] = [];
  let first = 0;
  chainLengths.forEach((length, chain) => {
    chainLines.push(`assign scan_out[${chain}] = ${states[first]};`);
    for (let cell = first; cell < first + length; cell++) {
      const q = states[cell];
      const scanIn = cell + 1 < first + length ? states[cell + 1] : `scan_in[${chain}]`;
      const next = inside(nextStates.get(q) ?? q);
      chainLines.push(
        `scan_cell ${plain(q)}_cell (clk, clock_enable[${chain}], scan_enable, ${scanIn}, ${next}, ${q});`,
      );
    }
    first += length;
  });

  const range = `[${chainLengths.length - 1}:0]`;
  const ports = ['input test_mode;', 'input scan_enable;', `input ${range} clock_enable;`, `input ${range} scan_in;`];
  const indented = (block: string[]): string => block.map((line) => `  ${line}\n`).join('');
  const body = netlist
    .slice(netlist.search(MODULE))
    .replace(MODULE, 'module $1_scan($2, test_mode, scan_enable, clock_enable, scan_in, scan_out);')
    .replace(FLIP_FLOP, '')
    .replace(/^ {2}reg /gm, '  wire ')
    .replace(ASSIGNMENT, (_, target, value) => target + value.replace(NET, inside))
    .replace(/^(?= {2}assign )/m, indented([...ports, `output ${range} scan_out;`, ...lines]))
    .replace(/^(?=endmodule)/m, indented(chainLines));
  return `// core.v with scan chains of ${chainLengths.join(', ')} cells. Written by generate/main.ts.\n${body}`;
}
