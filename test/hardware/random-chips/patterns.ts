/** Random patterns for a random design, as plain cubes or as STIL. */
import { chance, pick } from './choices.js';
import { clocksOf, inputsOf, outputsOf } from './design.js';

const VECTORS = 12;

function bitFor(random, name, dontCare) {
  if (name === 'rst_n' || name === 'se') return chance(random, 0.2) === (name === 'se') ? '1' : '0';
  return pick(random, ['0', '1', '0', '1', dontCare]);
}

/** With columns for the scan pins, or without. */
export function writeCubes(random, design) {
  const sharesScanIn = design.gates.some(({ reads }) => reads.includes('si0'));
  const inputs =
    sharesScanIn || chance(random, 0.3) ? inputsOf(design).slice(clocksOf(design).length) : design.dataInputs;
  const row = () => [...inputs, ...design.flops].map((name) => bitFor(random, name, 'X')).join('');
  return Array.from({ length: VECTORS }, row).join('\n');
}

function scanChain({ scanIn, scanOut, cells }, index, namesCells) {
  const names = cells.map(({ name, passesInverse }) => `"core.${name}.SI"${passesInverse ? ' !' : ''}`);
  const inversion = cells.filter(({ passesInverse }) => passesInverse).length % 2;
  return `ScanChain "c${index}" { ScanLength ${cells.length}; ScanIn "${scanIn}"; ScanOut "${scanOut}";
    ScanInversion ${inversion}; ${namesCells ? `ScanCells ${names.join(' ')};` : ''} }`;
}

/** Vectors have one capture cycle or several, or differ in that, and may choose their clocks. */
export function writeStil(random, design) {
  const { chains, dataInputs } = design;
  const [inputs, outputs, clocks] = [inputsOf(design), outputsOf(design), clocksOf(design)];
  const all = (names, value) =>
    names.map((name) => `"${name}"=${typeof value === 'string' ? value : value(name)};`).join(' ');
  const scanIns = chains.map(({ scanIn }) => scanIn);
  const cycleCounts = pick(random, [[1], [1], [2], [1, 2, 3]]);
  const choosesClocks = chance(random, 0.3);
  const namesCells = chance(random, 0.7);
  const driven = [...dataInputs, 'si0'];

  const vector = () => {
    const loads = chains.map(
      ({ scanIn, cells }) => `"${scanIn}"=${cells.map(() => bitFor(random, '', 'N')).join('')};`,
    );
    const cycle = () => {
      const always = pick(random, clocks);
      const pulses = all(clocks, (name) => (!choosesClocks || name === always || chance(random, 0.5) ? 'P' : '0'));
      return `Call "capture" { ${all(driven, (name) => bitFor(random, name, 'N'))} ${pulses} }`;
    };
    return [`Call "load" { ${loads.join(' ')} }`, ...Array.from({ length: pick(random, cycleCounts) }, cycle)].join(
      '\n',
    );
  };
  const atRest = `${all(clocks, '0')} ${all(scanIns, '0')} ${all(outputs, 'X')}`;
  return `STIL 1.0;
Signals { ${inputs.map((name) => `"${name}" In${scanIns.includes(name) ? ' { ScanIn; }' : ';'}`).join(' ')}
  ${outputs.map((name) => `"${name}" Out${name.startsWith('so') ? ' { ScanOut; }' : ';'}`).join(' ')} }
Timing { WaveformTable "w" { Period '100ns'; Waveforms {
  ${inputs.map((name) => `"${name}" { 01N { '0ns' D/U/N; } P { '0ns' D; '50ns' U; '70ns' D; } }`).join('\n  ')}
  ${outputs.map((name) => `"${name}" { LHX { '0ns' X; '40ns' L/H/X; } }`).join('\n  ')} } } }
ScanStructures { ${chains.map((chain, index) => scanChain(chain, index, namesCells)).join('\n  ')} }
PatternBurst "b" { PatList { "p"; } }
PatternExec { PatternBurst "b"; }
Procedures {
  "load" { W "w"; C { ${atRest} "se"=1; ${all(dataInputs, '1')} } Shift { V { ${all(clocks, 'P')} ${all(scanIns, '#')} } } }
  "capture" { W "w"; C { ${atRest} "se"=0; } V { ${all([...driven, ...clocks], '#')} } }
}
Pattern "p" { W "w";
${Array.from({ length: VECTORS }, vector).join('\n')}
Call "load" { }
}
`;
}
