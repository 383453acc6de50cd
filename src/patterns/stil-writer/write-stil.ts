/**
 * Writes STIL 1.0: a procedure that loads and unloads, and one for each capture cycle. The wrapper chain is not among
 * the chains: its cells go back to the pins that they drive. The timing is nominal. A launch and its capture have a
 * waveform table of their own, for the user to set to the working clock.
 */
import { ScanpackError } from '../../base/errors.js';
import { quoted } from '../../text/quoting.js';
import type { CubeSet } from '../cube-set.js';
import type { CycleConstants, PatternSet, SetupCycle } from '../pattern-set.js';
import { orderAnnotation } from '../stil/annotations.js';
import { type CaptureCycle, captureCharacters, hasCycle, planCaptures } from './capture-data.js';
import { driveFor, PERIOD, waveformDefinitions } from './characters.js';
import { type NamedChain, Pinout, stilString } from './pinout.js';

/** The standard allows a token 1,024 characters. */
const DATA_WIDTH = 1000;
const CHUNK_CHARACTERS = 2 ** 16;
const DIRECTIONS = { in: 'In', out: 'Out', inout: 'InOut' } as const;
const [SCAN_IN, SCAN_OUT] = [Buffer.from('N0N1'), Buffer.from('XLXH')];

function block(head: string, lines: string[]): string[] {
  return [`${head} {`, ...lines.map((line) => `  ${line}`), '}'];
}

function groupDefinition(name: string, signals: string[]): string {
  const unwritable = signals.find((signal) => signal.includes("'"));
  if (unwritable) throw new ScanpackError('unsupported', `the name ${quoted(unwritable)} cannot be written in STIL`);
  return `${stilString(name)} = '${signals.map(stilString).join(' +\n    ')}';`;
}

function wrapped(data: string): string {
  if (data.length <= DATA_WIDTH) return data;
  const lines = Array.from({ length: Math.ceil(data.length / DATA_WIDTH) }, (_, i) =>
    data.slice(i * DATA_WIDTH, (i + 1) * DATA_WIDTH),
  );
  return lines.join('\n');
}

function chainData(cubes: CubeSet, vector: number, first: number, length: number, alphabet: Uint8Array): string {
  const data = Buffer.allocUnsafe(length);
  const { care, value } = cubes;
  for (let i = 0, cell = first; i < length; i++, cell++) {
    const word = vector * cubes.stride + (cell >>> 5);
    data[i] = alphabet[((care[word] >>> cell) & 1) | (((value[word] >>> cell) & 1) << 1)];
  }
  return wrapped(data.toString('latin1'));
}

function chainDefinition(chain: NamedChain, clocks: string[]): string[] {
  const lines = [
    `ScanLength ${chain.length};`,
    `ScanIn ${stilString(chain.scanIn)};`,
    `ScanOut ${stilString(chain.scanOut)};`,
    `ScanInversion ${chain.inverting ? 1 : 0};`,
  ];
  if (chain.cellNames) {
    const inverted = new Set(chain.invertedCells);
    const cells = chain.cellNames.map(
      (name, cell) => (inverted.has(cell) === inverted.has(cell + 1) ? '' : '! ') + stilString(name),
    );
    const last = inverted.has(0) === Boolean(chain.inverting) ? '' : ' !';
    lines.push(`ScanCells ${cells.reverse().join('\n      ')}${last};`);
  }
  if (clocks.length > 0) lines.push(`ScanMasterClock ${clocks.map(stilString).join(' ')};`);
  return block(`ScanChain ${stilString(chain.name)}`, lines);
}

function levelAssignments({ levels }: CycleConstants): string[] {
  return levels.map(({ signal, level }) => `${stilString(signal)} = ${level};`);
}

function pulseAssignments(pulses: string[], levels: ReadonlyMap<string, '0' | '1' | 'Z'>): string[] {
  return pulses.map((signal) => `${stilString(signal)} = ${driveFor(levels.get(signal) ?? '0', true)};`);
}

function levelsOf({ levels }: CycleConstants): Map<string, '0' | '1' | 'Z'> {
  return new Map(levels.map(({ signal, level }) => [signal, level]));
}

function setupStatements(setup: SetupCycle[]): string[] {
  const levels = new Map<string, '0' | '1' | 'Z'>();
  return setup.flatMap((step) => {
    for (const { signal, level } of step.levels) levels.set(signal, level);
    const vector = `V { ${pulseAssignments(step.pulses, levels).join(' ')} }`;
    const rest = step.pulses.map((signal) => `${stilString(signal)} = ${levels.get(signal) ?? '0'};`);
    return [
      ...(step.levels.length > 0 ? [`C { ${levelAssignments(step).join(' ')} }`] : []),
      step.times ? `Loop ${step.times} { ${vector} }` : vector,
      ...(rest.length > 0 ? [`C { ${rest.join(' ')} }`] : []),
    ];
  });
}

class StilWriter {
  private readonly pinout: Pinout;
  private readonly cycles: CaptureCycle[];
  private readonly cycleGroups: string[];
  private readonly pinGroups: { name: string; direction: keyof typeof DIRECTIONS; signals: string[] }[];

  constructor(private readonly set: PatternSet) {
    this.pinout = new Pinout(set);
    this.cycles = planCaptures(set, this.pinout);
    this.cycleGroups = this.cycles.map((_, cycle) => this.pinout.newGroupName(`cycle_${cycle}_pins`));
    this.pinGroups = (['in', 'out', 'inout'] as const)
      .map((direction) => ({
        name: this.pinout.newGroupName(`all_${direction}`),
        direction,
        signals: this.pinout.having(direction),
      }))
      .filter(({ signals }) => signals.length > 0);
  }

