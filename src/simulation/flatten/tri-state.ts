/** A net that several gates drive in turn, as ordinary gates. */
import { Gate } from '../circuit.js';
import type { CircuitBuilder, Net } from './builder.js';

export interface TriState {
  net: Net;
  enable: Net;
  data: Net;
  offset?: number;
}

/** Unknown while the drivers fight. While it floats it is `outside`, the value at its port, or else unknown too. */
export function busValue(builder: CircuitBuilder, drivers: TriState[], outside: Net | undefined): Net {
  const pins = drivers.map(({ enable, data }) => [builder.pin(enable), builder.pin(data)]);
  const high = pins.map(([enable, data]) => builder.gate(Gate.and, [enable, data]));
  const low = pins.map(([enable, data]) => builder.gate(Gate.and, [enable, builder.not(data)]));
  const one = builder.gate(Gate.or, high);
  const notZero = builder.gate(Gate.nor, low);
  const unknown = builder.gate(Gate.unknown);
  const cases = [
    [one, notZero],
    [one, unknown],
    [notZero, outside ?? unknown],
  ].map((inputs) => builder.gate(Gate.and, inputs));
  return builder.gate(Gate.or, cases);
}
