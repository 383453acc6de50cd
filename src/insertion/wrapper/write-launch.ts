/** The lines of `<top>_selftest` that launch transitions: the controller, and the cells that only its modes use. */
import { LaunchBit, launchSegments } from '../../soc/wrapped-launch.js';
import { switchesAtSpeed, type Wrapper } from '../../soc/wrapper.js';
import { instanceLines } from './instance-lines.js';

export interface LaunchLogic {
  /** They read the wires of the wrapper's chains, and declare all that the expressions below use. */
  lines(apbWire: (pin: string) => string): string[];
  parts: string[];
  /** The instance of `scan_clock_pulse` that switches inputs at the launch, if any are. */
  pulseInstance?: string;
  /** What one of the wrapper's chains takes in, where the port gives it `scanIn`. */
  scanInOf(chain: number, scanIn: string): string;
  /** An input up to the launch, given what it is in a capture without one. */
  beforeLaunch(signal: string, plain: string): string;
  /** An input at all times, given what it would be if it did not switch at the launch. */
  switched(signal: string, steady: string): string;
  /** When a clock pulses to launch, given the cell that chooses its pulses. */
  launchPulse(chosen: string | undefined): string;
}

export function launchLogic(wrapper: Wrapper, st: string): LaunchLogic | undefined {
  const { atSpeed, chains, shiftDivider } = wrapper;
  if (!atSpeed) return undefined;
  const { fastScanEnable, launchSelect, switchesAfterPulse } = atSpeed;
  const isSet = (bit: number): string => `${st}mode[${bit}]`;
  const segments = launchSegments(wrapper).map((segment, at) => ({ ...segment, name: `${st}segment${at}` }));
  const cellOf = new Map(
    segments.flatMap(({ bit, cells, name }) =>
      cells.map(({ signal }, at) => [`${bit} ${signal}`, `${name}_cells[${at}]`] as const),
    ),
  );
  /** Passes `scanIn` through those of a chain's segments that lie further from its scan-out than `after`. */
  const through = (chain: number, scanIn: string, after = -1): string =>
    segments.reduceRight(
      (bit, segment, at) =>
        at > after && segment.chain === chain ? `${isSet(segment.bit)} ? ${segment.name}_out : ${bit}` : bit,
      scanIn,
    );
  const segmentLines = segments.map(({ chain, cells, name }, at) => {
    const number = chains.length + chain;
    const scanIn = through(chain, `${st}scan_in[${number}]`, at);
    return `scan_wrapper_chain #(.LENGTH(${cells.length})) ${name} (.clk(${st}clock), .shift(${st}shift[${number}]), .scan_in(${scanIn}), .scan_out(${name}_out), .cells(${name}_cells));`;
  });
  const presence = cellOf.get(`${LaunchBit.optional} `);
  const pulseInstance = switchesAtSpeed(atSpeed) ? `${st}launch_pulser` : undefined;
  const flagLines = [
    `wire ${st}launch_pulse, ${st}launched;`,
    `scan_clock_pulse ${pulseInstance} (.clk(${st}clock), .reset_n(${st}reset_n), .enable(${st}launch), .pulse(${st}launch_pulse));`,
    `scan_launch_flag #(.AFTER_PULSE(${Number(switchesAfterPulse ?? false)})) ${st}flag (.clk(${st}clock), .capturing(${st}cycle[0]), .pulse(${st}launch_pulse), .launched(${st}launched));`,
  ];
  return {
    lines: (apbWire) => [
      `wire [4:0] ${st}mode;`,
      `wire ${st}launch_due;`,
      ...segments.flatMap(({ cells, name }) => [`wire [${cells.length - 1}:0] ${name}_cells;`, `wire ${name}_out;`]),
      `wire ${st}launch = ${st}launch_due${presence ? ` && (!${isSet(LaunchBit.optional)} || ${presence})` : ''};`,
      `wire ${st}unused_mode = &{${st}mode, ${st}launch};`,
      `assign ${st}tick = ${st}capture;`,
      ...instanceLines(`scan_launch_control #(.SHIFT_DIVIDER(${shiftDivider})) ${st}control`, [
        ['clk', `${st}clock`],
        ...['reset_n', 'scan_enable', 'capture'].map((pin) => [pin, st + pin] as const),
        ['written', `${['PSEL', 'PENABLE', 'PWRITE', 'PREADY'].map(apbWire).join(' && ')} && !${apbWire('PSLVERR')}`],
        ['address', apbWire('PADDR')],
        ['data', `${apbWire('PWDATA')}[4:0]`],
        ['mode', `${st}mode`],
        ['capturing', `${st}cycle[0]`],
        ['launch', `${st}launch_due`],
      ]),
      ...segmentLines,
      ...(pulseInstance ? flagLines : []),
    ],
    parts: ['scan_launch_control', ...(pulseInstance ? ['scan_launch_flag'] : [])],
    pulseInstance,
    scanInOf: through,
    beforeLaunch(signal, plain) {
      if (signal === fastScanEnable) return isSet(LaunchBit.shift);
      for (const bit of [LaunchBit.shift, LaunchBit.enhanced]) {
        const cell = cellOf.get(`${bit} ${signal}`);
        if (cell) return `(${isSet(bit)} && ${cell})`;
      }
      return signal === launchSelect ? isSet(LaunchBit.enhanced) : plain;
    },
    switched(signal, steady) {
      if (signal === fastScanEnable || signal === launchSelect) return `(${steady} && !${st}launched)`;
      const second = cellOf.get(`${LaunchBit.pins} ${signal}`);
      return second ? `(${st}launched && ${isSet(LaunchBit.pins)} ? ${second} : ${steady})` : steady;
    },
    launchPulse: (chosen) => (chosen ? `${st}launch && (${chosen} || ${isSet(LaunchBit.shift)})` : `${st}launch`),
  };
}
