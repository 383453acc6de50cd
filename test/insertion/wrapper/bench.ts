/** Runs an image's port accesses on `<top>_selftest` in Icarus, from an all-X start and with noise on the core's pins. */
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'vitest';
import { testPorts } from '../../../src/insertion/wrapper/buses.js';
import { identifier } from '../../../src/netlist/verilog/names.js';
import { verifyWith } from '../../../src/pipeline/verify.js';
import { verifyImage } from '../../../src/verify/verify-image.js';
import { run } from '../../hardware/verilog-tools.js';

/** The last is the write to RESULT. */
export async function accessesOf(folder) {
  const accesses = [];
  await verifyWith(folder, {}, (job) =>
    verifyImage({ ...job, observers: { onPortAccess: (each) => accesses.push(each) } }),
  );
  return accesses;
}

/** Each is written from its bus's specification, and leaves the answer in `read` and `error`. */
const MASTERS = {
  apb: `
  always @* {st_pclk, st_presetn} = {clock, !reset};
  initial {st_psel, st_penable} = 0;
  task access; begin
    {st_psel, st_pwrite, st_paddr, st_pwdata, st_pstrb} <= {1'b1, write, offset, value, whole ? 4'hf : 4'h1};
    @(posedge clock) st_penable <= 1;
    @(posedge clock) while (st_pready !== 1) @(posedge clock);
    {read, error} = {st_prdata, st_pslverr};
    {st_psel, st_penable} <= 0;
  end endtask`,
  ahb: `
  always @* {st_hclk, st_hresetn, st_hready} = {clock, !reset, st_hreadyout};
  initial {st_hsel, st_htrans, st_hwrite, st_haddr, st_hsize} = 0;
  reg warned;
  task access; begin
    {st_hsel, st_htrans, st_hwrite, st_haddr, st_hsize} <= {1'b1, 2'b10, write, offset, whole ? 3'd2 : 3'd0};
    @(posedge clock) {st_htrans, st_haddr, st_hwdata} <= {2'b00, 8'hff, value};
    warned = 0;
    @(posedge clock) while (st_hreadyout !== 1) begin warned = st_hresp; @(posedge clock); end
    if (warned !== st_hresp) $display("an ERROR must take two cycles");
    {read, error} = {st_hrdata, st_hresp};
  end endtask`,
  wishbone: `
  always @* {st_clk_i, st_rst_i} = {clock, reset};
  initial {st_cyc_i, st_stb_i} = 0;
  task access; begin
    {st_cyc_i, st_stb_i, st_we_i, st_adr_i, st_dat_i, st_sel_i} <= {2'b11, write, offset, value, whole ? 4'hf : 4'h1};
    @(posedge clock) while ((st_ack_o ^ st_err_o) !== 1) @(posedge clock);
    {read, error} = {st_dat_o, st_err_o};
    {st_cyc_i, st_stb_i} <= 0;
  end endtask`,
};

export const filesOf = (dft) =>
  readFileSync(join(dft, 'files.f'), 'utf8')
    .trim()
    .split('\n')
    .map((name) => join(dft, name));

/** The core's own ports, as the module declares them. */
function corePorts(dft) {
  const head = readFileSync(filesOf(dft).at(-1), 'utf8').split('\n);')[0];
  return [...head.matchAll(/^ +(input|output|inout) wire (?:\[(\d+):(\d+)\] )?\\?([^\s]+?) ?,$/gm)]
    .map(([, direction, left = 0, right = 0, name]) => ({ direction, name, width: Math.abs(left - right) + 1 }))
    .filter(({ name }) => !name.startsWith('st_'));
}

/**
 * Gives the function that plays accesses. That gives the values read, the offsets that got a bus error, the pins `done`
 * and `pass`, and every value that the core's outputs had. `fault` is a statement that runs with `{ faulty: true }`.
 */
export function compileBench(dft, { models = [], fault = ';' } = {}) {
  const { module, bus } = JSON.parse(readFileSync(join(dft, 'wrapper.json'), 'utf8'));
  const [ports, added] = [corePorts(dft), testPorts(bus)];
  const outputs = ports.flatMap(({ direction }, at) => (direction === 'output' ? `pad${at}` : []));
  const pads = ports.map(({ direction, width }, at) => {
    const noise = `reg [${width - 1}:0] noise${at}; always #37 noise${at} = $random & 7 ? {${width}{$random}} : 'bx;`;
    return `wire [${width - 1}:0] pad${at}; ${direction === 'output' ? '' : `${noise} assign pad${at} = noise${at};`}`;
  });
  const pins = [
    ...ports.map(({ name }, at) => `.${identifier(name)}(pad${at})`),
    ...added.map(({ name }) => `.${name}(${name})`),
  ];
  const text = `module bench;
  ${added.map(({ name, direction, width }) => `${direction === 'input' ? 'reg' : 'wire'} [${width - 1}:0] ${name};`).join(' ')}
  ${pads.join('\n  ')}
  ${identifier(module)} dut (${pins.join(', ')});
  reg clock, reset, write, whole, error;
  reg [7:0] offset;
  reg [31:0] value, read;
  integer file;
  ${MASTERS[bus]}
  initial begin #1 clock = 0; forever #50 clock = !clock; end
  initial begin #2 if ($test$plusargs("faulty")) ${fault} end
  initial #3 forever begin $display("outputs %b", {${outputs.join(', ')}}); @(${outputs.join(' or ')}); end
  initial begin
    #1 {st_test_mode, st_word_fed, reset} = 3'b101;
    repeat (2) @(posedge clock);
    reset <= 0;
    file = $fopen("accesses.txt", "r");
    while ($fscanf(file, "%b %b %h %h", write, whole, offset, value) == 4) begin
      access;
      if (error !== 0) $display("error %h", offset);
      else if (!write) $display("read %h", read);
    end
    @(posedge clock) $display("pins %b%b", st_done, st_pass);
    $finish;
  end
endmodule\n`;
  writeFileSync(join(dft, 'bench.v'), text);
  expect(run('iverilog', ['-s', 'bench', '-o', 'bench', 'bench.v', ...filesOf(dft), ...models], dft)).toEqual({
    status: 0,
    output: '',
  });
  return (accesses, { faulty = false } = {}) => {
    const lines = accesses.map(
      ({ direction, offset, value, partial }) =>
        `${Number(direction === 'write')} ${Number(!partial)} ${offset.toString(16)} ${value.toString(16)}\n`,
    );
    writeFileSync(join(dft, 'accesses.txt'), lines.join(''));
    const { output } = run('vvp', ['-n', 'bench', ...(faulty ? ['+faulty'] : [])], dft);
    expect(output).not.toContain('must');
    const found = (word) => [...output.matchAll(new RegExp(`^${word} (\\w+)`, 'gm'))].map(([, text]) => text);
    const numbers = (word) => found(word).map((digits) => Number(`0x${digits}`));
    return {
      reads: numbers('read'),
      errors: numbers('error'),
      pins: found('pins')[0],
      outputs: [...new Set(found('outputs'))],
    };
  };
}

export const readsOf = (accesses) => accesses.flatMap(({ direction, value }) => (direction === 'read' ? value : []));
