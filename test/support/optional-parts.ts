/** For each format with an optional part, parameters that ask for it. The port must be two-way. */
export const OPTIONAL_PARTS = {
  'adaptive-run': { direction: 'best' },
  correction: { flips: 'listed' },
  bitmask: { mask: '1s+4f' },
  edt: { channels: 2 },
};