  definitions(): string {
    const { pinout, set } = this;
    const { orderReason, setup, launch } = set.design;
    const scanIns = new Set(pinout.chains.map((chain) => chain.scanIn));
    const scanOuts = new Set(pinout.chains.map((chain) => chain.scanOut));
    const signals = [...pinout.directions].map(([name, direction]) => {
      const role = scanIns.has(name) ? ' { ScanIn; }' : scanOuts.has(name) ? ' { ScanOut; }' : ';';
      return `${stilString(name)} ${DIRECTIONS[direction]}${role}`;
    });
    const groups = [
      ...this.pinGroups.map(({ name, signals }) => groupDefinition(name, signals)),
      ...this.cycles.flatMap(({ pins }, i) =>
        pins.length > 0
          ? groupDefinition(
              this.cycleGroups[i],
              pins.map((pin) => pin.name),
            )
          : [],
      ),
    ];
    const waveforms = this.pinGroups.flatMap(({ name, direction }) =>
      block(stilString(name), waveformDefinitions(direction)),
    );
    const tables = ['nominal', ...(launch ? ['at_speed'] : [])].flatMap((name) =>
      block(`WaveformTable "${name}"`, [`Period '${PERIOD}';`, ...block('Waveforms', waveforms)]),
    );
    const chains = pinout.chains.flatMap((chain) => chainDefinition(chain, pinout.shift.pulses));

    return [
      'STIL 1.0;',
      ...block('Header', ['Source "scanpack";', orderAnnotation(orderReason)]),
      ...block('Signals', signals),
      ...block('SignalGroups', groups),
      ...block('Timing', tables),
      ...(chains.length > 0 ? block('ScanStructures', chains) : []),
      'PatternBurst "burst" { PatList { "vectors"; } }',
      'PatternExec { PatternBurst "burst"; }',
      ...block('Procedures', [
        ...this.loadProcedure(),
        ...this.cycles.flatMap((cycle, i) => this.captureProcedure(cycle, i)),
      ]),
      ...(setup ? block('MacroDefs', block('"test_setup"', setupStatements(setup))) : []),
      'Pattern "vectors" {',
      ...[...this.preamble(), ...(setup ? ['Macro "test_setup";'] : [])].map((line) => `  ${line}`),
      '',
    ].join('\n');
  }

  /** The vector after the last is the final unload. */
  vector(vector: number): string {
    const { cubes } = this.set;
    const last = vector === cubes.vectors;
    let text = this.pinout.chains.length > 0 ? `  Call "load_unload" {\n${this.scanData(vector)}  }\n` : '';
    if (last) return text && `  "last unload":\n${text}`;
    for (const [i, cycle] of this.cycles.entries()) {
      if (!hasCycle(cubes, vector, cycle)) break;
      const data = wrapped(captureCharacters(this.set, vector, cycle));
      text += `  Call "capture_${i}"${data ? ` { ${stilString(this.cycleGroups[i])} = ${data}; }` : ';'}\n`;
    }
    return `  "pattern ${vector}":\n${text}`;
  }

  private scanData(vector: number): string {
    const { cubes, expected } = this.set;
    let text = '';
    let cell = 0;
    for (const { length, scanIn, scanOut } of this.pinout.chains) {
      if (expected && vector > 0)
        text += `    ${stilString(scanOut)} = ${chainData(expected.unload, vector - 1, cell, length, SCAN_OUT)};\n`;
      if (vector < cubes.vectors)
        text += `    ${stilString(scanIn)} = ${chainData(cubes, vector, cell, length, SCAN_IN)};\n`;
      cell += length;
    }
    return text;
  }

  private preamble(table = 'nominal'): string[] {
    const unknown = this.pinGroups.map(
      ({ name, direction, signals }) =>
        `${stilString(name)} = \\r${signals.length} ${direction === 'out' ? 'X' : 'N'};`,
    );
    return [`W "${table}";`, `C { ${unknown.join(' ')} }`];
  }

  private loadProcedure(): string[] {
    const { chains, shift } = this.pinout;
    if (chains.length === 0) return [];
    const resting = chains.map(({ scanIn, scanOut }) => `${stilString(scanIn)} = 0; ${stilString(scanOut)} = X;`);
    const data = chains.map(({ scanIn, scanOut }) => `${stilString(scanIn)} = #; ${stilString(scanOut)} = #;`);
    return block('"load_unload"', [
      ...this.preamble(),
      ...block('V', [...levelAssignments(shift), ...resting]),
      ...block('Shift', block('V', [...data, ...pulseAssignments(shift.pulses, levelsOf(shift))])),
    ]);
  }

  private captureProcedure({ constants, pins }: CaptureCycle, index: number): string[] {
    const withData = new Set(pins.map((pin) => pin.name));
    const pulses = pulseAssignments(
      constants.pulses.filter((signal) => !withData.has(signal)),
      levelsOf(constants),
    );
    const data = pins.length > 0 ? [`${stilString(this.cycleGroups[index])} = \\r${pins.length} #;`] : [];
    const isAtSpeed = this.set.design.launch && index >= this.cycles.length - 2;
    return block(`"capture_${index}"`, [
      ...this.preamble(isAtSpeed ? 'at_speed' : 'nominal'),
      ...(constants.levels.length > 0 ? block('C', levelAssignments(constants)) : []),
      ...block('V', [...data, ...pulses]),
    ]);
  }
}

export function* writeStil(set: PatternSet): Generator<string> {
  const writer = new StilWriter(set);
  let text = writer.definitions();
  for (let vector = 0; vector <= set.cubes.vectors; vector++) {
    text += writer.vector(vector);
    if (text.length < CHUNK_CHARACTERS) continue;
    yield text;
    text = '';
  }
  yield `${text}}\n`;
}
