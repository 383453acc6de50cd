/** The scan port: its registers, and the chains behind it. */

export const PortRegister = {
  DATA: 0x00,
  WIDTH: 0x04,
  CAPTURE: 0x08,
  STATUS: 0x0c,
  SIGNATURE: 0x10,
  FEED: 0x14,
  RESULT: 0x18,
  CLEAR: 0x1c,
  /** These two only on a port with an identity. */
  IDENTITY: 0x20,
  RESTART: 0x24,
  /** These two only on a port with a compactor's filter. */
  SETTING: 0x28,
  MASK: 0x2c,
  /** Only on a port with two-way chains. */
  DIRECTION: 0x40,
  /** These two only on a port that can join its chains. */
  JOIN: 0x44,
  JOIN_DATA: 0x48,
} as const;

export const isFilterRegister = (offset: number): boolean =>
  offset === PortRegister.SETTING || offset === PortRegister.MASK;

export const isJoinRegister = (offset: number): boolean =>
  offset === PortRegister.JOIN || offset === PortRegister.JOIN_DATA;

/** The address space that a port takes up. */
export const PORT_BYTES = 0x100;

/** The setup phase of an APB transfer, which the shipped port needs. */
export const APB_WAIT_STATES = 1;

/**
 * What firmware writes to RESULT. The last two say nothing about the chip: the tester overwrote a word of the ring, or
 * the port has another identity than the image.
 */
export const Result = { PASSED: 1, FAILED: 2, OVERRUN: 3, WRONG_IMAGE: 4 } as const;

export interface ChainGeometry {
  kind: 'slices' | 'serializers';
  chainLengths: readonly number[];
  /** For each level of JOIN from 1, and each chain: the chain whose scan-out feeds it, or itself if the port does. */
  joins?: number[][];
}

export const MAX_JOIN_LEVELS = 7;

export interface PortCompactor {
  /** The compactor whose filter the port has. Absent: it has none, and neither SETTING nor MASK. */
  compactor?: string;
  compactorParams?: Record<string, number>;
}

export interface PortSettings extends ChainGeometry, PortCompactor {
  address: number;
  /** With `poll` the bus cannot stall, and a DATA or CAPTURE write to a busy port is a `bad-access`. */
  handshake: 'stall' | 'poll';
  /** CPU cycles in a shift clock. */
  shiftDivider: number;
  /** CPU cycles in a capture. Default: `shiftDivider`. */
  captureDivider?: number;
  /** What IDENTITY reads. Absent: the port has neither that register nor RESTART. */
  identity?: number;
  /** The chains can also shift backward, and the port has DIRECTION. */
  twoWay?: boolean;
  /** What firmware must write to RESTART, for inserted hardware to launch as the vectors expect. */
  launchMode?: number;
  /** Extra cycles for each access, before the port sees it. Default: `APB_WAIT_STATES`. */
  waitStates?: number;
}
