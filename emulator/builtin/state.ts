/** Where compiled code keeps its state, at the start of the memory: registers, slots, then the queue of DATA writes. */

export const REGISTER_COUNT = 48;
export const bitsSlot = (register: number): number => 8 * register;
export const unsetSlot = (register: number): number => 8 * register + 4;

/** What a block returns in place of the next block's number, with the address to go on from in `target`. */
export const ELSEWHERE = 0;

const SLOT_NAMES = [
  // Counted from the start of the time slice, up to the start of the running block.
  ...['cycles', 'instructions'],
  // The count of cycles at which control returns to the engine.
  'deadline',
  // Of a jump to an address that is not in the region.
  ...['target', 'source'],
  // 1 if a block was left between two of its instructions, for the deadline.
  'paused',
  'loadedUnset',
  ...['stackLowest', 'stackSpan'],
  ...['ramAddress', 'ramSize', 'ramWaitStates', 'unsetStart', 'marksStart'],
  // Of the further RAM that was last used.
  ...['otherAddress', 'otherSize', 'otherWaitStates', 'otherOffset'],
  ...['romAddress', 'romWordBytes', 'romWaitStates', 'romStart'],
  // Of the queue of DATA writes, and of the port that it is open to.
  ...['queuedBytes', 'queueClosesAt'],
  ...['dataAddress', 'dataMask', 'portWaitStates', 'readyAt', 'wholeSliceCycles'],
  ...['spareBits', 'bitsInSlice', 'bitsPerClock', 'shiftDivider'],
] as const;

export const Slot = Object.fromEntries(
  SLOT_NAMES.map((name, index) => [name, bitsSlot(REGISTER_COUNT) + 4 * index]),
) as Record<(typeof SLOT_NAMES)[number], number>;

export const SLOTS_END = bitsSlot(REGISTER_COUNT) + 4 * SLOT_NAMES.length;
