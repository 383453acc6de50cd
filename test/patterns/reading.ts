import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'vitest';
import { ScanpackError } from '../../src/base/errors.js';
import { cubeToString } from '../../src/patterns/cube-set.js';
import { readPatterns } from '../../src/patterns/read-patterns.js';
import { writePatterns } from '../../src/patterns/write-patterns.js';
import { projectRoot } from '../support/command.js';
import { scratchFolder } from '../support/scratch.js';

export const SAMPLES = {
  cubes: 'examples/patterns/counter.txt',
  stil: 'examples/patterns/counter.stil',
  tour: 'test/fixtures/patterns/tour.stil',
  tessent: 'test/fixtures/patterns/counter.ascii',
  fan: 'test/fixtures/patterns/toggle.pat',
  atalanta: 'test/fixtures/patterns/adder.test',
  fault: 'test/fixtures/patterns/shifter.tv.json',
};

export const sample = (name) => readFileSync(join(projectRoot, SAMPLES[name]), 'utf8');
export const read = (content, options) => readPatterns(join(scratchFolder({ patterns: content }), 'patterns'), options);
export const rows = (cubes) => Array.from({ length: cubes.vectors }, (_, vector) => cubeToString(cubes, vector));
export const readRows = async (content, options) => rows((await read(content, options)).cubes);
export const written = (set, type) => Buffer.concat([...writePatterns(set, type)].map((chunk) => Buffer.from(chunk)));

/** A wrapper cell as `signal@cycle`, with its role in front unless it is an input. */
export const wrapperOf = ({ design }) =>
  design.wrapper?.map(({ signal, role, cycle }) => `${role === 'input' ? '' : `${role}:`}${signal}@${cycle}`);

/** The error that `reading` ends in, as `code line:column message`. */
export async function refusal(reading) {
  const error = await reading.then(
    () => undefined,
    (thrown) => thrown,
  );
  expect(error).toBeInstanceOf(ScanpackError);
  return `${error.code} ${[error.location.line, error.location.column].filter(Boolean).join(':')} ${error.message}`;
}

/** A STIL file with one chain of four cells, in which each part has a line of its own. The pattern is on line 9. */
export function stil(pattern, parts = {}) {
  const { signals, groups, waveforms, chains, procedures, macros, bursts } = {
    signals: '',
    groups: '',
    waveforms: '',
    chains: 'ScanChain c { ScanLength 4; ScanIn si; ScanOut so; }',
    procedures: '',
    macros: '',
    bursts: 'PatternBurst b { PatList { p; } } PatternExec { PatternBurst b; }',
    ...parts,
  };
  return `STIL 1.0;
Signals { ck In; se In; si In; a In; b In; so Out; y Out; ${signals} }
SignalGroups { pi = 'a + b'; in = 'ck + se + si + pi'; out = 'so + y'; ${groups} }
Timing { WaveformTable w { Waveforms { in { 01ZN { '0ns' D/U/Z/N; } } ck { P { '0ns' D; '50ns' U; '60ns' D; } } out { LHXT { '40ns' L/H/X/T; } } ${waveforms} } } }
ScanStructures { ${chains} }
${bursts}
Procedures { load { W w; V { se = 1; ck = 0; } Shift { V { si = #; so = #; ck = P; } } } capture { W w; F { se = 0; } V { pi = ##; y = #; ck = P; } } ${procedures} }
MacroDefs { ${macros} }
Pattern p { W w; ${pattern} }
`;
}
