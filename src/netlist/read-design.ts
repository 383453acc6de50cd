/** Reads an ISCAS `.bench` or a structural Verilog netlist, telling them apart by their content. */
import { resolve } from 'node:path';
import { ScanpackError } from '../base/errors.js';
import { readSource, type SourceText } from '../text/source.js';
import { isBench, readBench } from './bench.js';
import type { Design } from './design.js';
import type { ReadDesignOptions } from './design-options.js';
import { partModels } from './models/carried-models.js';
import { readLibraries } from './read-libraries.js';
import { Preprocessor } from './verilog/preprocessor.js';
import { readVerilog } from './verilog/read-verilog.js';

async function readNetlistTexts(files: string[]): Promise<SourceText[]> {
  if (files.length === 0) throw new ScanpackError('usage', 'name at least one netlist');
  const texts: SourceText[] = [];
  const preprocessor = new Preprocessor();
  let base = 0;
  for (const file of files) {
    if (texts.some((text) => resolve(text.file) === resolve(file))) continue;
    const source = await readSource(file, base);
    const text = isBench(source) ? source : await preprocessor.expand(source);
    texts.push(text);
    // The end of a file has an offset of its own.
    base += text.bytes.length + 1;
  }
  return texts;
}

export async function readDesign(files: string | string[], options: ReadDesignOptions = {}): Promise<Design> {
  const { liberty = [], cells = [], top, blackBoxes = [] } = options;
  const texts = await readNetlistTexts([files].flat());
  const bench = texts.find(isBench);
  if (bench && texts.length > 1) {
    throw new ScanpackError('usage', 'a .bench netlist is whole, so no other netlist goes with it', {
      file: bench.file,
    });
  }
  if (bench) return readBench(bench);
  const { library, models } = await readLibraries([...liberty, ...cells]);
  const { netlists, carried } = partModels(texts, models.udps, top);
  for (const [name, cell] of models.add(carried)) library.set(name, cell);
  const choices = { top, blackBoxes: new Set(blackBoxes), udps: models.udps };
  const modelTexts = carried.map(({ source, offset, end }) => source.textBetween(offset, end));
  return { ...readVerilog(netlists, library, choices), modelTexts };
}
