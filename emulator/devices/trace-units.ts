/** Of a Cortex-M3's trace units: the DWT's cycle counter, and an ITM that no debugger has enabled. */
import { type Device, type DeviceHost, requireSetValue } from '../bus/device.js';
import { NEVER } from '../bus/event-queue.js';
import type { SystemControl } from './system-control.js';

const Dwt = { CTRL: 0, CYCCNT: 4 };
const CYCCNTENA = 1;
/** NOTRCPKT, NOEXTTRIG and NOPRFCNT, and no comparators. */
const ONLY_COUNTS_CYCLES = 0x0d000000;
const STIMULUS_PORTS_END = 0x80;

function cycleCounter(host: DeviceHost, control: SystemControl): Device {
  let isEnabled = false;
  let count = 0;
  let since = 0;
  const isCounting = (): boolean => isEnabled && control.enablesTrace;
  const catchUp = (): void => {
    if (isCounting()) count = (count + host.cycle - since) % 2 ** 32;
    since = host.cycle;
  };
  control.onTraceChange = catchUp;
  return {
    registers: {
      name: 'the DWT',
      range: { address: 0xe0001000, size: 0x1000 },
      read(offset) {
        control.requirePrivilege('the DWT');
        catchUp();
        if (offset === Dwt.CTRL) return ONLY_COUNTS_CYCLES | Number(isEnabled);
        return offset === Dwt.CYCCNT ? count : 0;
      },
      write(offset, value, unset) {
        control.requirePrivilege('the DWT');
        requireSetValue(unset, 'the DWT');
        catchUp();
        if (offset === Dwt.CTRL) isEnabled = (value & CYCCNTENA) !== 0;
        if (offset === Dwt.CYCCNT) count = value >>> 0;
      },
      changesAt: (offset) => (offset === Dwt.CYCCNT && isCounting() ? host.cycle : NEVER),
      describeWait: (offset) =>
        offset === Dwt.CYCCNT
          ? 'DWT_CYCCNT, which counts only with DEMCR.TRCENA and DWT_CTRL.CYCCNTENA set'
          : 'the DWT',
    },
  };
}

/** Its stimulus ports are always ready, and drop what they are given. */
const IDLE_ITM: Device = {
  registers: {
    name: 'the ITM',
    range: { address: 0xe0000000, size: 0x1000 },
    takesBytes: (offset) => offset < STIMULUS_PORTS_END,
    read: (offset) => Number(offset < STIMULUS_PORTS_END),
    write() {},
    changesAt: () => NEVER,
  },
};

export function traceUnits(host: DeviceHost, control: SystemControl): Device[] {
  return [cycleCounter(host, control), IDLE_ITM];
}
