/** Small random netlists with every construct that the Verilog reader takes. */
import { Random } from '../../src/base/random.js';

/** Six known bits in `a`, and two in `u` that may be unknown. */
export const INPUT_BITS = 8;
export const STATE_BITS = 4;

const BINARY = ['&', '|', '^', '~^', '^~', '&&', '||', '==', '!='];
const UNARY = ['~', '~', '~', '!', '&', '|', '^', '~&', '~|', '~^'];

class NetlistWriter {
  random;
  lines = [];
  wires = [
    { name: 'a', left: 5, right: 0 },
    { name: 'u', left: 1, right: 0 },
    { name: 'q', left: 3, right: 0 },
  ];

  constructor(seed) {
    this.random = new Random(seed);
  }

  pick = (choices) => choices[this.random.below(choices.length)];
  oneIn = (count) => this.random.below(count) === 0;
  repeat = (count, make) => Array.from({ length: count }, (_, index) => make(index));
  knownBit = () => `a[${this.random.below(6)}]`;
  bitsOf = ({ name, left, right }) =>
    this.repeat(Math.abs(left - right) + 1, (bit) => `${name}[${Math.min(left, right) + bit}]`);
  bit = () => this.pick(this.bitsOf(this.pick(this.wires)));

  constant(sized) {
    if (!sized && this.oneIn(3)) return this.pick(['0', '1', '5', "'h3", "'b10"]);
    const width = 1 + this.random.below(4);
    const digits = this.repeat(1 + this.random.below(width), () => this.pick(this.oneIn(8) ? 'xz' : '01'));
    return `${width}'${this.pick(['b', 'sb'])}${digits.join('')}`;
  }

  operand(sized) {
    const { name, left, right } = this.pick(this.wires);
    if (this.oneIn(5)) return this.constant(sized);
    if (this.oneIn(3)) return this.bit();
    return left !== right && this.oneIn(5) ? `${name}[${left}:${left - Math.sign(left - right)}]` : name;
  }

  /** The parts of a concatenation must be `sized`. */
  expression(depth, sized = false) {
    const inner = () => this.expression(depth - 1, sized);
    const part = () => this.expression(depth - 1, true);
    if (depth === 0) return this.operand(sized);
    return this.pick([
      () => this.operand(sized),
      () => `(${this.pick(UNARY)}(${inner()}))`,
      () => `(${inner()} ${this.pick(BINARY)} ${inner()})`,
      () => `${inner()} ${this.pick(BINARY)} ${inner()}`,
      () => `(${inner()} ? ${inner()} : ${inner()})`,
      () => `{${part()}, ${part()}}`,
      () => `{2{${part()}}}`,
    ])();
  }

  floating(width, depth) {
    const off = () => this.pick([`{${width}{1'bz}}`, `${width}'bz`, "'bz"]);
    const side = () => (depth > 0 && this.oneIn(3) ? `(${this.floating(width, depth - 1)})` : this.zFree());
    const sides = [side(), depth > 0 && this.oneIn(4) ? `(${this.floating(width, depth - 1)})` : off()];
    return `${this.knownBit()} ? ${(this.oneIn(2) ? sides : sides.reverse()).join(' : ')}`;
  }

  zFree = () => `(~(${this.expression(1)}))`;

  declare(kind, width) {
    const low = this.random.below(3);
    const [left, right] = this.oneIn(3) ? [low, low + width - 1] : [low + width - 1, low];
    const wire = { name: `w${this.wires.length}`, left, right };
    this.lines.push(`${kind} ${this.oneIn(2) ? 'signed ' : ''}[${left}:${right}] ${wire.name};`);
    return wire;
  }

  addAssigned() {
    const wire = this.declare('wire', 1 + this.random.below(5));
    this.lines.push(`assign ${wire.name} = ${this.expression(this.random.below(4))};`);
    return wire;
  }

  addGates() {
    const wire = this.declare('wire', 2);
    for (const bit of this.bitsOf(wire)) {
      const type = this.pick(['and', 'nand', 'or', 'nor', 'xor', 'xnor', 'buf', 'not']);
      const inputs = this.repeat(type === 'buf' || type === 'not' ? 1 : 2 + this.random.below(2), this.bit);
      this.lines.push(`${type} (${bit}, ${inputs.join(', ')});`);
    }
    return wire;
  }

