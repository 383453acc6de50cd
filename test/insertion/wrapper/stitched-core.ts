/** A small core as another tool might stitch it: both edges, two clocks, a reset, an inverting chain and tri-state pins. */

/** `order` gives the flip-flops of the second chain from its scan-in pin. */
export function stitchedCore({ order = ['c', 'd', 'e'], logic = 'a ^ x[0]', ports = 'y, z' } = {}) {
  const from = (flop) => order[order.indexOf(flop) - 1] ?? 'si2';
  return `module driver (input on, input level, inout pin);
  assign pin = on ? level : 1'bz;
endmodule
module core (clk, clk2, rst_n, se, si1, si2, x, \\odd$name[0] , pad, ${ports}, so1, so2);
  input clk, clk2, rst_n, se, si1, si2, \\odd$name[0] ;
  input [0:1] x;
  inout pad;
  output [1:0] y;
  output z, so1, so2;
  reg a, b, c, d, e;
  always @(negedge clk) a <= se ? si1 : x[1] ^ pad;
  always @(posedge clk or negedge rst_n) if (!rst_n) b <= 1'b0; else b <= se ? ~a : c ^ \\odd$name[0] ;
  always @(posedge clk2) c <= se ? ${from('c')} : ${logic};
  always @(posedge clk2) d <= se ? ${from('d')} : d ^ (c | x[1]);
  always @(posedge clk2) e <= se ? ${from('e')} : ~e & d;
  driver drives (.on(d), .level(e), .pin(pad));
  assign y = {a & x[0], c ^ e};
  bufif0 (z, b, x[1]);
  assign so1 = b;
  assign so2 = ${order.at(-1)};
endmodule
`;
}

const quoted = (names) => `'${names.map((name) => `"${name}"`).join(' + ')}'`;
const DATA = ['x[0]', 'x[1]', 'odd$name[0]', 'pad', 'z', 'rst_n'];

/** `cyclesOf` gives the number of each vector's capture cycles, in which the clocks pulse at random. */
export function stitchedPatterns({ vectors = 24, cyclesOf = (vector) => 1 + (vector % 3) } = {}) {
  let state = 5;
  const bit = () => {
    state = (Math.imul(state, 1103515245) + 12345) >>> 0;
    return (state >>> 20) & 1;
  };
  const bits = (count) => Array.from({ length: count }, bit).join('');
  const cycle = () => {
    const clocks = ['0P', 'P0', 'PP', 'P0'][2 * bit() + bit()];
    return `V { se = 0; data = ${bits(DATA.length - 1)}${bit() | bit()}; clocks = ${clocks}; }`;
  };
  const body = Array.from({ length: vectors }, (_, vector) => {
    const cycles = Array.from({ length: cyclesOf(vector) }, cycle);
    return `Call load { si1 = ${bits(2)}; si2 = ${bits(3)}; } ${cycles.join(' ')}`;
  });
  return `STIL 1.0;
Signals { ${['clk', 'clk2', 'se', ...DATA].map((name) => `"${name}" In;`).join(' ')}
  si1 In { ScanIn; } si2 In { ScanIn; } so1 Out { ScanOut; } so2 Out { ScanOut; } }
SignalGroups { data = ${quoted(DATA)}; clocks = 'clk + clk2'; levels = 'data + se + si1 + si2'; ends = 'so1 + so2'; }
Timing { WaveformTable w { Period '100ns'; Waveforms {
  levels { 01N { '0ns' D/U/N; } }
  clocks { 0P { '0ns' D; '50ns' D/U; '70ns' D; } }
  ends { LHX { '0ns' X; '40ns' L/H/X; } } } } }
ScanStructures {
  ScanChain one { ScanLength 2; ScanIn si1; ScanOut so1; ScanInversion 1; ScanCells a ! b; }
  ScanChain two { ScanLength 3; ScanIn si2; ScanOut so2; ScanCells c d e; } }
PatternBurst all { PatList { run; } }
PatternExec { PatternBurst all; }
Procedures { load { W w; C { se = 1; clocks = 00; data = \\r${DATA.length} N; } Shift { V { si1 = #; si2 = #; clocks = PP; } } } }
Pattern run { W w; C { clocks = 00; }
${body.join('\n')}
}
`;
}
