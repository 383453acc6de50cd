/**
 * The Verilog that gives the core's inputs their values under test. An input that changes between shift and capture
 * comes from a flip-flop of its own, since it may be a reset or a clock, which a multiplexer's glitch would fire.
 */
import type { CycleConstants } from '../../patterns/pattern-set.js';
import type { TestProtocol } from '../../soc/wrapper.js';
import type { LaunchLogic } from './write-launch.js';

export interface Stimulus {
  lines: string[];
  /** The expression for an input. */
  valueOf(signal: string): string;
  /** The instances of `scan_clock_pulse`, by the input that each clocks. */
  pulseInstances: Map<string, string>;
  /** What `scan_clock_control` takes as `present`. */
  present: string;
}

const LOW = "1'b0";
const HIGH = "1'b1";

const levelsIn = ({ levels }: CycleConstants): Map<string, string> =>
  new Map(levels.flatMap(({ signal, level }) => (level === 'Z' ? [] : [[signal, level === '1' ? HIGH : LOW]])));

/** `items[0]` is bit 0. */
export const vectorOf = (items: string[]): string =>
  items.length > 1 ? `{${items.toReversed().join(', ')}}` : items[0];

/** `st` starts the name of everything inside the module. */
export function stimulusFor(protocol: TestProtocol, st: string, launch?: LaunchLogic): Stimulus {
  const { chains, cells, cellChains, shift, captures } = protocol;
  const places = cellChains.flatMap((length, chain) => Array.from({ length }, (_, at) => `${st}cells${chain}[${at}]`));
  const cellOf = new Map(cells.map(({ role, cycle, signal }, at) => [`${role} ${cycle} ${signal}`, places[at]]));
  const inShift = new Map([
    ...levelsIn(shift),
    ...chains.map(({ scanIn }, at) => [scanIn, `${st}scan_in[${at}]`] as const),
    ...(protocol.backwardPin ? [[protocol.backwardPin, `${st}backward`] as const] : []),
  ]);
  const scanIns = new Set(chains.map(({ scanIn }) => scanIn));
  const inCapture = captures.map(levelsIn);
  const lines: string[] = [];
  const pulseInstances = new Map<string, string>();

  const levelFor = (signal: string, number: number): string => {
    const shifting = inShift.get(signal);
    const values = inCapture
      .map((levels, cycle) => cellOf.get(`input ${cycle} ${signal}`) ?? levels.get(signal))
      .map((value) => value && (launch?.beforeLaunch(signal, value) ?? value));
    const otherwise = shifting ?? values.find((value) => value !== undefined) ?? LOW;
    const choices = values.flatMap((value, cycle) =>
      value === undefined || value === otherwise ? [] : `${st}cycle[${cycle}] ? ${value} : `,
    );
    if (choices.length === 0 && !scanIns.has(signal)) return otherwise;
    const name = `${st}level${number}`;
    lines.push(
      `reg ${name};  // for ${signal}`,
      `always @(posedge ${st}clock) ${name} <= ${choices.join('')}${otherwise};`,
    );
    return name;
  };

  const pulseFor = (signal: string, number: number): string | undefined => {
    const cycles = captures.flatMap(({ pulses }, cycle) => {
      const chosen = cellOf.get(`clock ${cycle} ${signal}`);
      if (chosen) return `${st}tick && ${st}cycle[${cycle}] && ${chosen}`;
      return pulses.includes(signal) ? `${st}tick && ${st}cycle[${cycle}]` : [];
    });
    if (launch && cycles.length > 0) cycles.push(launch.launchPulse(cellOf.get(`clock 0 ${signal}`)));
    const causes = [...(shift.pulses.includes(signal) ? [`${st}shift[0]`] : []), ...cycles];
    if (causes.length === 0) return undefined;
    const [name, instance] = [`${st}pulse${number}`, `${st}pulser${number}`];
    pulseInstances.set(signal, instance);
    lines.push(
      `wire ${name};  // for ${signal}`,
      `scan_clock_pulse ${instance} (.clk(${st}clock), .reset_n(${st}reset_n), .enable(${causes.join(' || ')}), .pulse(${name}));`,
    );
    return name;
  };

  const stated = [shift, ...captures].flatMap(({ levels, pulses }) => [
    ...pulses,
    ...levels.map(({ signal }) => signal),
  ]);
  const signals = new Set([...stated, ...scanIns, ...cells.flatMap(({ signal }) => signal || [])]);
  const values = new Map(
    [...signals].map((signal, number) => {
      const [level, pulse] = [levelFor(signal, number), pulseFor(signal, number)];
      if (pulse === undefined) return [signal, launch?.switched(signal, level) ?? level];
      return [signal, level === LOW ? pulse : level === HIGH ? `!${pulse}` : `(${level} ^ ${pulse})`];
    }),
  );
  return {
    lines,
    valueOf: (signal) => values.get(signal) ?? LOW,
    pulseInstances,
    present: vectorOf(captures.map((_, cycle) => cellOf.get(`cycle ${cycle} `) ?? HIGH)),
  };
}
