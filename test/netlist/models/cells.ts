/** Libraries from text, and a plain reading of what a `Cell` does, one change of an input at a time. */
import { join } from 'node:path';
import { evaluate, X } from '../../../src/netlist/logic.js';
import { readLibraries } from '../../../src/netlist/read-libraries.js';
import { scratchFolder } from '../../support/scratch.js';

export const libraryIn = async (...files) => (await readLibraries(files)).library;

/** The first of `files` is the library, and the others lie beside it. */
export const libraryOf = (text, others = {}) => libraryIn(join(scratchFolder({ cells: text, ...others }), 'cells'));

export const cellOf = async (text, name = 'C') => (await libraryOf(text)).get(name)();

export const inputsOf = (cell) => cell.pins.filter((pin) => !cell.outputs.some((output) => output.pin === pin));

const invert = (value) => (value === X ? X : 1 - value);
const merge = (one, other) => (one === other ? one : X);
const choose = (select, one, zero) => (select === X ? merge(one, zero) : select ? one : zero);

/** Each step gives a 0, a 1 or an x for each input. The result has a 0, 1, x or z for each output. */
export function runCell(cell, steps) {
  const inputs = inputsOf(cell);
  const storage = [...cell.flipFlops, ...(cell.latches ?? [])];
  const clocks = new Map();
  let values = new Map();
  const read = (logic, absent = 0) => (logic === undefined ? absent : evaluate(logic, (name) => values.get(name) ?? X));

  function shown({ pin, logic, threeState, unknownWhen, strengths }) {
    const value = choose(read(unknownWhen), X, read(logic, X));
    const off = strengths?.[value] === 'off' ? 1 : read(threeState);
    if (off !== 1) return off === X ? 'x' : '01x'[value];
    const pulls = (cell.pulls ?? []).filter((pull) => pull.pin === pin && read(pull.when) !== 0);
    const levels = pulls.map(({ level, when }) => (level === undefined || read(when) === X ? X : Number(level)));
    return levels.length === 0 ? 'z' : '01x'[levels.reduce(merge)];
  }

  function update() {
    const after = new Map(values);
    for (const part of storage) {
      const [before, now] = [clocks.get(part) ?? X, read(part.clock)];
      clocks.set(part, now);
      const rises = before === now || before === 1 || now === 0 ? 0 : before === 0 && now === 1 ? 1 : X;
      const held = values.get(part.state) ?? X;
      const loaded = choose(part.clock ? rises : read(part.enable), read(part.next ?? part.data), held);
      const [own, other] = [0, 1].map((place) => ({ L: 0, H: 1 })[part.whenBoth?.[place]] ?? X);
      const [clear, preset] = [read(part.clear), read(part.preset)];
      after.set(part.state, choose(clear, choose(preset, own, 0), choose(preset, 1, loaded)));
      after.set(part.inverse, choose(clear, choose(preset, other, 1), choose(preset, 0, invert(loaded))));
    }
    for (const output of cell.outputs) after.set(output.pin, { 0: 0, 1: 1 }[shown(output)] ?? X);
    values = after;
  }

  return steps.map((step) => {
    for (const [place, pin] of inputs.entries()) values.set(pin, '01x'.indexOf(step[place]));
    for (let round = 0; round <= storage.length + 1; round++) update();
    const outputs = cell.outputs.toSorted((one, other) => cell.pins.indexOf(one.pin) - cell.pins.indexOf(other.pin));
    return Object.fromEntries(outputs.map((output) => [output.pin, shown(output)]));
  });
}

/** Every row of `symbols` for so many inputs. */
export function allRows(width, symbols = '01') {
  return width === 0 ? [''] : allRows(width - 1, symbols).flatMap((row) => [...symbols].map((last) => row + last));
}

/** The first output for each row of known inputs. */
export const truthTable = (cell) =>
  runCell(cell, allRows(inputsOf(cell).length))
    .map((outputs) => Object.values(outputs)[0])
    .join('');
