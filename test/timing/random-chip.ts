/** Random netlists of OSU's 0.18 µm cells, and OpenSTA's view of a netlist. */
import { execFileSync } from 'node:child_process';
import { existsSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Random } from '../../src/base/random.js';

export const OSU = '/usr/share/qflow/tech/osu018/osu018_stdcells';
export const osu = { name: 'qflow-tech-osu018', present: existsSync(`${OSU}.lib`) };

const GATES = {
  INVX1: 'A',
  BUFX2: 'A',
  NAND2X1: 'AB',
  NOR2X1: 'AB',
  AND2X1: 'AB',
  OR2X1: 'AB',
  XOR2X1: 'AB',
  NAND3X1: 'ABC',
  AOI21X1: 'ABC',
  OAI22X1: 'ABCD',
  MUX2X1: 'ABS',
};

/**
 * The clock comes by three branches of different delay. With `gated`, a fourth has a latch and a gate, and the last
 * flip-flop captures on the falling edge. While `load` is 1, each flip-flop takes the inverse of its bit of `bits`.
 */
export function randomChip({ seed, flipFlops = 16, gates = 90, gated = false }) {
  const random = new Random(seed);
  const below = (count) => (random.word() >>> 0) % count;
  const nets = [...Array.from({ length: flipFlops - Number(gated) }, (_, at) => `q${at}`), 'a', 'b'];
  const pick = () => nets[below(3) ? below(nets.length) : nets.length - 1 - below(8)];
  const lines = [
    'BUFX2 t0(.A(clk), .Y(c0));',
    'INVX1 t1(.A(c0), .Y(cn));',
    'INVX4 t2(.A(cn), .Y(c1));',
    'BUFX4 t3(.A(clk), .Y(c2));',
  ];
  for (let at = 0; at < gates; at++) {
    const [type, pins] = Object.entries(GATES)[below(Object.keys(GATES).length)];
    // Icarus cannot tell the delays of two pins on one net apart.
    const reads = new Set();
    while (reads.size < pins.length) reads.add(pick());
    lines.push(`${type} g${at}(${[...reads].map((net, pin) => `.${pins[pin]}(${net})`).join(', ')}, .Y(n${at}));`);
    nets.push(`n${at}`);
  }
  const late = () => nets[nets.length - 1 - below(gates >> 1)];
  if (gated) {
    lines.push(
      `NAND2X1 h(.A(q${flipFlops - 1}), .B(q1), .Y(half));`,
      `OR2X1 e0(.A(${late()}), .B(load), .Y(enable));`,
      'INVX1 e1(.A(clk), .Y(open));',
      'LATCH e2(.CLK(open), .D(enable), .Q(held));',
      'AND2X2 e3(.A(c2), .B(held), .Y(c3));',
    );
  }
  for (let at = 0; at < flipFlops; at++) {
    const type = gated && at === flipFlops - 1 ? 'DFFNEGX1' : 'DFFPOSX1';
    lines.push(
      `MUX2X1 m${at}(.A(bits[${at}]), .B(${gated && at === 0 ? 'half' : late()}), .S(load), .Y(d${at}));`,
      `${type} r${at}(.CLK(c${type === 'DFFNEGX1' ? 0 : at % (gated ? 4 : 3)}), .D(d${at}), .Q(q${at}));`,
    );
  }
  const wires = new Set(lines.join().match(/(?<=\.[YQ]\()\w+/g));
  return `module chip(clk, load, a, b, bits, y);
    input clk, load, a, b; input [${flipFlops - 1}:0] bits; output y;
    wire ${[...wires].join(', ')};
    ${lines.join('\n')}
    BUFX2 o(.A(${late()}), .Y(y));
  endmodule`;
}

/** Writes `chip.sdf` into the folder. Gives the period that each flip-flop's data needs, by its instance, from Liberty and from that file. */
export function askOpenSta(folder, netlist, liberty, top) {
  const script = `read_liberty ${liberty}
    read_verilog ${netlist}
    link_design ${top}
    create_clock -name clk -period 100 [get_ports clk]
    set_propagated_clock clk
    foreach port [all_inputs] { if {[get_full_name $port] != "clk"} { set_input_delay 0 -clock clk $port } }
    set_operating_conditions -analysis_type on_chip_variation
    set sta_crpr_enabled 0
    write_sdf -digits 5 ${join(folder, 'chip.sdf')}
    proc report {source} { foreach end [find_timing_paths -group_count 100000 -to [all_registers -edge_triggered -data_pins]] {
      puts "$source [get_full_name [[$end vertex] pin]] [expr 100 - [$end slack] * 1e9]"
    } }
    report liberty
    read_sdf -analysis_type on_chip_variation ${join(folder, 'chip.sdf')}
    report sdf`;
  writeFileSync(join(folder, 'sta.tcl'), script);
  const report = execFileSync('sta', ['-no_splash', '-exit', join(folder, 'sta.tcl')], {
    encoding: 'utf8',
    stdio: 'pipe',
    timeout: 60_000,
  });
  const needs = (source) =>
    new Map(
      [...report.matchAll(new RegExp(`^${source} (\\S+)/D (\\S+)$`, 'gm'))].map(([, name, time]) => [
        name,
        Number(time),
      ]),
    );
  return { liberty: needs('liberty'), sdf: needs('sdf') };
}
