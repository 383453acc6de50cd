/** A STIL protocol file: the core's chains and procedures, from which another ATPG tool makes patterns that the wrapper can apply. */
import type { CycleConstants } from '../../patterns/pattern-set.js';
import { clocksOf, type TestProtocol } from '../../soc/wrapper.js';
import type { CorePin } from './core-pins.js';

const DIRECTIONS = { input: 'In', output: 'Out', inout: 'InOut' };

/** STIL has no way to write a quote in a name. */
const quote = (name: string): string => `"${name.replace(/["']/g, '_')}"`;
const group = (names: string[]): string => `'${names.map(quote).join(' + ')}'`;
const block = (head: string, lines: string[]): string[] => [`${head} {`, ...lines.map((line) => `  ${line}`), '}'];

function assignments({ levels }: CycleConstants): string[] {
  return levels.map(({ signal, level }) => `${quote(signal)} = ${level};`);
}

export function writeProtocol(protocol: TestProtocol, pins: CorePin[]): string {
  const { chains, shift, captures } = protocol;
  const clocks = clocksOf(protocol);
  const restsHigh = (clock: string): boolean =>
    [...shift.levels, ...captures[0].levels].find(({ signal }) => signal === clock)?.level === '1';
  const namesOf = (unless: CorePin['direction']): string[] =>
    pins.filter(({ direction }) => direction !== unless).map(({ name }) => name);
  const members = Object.entries({
    _pi: namesOf('output'),
    _po: namesOf('input'),
    _data: namesOf('output').filter((name) => !clocks.has(name)),
    _si: chains.map(({ scanIn }) => scanIn),
    _so: chains.map(({ scanOut }) => scanOut),
  }).filter(([, names]) => names.length > 0);
  const sizeOf = (name: string): number => members.find(([found]) => found === name)?.[1].length ?? 0;
  const ifAny = (name: string, text: string): string[] => (sizeOf(name) > 0 ? [text] : []);
  const all = (name: string, character: string): string[] =>
    ifAny(name, `"${name}" = \\r${sizeOf(name)} ${character} ;`);
  const pulsed = (names: string[]): string[] => names.map((name) => `${quote(name)} = P;`);
  const statement = (keyword: string, parts: string[]): string => `${keyword} { ${parts.join(' ')} }`;
  const attribute = (name: string): string => ({ _si: ' { ScanIn; }', _so: ' { ScanOut; }' })[name] ?? ';';
  const scanRole = new Map([
    ...chains.map(({ scanIn }) => [scanIn, attribute('_si')] as const),
    ...chains.map(({ scanOut }) => [scanOut, attribute('_so')] as const),
  ]);

  const waveforms = [
    ...ifAny('_data', `"_data" { 01NZ { '0ns' D/U/N/Z; } }`),
    ...[...clocks].map((clock) => {
      const [rest, active] = restsHigh(clock) ? 'UD' : 'DU';
      return `${quote(clock)} { 01NZ { '0ns' D/U/N/Z; } P { '0ns' ${rest}; '45ns' ${active}; '55ns' ${rest}; } }`;
    }),
    ...ifAny('_po', `"_po" { LHXT { '0ns' X; '40ns' L/H/X/T; } }`),
  ];
  const table = 'W "_default_WFT_";';
  const unknown = statement('C', [...all('_data', 'N'), ...all('_po', 'X')]);
  const loadUnload = block('"load_unload"', [
    table,
    unknown,
    statement('V', assignments(shift)),
    ...block('Shift', [statement('V', [...all('_si', '#'), ...all('_so', '#'), ...pulsed(shift.pulses)])]),
  ]);
  const heldThroughout = captures[0].levels.filter(
    ({ signal, level }) =>
      !clocks.has(signal) &&
      captures.every(({ levels }) => levels.some((each) => each.signal === signal && each.level === level)),
  );
  const capture = block('"multiclock_capture"', [
    table,
    unknown,
    ...(heldThroughout.length > 0 ? [statement('F', assignments({ levels: heldThroughout, pulses: [] }))] : []),
    statement('V', [...all('_pi', '#'), ...all('_po', '#')]),
  ]);
  const lines = [
    'STIL 1.0;',
    ...block('Header', ['Title "Test protocol, written by scanpack";']),
    ...block(
      'Signals',
      pins.map(({ name, direction }) => `${quote(name)} ${DIRECTIONS[direction]}${scanRole.get(name) ?? ';'}`),
    ),
    ...block(
      'SignalGroups',
      members.map(([name, names]) => `"${name}" = ${group(names)}${attribute(name)}`),
    ),
    ...block('Timing', block('WaveformTable "_default_WFT_"', [`Period '100ns';`, ...block('Waveforms', waveforms)])),
    ...block(
      'ScanStructures',
      chains.flatMap(({ scanIn, scanOut, length }, at) =>
        block(`ScanChain "${at}"`, [
          `ScanLength ${length};`,
          `ScanIn ${quote(scanIn)};`,
          `ScanOut ${quote(scanOut)};`,
          `ScanMasterClock ${shift.pulses.map(quote).join(' ')};`,
        ]),
      ),
    ),
    ...block('Procedures', [...(chains.length > 0 ? loadUnload : []), ...capture]),
    ...block('MacroDefs', block('"test_setup"', [table, unknown, statement('V', assignments(captures[0]))])),
  ];
  return `${lines.join('\n')}\n`;
}
