/**
 * What a test's verdict sees of the responses. A compactor is linear: it parts the response bits into *windows*, takes up
 * to 32 parities of each, and folds all parities into one signature. The parities that an error flips are its
 * *syndrome*, and the syndrome of several errors is the XOR of theirs.
 */

export const UNSAMPLED = -1;

export interface VerdictView {
  /** Windows are numbered in the order of time, and only one of them is open when a vector is captured. */
  readonly windows: number;
  /** Every response bit is in a window that `keepsAll`. */
  readonly isLossless: boolean;
  /** Whether the window's syndrome is as wide as the signature, so that it hides errors no more often than that does. */
  keepsAll(window: number): boolean;
  /** The window that is still open when this vector is captured. */
  openAt(vector: number): number;
  /** Fills in, for each point of the vector's response, its window or `UNSAMPLED`, and the syndrome of an error there. */
  describe(vector: number, windows: Int32Array, syndromes: Int32Array): void;
  /** The bits of the signature that a window's syndrome flips. */
  signatureError(window: number, syndrome: number): number;
}
