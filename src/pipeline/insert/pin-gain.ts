/** Percent of the collapsed transition faults that launch on capture can test. */
export interface PinGain {
  without: number;
  with: number;
}