  /** Enables are known: Icarus makes an x of a driver that may be off, even where another gives the same value. */
  addBus() {
    const width = 1 + this.random.below(2);
    const kind = this.pick(['wire', 'tri', 'tri', 'tri0', 'tri1']);
    const wire = this.declare(kind, width);
    const buses = this.wires.filter(({ isBus }) => isBus);
    const bit = () => this.pick(this.bitsOf(wire));
    const drivers = [
      () => `assign ${wire.name} = ${this.floating(width, 2)};`,
      () => `${this.pick(['bufif0', 'bufif1', 'notif0', 'notif1'])} (${bit()}, ${this.bit()}, ${this.knownBit()});`,
      () => `driver d${this.lines.length} (.y(${bit()}), .d(${this.bit()}), .e(${this.knownBit()}));`,
      () => `${this.pick(['pullup', 'pulldown'])} (${bit()});`,
      ...this.repeat(
        buses.length > 0 ? 2 : 0,
        () => () => `assign ${bit()} = ${this.pick(this.bitsOf(this.pick(buses)))};`,
      ),
    ];
    for (let count = 1 + this.random.below(3); count > 0; count--) this.lines.push(this.pick(drivers)());
    return { ...wire, isBus: true };
  }

  addInstance() {
    const wire = this.declare('wire', 4);
    const [input, output] = [`{${this.bit()}, ${this.bit()}}`, wire.name];
    const connections = this.oneIn(2) ? `${output}, ${input}` : `.i(${input}), .o(${output})`;
    this.lines.push(`widen m${this.lines.length} (${connections});`);
    return wire;
  }

  statement(targets, depth) {
    const inner = () => this.statement(targets, depth - 1);
    if (depth === 0 || this.oneIn(4)) return `${this.pick(targets)} <= ${this.expression(1)};`;
    if (this.oneIn(2)) return `begin ${inner()} ${inner()} end`;
    return `if (${this.expression(1)}) ${inner()}${this.oneIn(2) ? ` else ${inner()}` : ''}`;
  }

  addRegisters() {
    const [edge, tests] = this.pick([
      ['posedge', ['r', 'r == 1', "1'b0 != r", '!(r == 0)']],
      ['negedge', ['!r', '~r', "r == 1'b0", 'r != 1', '!r == 1']],
    ]);
    const block = (targets) => `begin ${targets[0]} <= ${targets[0]}; ${this.statement(targets, 3)} end`;
    const reset = `if (${this.pick(tests)}) q[1:0] <= ${this.random.below(4)};`;
    this.lines.push(
      `wire r = ${edge === 'negedge' ? '~' : ''}(a[0] & a[1]);`,
      `always @(posedge clk or ${edge} r) ${reset} else ${block(['q[1:0]', 'q[0]', '{q[0], q[1]}'])}`,
      `always @(${this.pick(['posedge', 'negedge'])} clk) ${block(['q[3:2]', 'q[2]', 'q[3]'])}`,
    );
  }
}

export const SUBMODULES = `
module driver(output y, input d, e); assign y = e ? d : 1'bz; endmodule
module widen(o, i); input [1:0] i; output [3:0] o; wire signed [1:0] i; assign o = ~i; endmodule
`;

/** The module `name(clk, a, u, y)`, whose registers are `q` and whose output shows every wire. */
export function randomVerilog(name, seed) {
  const writer = new NetlistWriter(seed);
  for (let count = 0; count < 12; count++) {
    const add = writer.pick([
      'addAssigned',
      'addAssigned',
      'addAssigned',
      'addBus',
      'addBus',
      'addGates',
      'addInstance',
    ]);
    writer.wires.push(writer[add]());
  }
  writer.addRegisters();
  const shown = writer.wires.slice(3);
  const outputs = shown.flatMap(writer.bitsOf).length;
  const text = `module ${name}(input clk, input [5:0] a, input [1:0] u, output [${outputs - 1}:0] y);
reg [3:0] q;
${writer.lines.join('\n')}
assign y = {${shown.map((wire) => wire.name).join(', ')}};
endmodule
`;
  return { text, outputs };
}
