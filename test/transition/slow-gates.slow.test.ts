/** The STIL of a transition test, played in Icarus on a stitched netlist in which one net at a time is really slow. */
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { atpg } from '../../src/index.js';
import { writeTester } from '../hardware/tester/stil-tester.js';
import { run } from '../hardware/verilog-tools.js';
import { describeWith } from '../support/needs.js';
import { scratchFolder } from '../support/scratch.js';
import { randomCircuit } from './reference.js';

const CELLS = join(import.meta.dirname, '../hardware/random-chips');

/** With `late`, each gate's net is a copy that the bench can hold back for one period of the launch. */
function stitched({ inputs, flops, gates, output, next }, late) {
  const lines = gates.flatMap(({ name, kind, reads }, at) => [
    `wire ${name}, early_${name};`,
    `${kind.toLowerCase()} (${late ? 'early_' : ''}${name}, ${reads.join(', ')});`,
    ...(late ? [`late_net #(${at}) slow_${name}(clk, se, early_${name}, ${name});`] : []),
  ]);
  const cells = flops.map(
    (name, at) =>
      `SCAN r${at}(.D(${next[at]}), .SI(${flops[at - 1] ?? 'si'}), .SE(se), .CK(clk), .RN(1'b1), .Q(${name}), .QN());`,
  );
  return `module core(input clk, se, si, ${inputs.join(', ')}, output so, y);
    wire ${flops.join(', ')};
    ${[...lines, ...cells].join('\n')}
    buf (so, ${flops.at(-1)});
    buf (y, ${output});
  endmodule`;
}

/** A fault delays one edge past the next pulse, once the last pulse before a capture has come. */
const lateNet = (launchesWith) => `module late_net #(parameter NET = 0) (input clk, se, early, output late);
  integer fault = -1;
  reg earlier, launched = 0;
  initial if (!$value$plusargs("slow=%d", fault)) fault = -1;
  always @(posedge clk) begin
    earlier <= early;
    launched <= se == ${launchesWith};
  end
  assign late = !launched || se || fault / 2 != NET || fault < 0 ? early : fault % 2 ? early | earlier : early & earlier;
endmodule`;

describeWith(['iverilog', 'vvp'], 'a transition test in Icarus', () => {
  it.each([{}, { atSpeedPins: true }, { launch: 'shift' }])(
    'with %j fails for just the slow nets that it counts',
    async (launch) => {
      const circuit = randomCircuit(7, { inputs: 3, flops: 6, gates: 24 });
      const folder = scratchFolder({
        'core.v': stitched(circuit, false),
        'late.v': `${stitched(circuit, true)}\n${lateNet(Number(launch.launch === 'shift'))}`,
        'cells.v': readFileSync(join(CELLS, 'cells.v'), 'utf8').replaceAll('@(negedge replay.PCLK) #2', '#7'),
      });
      const [file, faultList] = ['test.stil', 'faults'].map((name) => join(folder, name));
      const options = { liberty: [join(CELLS, 'cells.lib')], faults: 'transition', fill: 'random', faultList };
      await atpg(join(folder, 'core.v'), file, { ...options, ...launch, effort: 'quick' });
      for (const [name, text] of Object.entries(writeTester(readFileSync(file, 'utf8'), 'core')))
        writeFileSync(join(folder, name), text);
      const compiled = run('iverilog', ['-s', 'tester', '-o', 'bench', 'tester.v', 'late.v', 'cells.v'], folder);
      expect(compiled.status, compiled.output).toBe(0);
      const passes = (...plusargs) =>
        /compared [1-9]\d* wrong 0 unknown 0/.test(run('vvp', ['-n', 'bench', ...plusargs], folder).output);
      expect(passes()).toBe(true);
      const failing = circuit.gates.flatMap(({ name }, net) =>
        ['rise', 'fall'].flatMap((way, at) => (passes(`+slow=${2 * net + at}`) ? [] : `${name}/${way}`)),
      );
      const counted = [...readFileSync(faultList, 'utf8').matchAll(/^(g\d+\/\w+)\tdetected/gm)].map(
        ([, fault]) => fault,
      );
      expect(failing.length).toBeGreaterThan(5);
      expect(counted.sort()).toEqual(failing.sort());
    },
  );
});
