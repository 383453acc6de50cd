/** Builds of a netlist within a budget. */
import { join } from 'node:path';
import { build } from '../../src/index.js';
import { scratchFolder } from './scratch.js';
import { decoderBench } from './stars.js';

export function project(text = decoderBench(), name = 'core.bench') {
  const cwd = scratchFolder({ [name]: text });
  const options = { netlist: join(cwd, name), effort: 'quick' };
  const out = join(cwd, 'out');
  return { cwd, out, options, built: (more, patterns) => build(patterns, out, { ...options, ...more }) };
}

export const vectorsOf = ({ relaxed, patterns }) =>
  relaxed ? relaxed.patterns.vectors + relaxed.randomVectors : patterns.vectors;
