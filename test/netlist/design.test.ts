import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { addInstance, addPort, addWire, freshNames, wireReference } from '../../src/netlist/edit.js';
import { writeVerilog } from '../../src/netlist/verilog/write-verilog.js';
import { flatten } from '../../src/simulation/flatten/flatten.js';
import { circuitOf, fixture, respond } from '../support/netlists.js';
import { BENCH, designFrom, HIERARCHY, ODD_NAMES, REGISTERS } from './designs.js';

describe('a design', () => {
  it('keeps its modules, ports, wires and instances, and names every pin', async () => {
    const { modules, top } = await designFrom(HIERARCHY);
    expect([...modules.keys()]).toEqual(['stage', 'top']);
    expect(top.ports.map(({ direction, name }) => `${direction} ${name}`).join()).toBe(
      'input ck,input a,output y,output z',
    );
    expect(top.wires.get('middle')).toEqual({ range: { left: 4, right: 3 } });
    expect(modules.get('stage').wires.has('both')).toBe(true);
    expect(
      top.items.map(({ type, name, connections }) => `${type} ${name} ${connections.map(({ pin }) => pin)}`),
    ).toEqual(['stage first q,d,ck,spare', 'stage second d,ck,q,spare', 'HALF sum A,B,S,C']);
  });

  it('is simulated as edited, and so is the Verilog written from it', async () => {
    const design = await designFrom('module m(input a, b, output y); NAND2 u (.A(a), .B(b), .Y(y)); endmodule');
    const { top } = design;
    top.items[0].type = 'NOR2';
    addInstance(top, 'INV', 'v', { A: wireReference('y'), Y: addPort(top, 'output', 'z') });
    for (const circuit of [flatten(design), await circuitOf(writeVerilog(design))]) {
      expect(respond(circuit, ['00', '01', '11'])).toEqual(['00 10', '01 01', '11 01']);
    }
  });

  it('gives out names that no wire or instance has, and refuses a wire twice', async () => {
    const { top } = await designFrom(HIERARCHY);
    expect(['sum', 'middle', 'middle', 'other'].map(freshNames(top))).toEqual([
      'sum_1',
      'middle_1',
      'middle_2',
      'other',
    ]);
    expect(() => addWire(top, 'middle')).toThrow(/top already has a net "middle"/);
  });

  it('names its file in an error that an edit causes', async () => {
    const design = await designFrom(HIERARCHY);
    addInstance(design.top, 'INV', 'v', { Z: wireReference('z') });
    expect(() => flatten(design)).toThrow(
      expect.objectContaining({ location: { file: expect.stringMatching(/^\/.+/) } }),
    );
  });
});

describe('written Verilog', () => {
  it.each([
    ['expressions', readFileSync(fixture('expressions.v'), 'utf8')],
    ['a hierarchy', HIERARCHY],
    ['odd names', ODD_NAMES],
    ['registers', REGISTERS],
    ['a bus of supplies', 'module m(output [2:0] y); supply1 [2:0] high; assign y = high; endmodule'],
    [
      'constants without a size',
      "module m(output [39:0] x, y, z); assign x = 'bx, y = 'b0x1, z = 'hf_0000_0001; endmodule",
    ],
  ])('reads back as the same circuit, with %s', async (_, text) => {
    const design = await designFrom(text);
    const again = await designFrom(writeVerilog(design));
    expect({ ...flatten(again), location: null }).toEqual({ ...flatten(design), location: null });
  });

  it('gives a .bench file a clock, and an output of its own to an input that is one', async () => {
    const { inputs, outputs, flipFlops } = await circuitOf(writeVerilog(await designFrom(BENCH)));
    const names = [inputs, outputs, flipFlops].map((parts) => parts.map(({ name }) => name));
    expect(names).toEqual([['1', 'and', 'clock_1'], ['1_out', 'y.0'], ['clock']]);
  });

  it('has no name that would end early and leave code behind', async () => {
    const design = await designFrom(HIERARCHY);
    addWire(design.top, 'w ; assign z = 0');
    expect(() => writeVerilog(design)).toThrow(/cannot be a Verilog name/);
  });
});
