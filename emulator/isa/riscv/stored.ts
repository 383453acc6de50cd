/** Where the values of the control registers are kept, after the integer registers. */
export const Stored = {
  ...{ MSTATUS: 32, MIE: 33, MTVEC: 34, MSCRATCH: 35, MEPC: 36, MCAUSE: 37, MTVAL: 38 },
  // Only Ibex has a user mode. A counter takes two words.
  ...{ IN_USER_MODE: 39, MCOUNTINHIBIT: 40, MCYCLE: 41, MCYCLEH: 42, MINSTRET: 43, MINSTRETH: 44 },
} as const;

/** The fields of `mstatus`. */
export const Status = { MIE: 1 << 3, MPIE: 1 << 7, MPP: 3 << 11, MPRV: 1 << 17, TW: 1 << 21 };
