/** A flat, placed design of any size: random logic between scan flip-flops, with trees for clock, reset and scan enable. */
import { Random } from '../../src/base/random.js';

const CELLS_PER_FLIP_FLOP = 8;
const CHAIN_LENGTH = 1000;
const TREE_FANOUT = 24;
const PORT_BITS = 256;
/** Most wires stay within a block of this many cells, as they do in a module before it is flattened. */
const BLOCK_CELLS = 2000;

/** Name, share in percent, function, and the `.bench` gate that stands in for it. */
const GATES = [
  ['INV', 14, '!A', 'NOT'],
  ['BUF', 8, 'A', 'BUFF'],
  ['NAND2', 20, '!(A&B)', 'NAND'],
  ['NOR2', 12, '!(A|B)', 'NOR'],
  ['AND2', 6, 'A&B', 'AND'],
  ['OR2', 4, 'A|B', 'OR'],
  ['NAND3', 5, '!(A&B&C)', 'NAND'],
  ['NOR4', 2, '!(A|B|C|D)', 'NOR'],
  ['XOR2', 5, 'A^B', 'XOR'],
  ['AOI21', 7, '!((A&B)|C)', 'NOR'],
  ['OAI21', 7, '!((A|B)&C)', 'NAND'],
  ['AOI22', 5, '!((A&B)|(C&D))', 'NOR'],
  ['MUX2', 5, '(A&!S)|(B&S)', 'OR'],
].map(([type, share, logic, bench]) => ({ type, share, logic, bench, pins: [...new Set(logic.match(/\w/g))].sort() }));
const BY_SHARE = GATES.flatMap((gate) => Array(gate.share).fill(gate));
const BUFFER = GATES.find(({ type }) => type === 'BUF');

function liberty() {
  const inputs = (pins) => pins.map((pin) => `pin (${pin}) { direction : input; }`).join(' ');
  const output = (pin, logic) => `pin (${pin}) { direction : output; function : "${logic}"; }`;
  const flipFlop = (type, pins, clear) => `cell (${type}) {
    ff (IQ, IQN) { next_state : "(D&!SE)|(SI&SE)"; clocked_on : "CK"; ${clear} }
    ${inputs(pins)} ${output('Q', 'IQ')}
    pin (SI) { direction : input; nextstate_type : scan_in; }
    pin (SE) { direction : input; nextstate_type : scan_enable; }
  }`;
  const cells = [
    ...GATES.map(({ type, logic, pins }) => `cell (${type}) { ${inputs(pins)} ${output('Y', logic)} }`),
    flipFlop('SDFF', ['D', 'CK'], ''),
    flipFlop('SDFFR', ['D', 'CK', 'RN'], 'clear : "!RN";'),
  ];
  return `library (generated) {\n  ${cells.join('\n  ')}\n}\n`;
}

/** Adds buffers to `gates` until there is a net for each of the `loads`, and gives the function that tells which. */
function bufferTree(gates, root, loads) {
  if (loads <= TREE_FANOUT) return () => root;
  const count = Math.ceil(loads / TREE_FANOUT);
  const driverOf = bufferTree(gates, root, count);
  const first = gates.length;
  for (let at = 0; at < count; at++) {
    gates.push({ ...BUFFER, output: `${root}_buf${first + at}`, inputs: [driverOf(at)] });
  }
  return (load) => gates[first + Math.floor(load / TREE_FANOUT)].output;
}

