/** What place and route adds that cannot touch logic: supply pins, and fill, tap, decap and antenna cells. */
import type { Instance } from './design.js';

const POWER_NAME = /^([ad]?(vdd|vcc|vpwr|vpb|vbp|vnw)|kapwr|lowlvpwr)/i;
const GROUND_NAME = /^[ad]?(vss|gnd|vgnd|vnb|vbn|vpw$)/i;
const DIODE_NAME = /diode|antenna/i;

/** The level that a pin or a net carries, if it is named like a supply. */
export function supplyLevelOf(name: string): boolean | undefined {
  return POWER_NAME.test(name) ? true : GROUND_NAME.test(name) ? false : undefined;
}

/** For a cell that no library has. A diode has one pin on a signal, which it does not drive. */
export function isPhysicalOnly({ type, connections }: Instance): boolean {
  let signals = 0;
  let isDiode = DIODE_NAME.test(type);
  for (const { pin, value } of connections) {
    if (!value || supplyLevelOf(pin ?? (value.kind === 'wire' ? value.name : '')) !== undefined) continue;
    signals++;
    isDiode ||= pin === 'DIODE';
  }
  return signals === 0 || (signals === 1 && isDiode);
}
