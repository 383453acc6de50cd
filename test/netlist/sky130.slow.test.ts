import { expect, it } from 'vitest';
import { functionsOf } from '../../src/netlist/cell.js';
import { namesIn } from '../../src/netlist/logic.js';
import { corpus, corpusPath } from '../support/environment.js';
import { describeWith } from '../support/needs.js';
import { inputsOf, libraryIn, runCell } from './models/cells.js';

describeWith([corpus], "sky130's Liberty file", () => {
  it('gives each cell functions of its pins, and the storage that its name promises', async () => {
    const library = await libraryIn(corpusPath('netlists/sky130hd_tt.lib.gz'));
    expect(library.size).toBe(428);
    for (const [fullName, compile] of library) {
      const [name, cell] = [fullName.split('__')[1], compile()];
      const states = [...cell.flipFlops, ...cell.latches].flatMap(({ state, inverse }) => [state, inverse]);
      expect({
        name,
        withoutFunction: cell.outputs.filter(({ logic }) => logic === undefined),
        undeclared: functionsOf(cell)
          .flatMap(namesIn)
          .filter((read) => ![...cell.pins, ...states].includes(read)),
        flipFlops: cell.flipFlops.map(({ scanEnable, scanIn }) => [scanEnable, scanIn].join('')),
        latches: cell.latches.length,
      }).toEqual({
        name,
        withoutFunction: [],
        undeclared: [],
        flipFlops: /^se?df/.test(name) ? ['SCESCD'] : /^e?df/.test(name) ? [''] : [],
        latches: Number(/^s?dl[crx]|latch/.test(name)),
      });
    }
    const gate = library.get('sky130_fd_sc_hd__sdlclkp_1')();
    expect(inputsOf(gate)).toEqual(['CLK', 'GATE', 'SCE']);
    const steps = '000 100 110 010 110 100 001 101'.split(' ');
    expect(runCell(gate, steps).map(({ GCLK }) => GCLK)).toEqual([...'00001101']);
  });
});