function generate(cells) {
  const random = new Random(1);
  const below = (count) => (random.word() >>> 0) % count;
  const flopCount = Math.floor(cells / CELLS_PER_FLIP_FLOP);
  const gates = [];
  const [clock, enable, reset] = ['clk', 'scan_en', 'rst_n'].map((root) => bufferTree(gates, root, flopCount));
  const logicPerFlop = (cells - flopCount - gates.length) / flopCount;
  const flops = [];
  const nets = Array.from({ length: PORT_BITS }, (_, bit) => `din[${bit}]`);
  for (let flop = 0, made = 0; flop < flopCount; flop++) {
    // Each gate's output is read by a later gate of the same cone, so all logic is observed.
    const unread = [];
    const anyNet = () => {
      if (below(3) === 0) return `q${(flop + below(below(20) === 0 ? flopCount : 250)) % flopCount}`;
      return nets[nets.length - 1 - below(Math.min(nets.length, BLOCK_CELLS))];
    };
    for (const last = Math.round((flop + 1) * logicPerFlop); made < last; made++) {
      const gate = BY_SHARE[below(BY_SHARE.length)];
      const inputs = gate.pins.map(() => unread.pop() ?? anyNet());
      gates.push({ ...gate, output: `n${made}`, inputs });
      unread.push(`n${made}`);
      if (below(3) === 0) nets.push(`n${made}`);
    }
    const scanIn = flop % CHAIN_LENGTH === 0 ? `scan_in[${flop / CHAIN_LENGTH}]` : `q${flop - 1}`;
    const pins = { D: unread.pop(), SI: scanIn, SE: enable(flop), CK: clock(flop), Q: `q${flop}` };
    flops.push(below(2) === 0 ? pins : { ...pins, RN: reset(flop) });
  }
  const chains = Math.ceil(flopCount / CHAIN_LENGTH);
  const bits = (bus, count, netOf) => Array.from({ length: count }, (_, bit) => [`${bus}[${bit}]`, netOf(bit)]);
  const outputs = [
    ...bits('dout', PORT_BITS, () => nets[PORT_BITS + below(nets.length - PORT_BITS)]),
    ...bits('scan_out', chains, (chain) => `q${Math.min((chain + 1) * CHAIN_LENGTH, flopCount) - 1}`),
  ];
  return { gates, flops, chains, outputs };
}

function verilog({ gates, flops, chains, outputs }) {
  const instance = (type, name, pins) =>
    `  ${type} ${name} (${pins.map(([pin, net]) => `.${pin}(${net})`).join(', ')});`;
  const register = (flop) => `\\core/unit${flop >> 8}/data${(flop >> 5) & 7}_reg[${flop & 31}] `;
  return [
    'module chip (clk, rst_n, scan_en, scan_in, scan_out, din, dout);',
    '  input clk, rst_n, scan_en;',
    `  input [${chains - 1}:0] scan_in;\n  output [${chains - 1}:0] scan_out;`,
    `  input [${PORT_BITS - 1}:0] din;\n  output [${PORT_BITS - 1}:0] dout;`,
    gates.map(({ output }) => `  wire ${output};`),
    flops.map(({ Q }) => `  wire ${Q};`),
    flops.map((pins, flop) => instance(pins.RN ? 'SDFFR' : 'SDFF', register(flop), Object.entries(pins))),
    gates.map(({ type, pins, inputs, output }, gate) =>
      instance(type, `U${gate}`, [...pins.map((pin, place) => [pin, inputs[place]]), ['Y', output]]),
    ),
    outputs.map(([port, net]) => `  assign ${port} = ${net};`),
    'endmodule\n',
  ]
    .flat()
    .join('\n');
}

function bench({ gates, flops, outputs }) {
  const inputs = ['clk', 'rst_n', 'scan_en', ...Array.from({ length: PORT_BITS }, (_, bit) => `din[${bit}]`)];
  return [
    inputs.map((net) => `INPUT(${net})`),
    outputs.map(([, net]) => `OUTPUT(${net})`),
    flops.map(({ D, Q }) => `${Q} = DFF(${D})`),
    gates.map((gate) => `${gate.output} = ${gate.bench}(${gate.inputs.join(', ')})`),
    '',
  ]
    .flat()
    .join('\n');
}

/** The texts of three files. The `.bench` file has one gate for each cell, with the same wires but no scan path. */
export function generateNetlist(cells) {
  const design = generate(cells);
  return { verilog: verilog(design), liberty: liberty(), bench: bench(design) };
}
