/** Timing constraints for `<top>_selftest`, one file for each mode. They add to those that the core has already. */
import type { Wrapper } from '../../soc/wrapper.js';
import { BUSES, modulePin } from './buses.js';
import type { SelftestModule } from './write-selftest.js';

const DEFAULT_PERIOD_NS = 10;

function busClock({ bus }: Wrapper): string[] {
  const clock = modulePin(BUSES[bus].clock);
  return [
    `# Set st_period before reading this file, in the library's unit of time.`,
    `if {![info exists st_period]} { set st_period ${DEFAULT_PERIOD_NS} }`,
    `create_clock -name ${clock} -period $st_period [get_ports ${clock}]`,
  ];
}

export function writeFunctionalSdc(wrapper: Wrapper, { responseInstance, joinsInstance }: SelftestModule): string {
  const lines = [
    "# The core at work. Add the core's own clocks and delays: its ports have kept their names.",
    ...busClock(wrapper),
    '',
    '# This also cuts every path from the wrapper into the core.',
    `set_case_analysis 0 [get_ports ${modulePin('test_mode')}]`,
    '',
    "# The MISR reads the core's outputs only under test.",
    `set_false_path -through [get_pins ${responseInstance}/core_outputs*]`,
    `set_false_path -through [get_pins ${responseInstance}/scan_out*]`,
    ...(joinsInstance ? [`set_false_path -through [get_pins ${joinsInstance}/scan_out*]`] : []),
  ];
  return `${lines.join('\n')}\n`;
}

/** Only what lies between launch and capture runs at the full clock. */
function slowPaths(
  { atSpeed, shiftDivider }: Wrapper,
  clock: string,
  { pulseInstances, responseInstance }: SelftestModule,
): string[] {
  if (!atSpeed || pulseInstances.length === 0) return [];
  const pulses = `[get_clocks {${pulseInstances.join(' ')}}]`;
  const allow = (cycles: number, paths: string): string[] => [
    `set_multicycle_path ${cycles} -setup ${paths}`,
    `set_multicycle_path ${cycles - 1} -hold ${paths}`,
  ];
  const toPort = (pins: string): string => `-from ${pulses} -through [get_pins ${responseInstance}/${pins}*]`;
  return [
    '',
    "# The wrapper's levels, the scan enable among them, are set long before the launch.",
    ...allow(shiftDivider - 1, `-from [get_clocks ${clock}] -to ${pulses}`),
    `# The port reads the chains${atSpeed.pins ? '' : ' and the outputs'} a shift clock after the last pulse.`,
    ...allow(shiftDivider, toPort('scan_out')),
    ...(atSpeed.pins ? [] : allow(shiftDivider, toPort('core_outputs'))),
  ];
}

export function writeTestSdc(wrapper: Wrapper, selftest: SelftestModule): string {
  const { bus, shiftDivider, atSpeed } = wrapper;
  const clock = modulePin(BUSES[bus].clock);
  const pulses = selftest.pulseInstances.map(
    (instance) =>
      `create_generated_clock -name ${instance} -source [get_ports ${clock}] -edges {1 2 ${atSpeed ? 3 : 2 * shiftDivider + 1}} [get_pins ${instance}/pulse]`,
  );
  const rate = atSpeed ? 'the capture comes one cycle after the launch' : `comes at most once in ${shiftDivider}`;
  const lines = [
    "# The core under test. Leave out the core's own clocks, and add the delays of the bus.",
    ...busClock(wrapper),
    '',
    "# This also cuts every path from and to the core's pins.",
    `set_case_analysis 1 [get_ports ${modulePin('test_mode')}]`,
    '',
    `# A pulse lasts half a cycle, and ${rate}. Keep these instances whole in synthesis.`,
    ...pulses,
    ...slowPaths(wrapper, clock, selftest),
  ];
  return `${lines.join('\n')}\n`;
}
