/*
 * A dictionary with bitmasks. A slice is a whole number of writes. After the frame of scanpack_slices.h:
 *
 *   word 2    words in the table
 *   table     the entries, packed end to end
 *   13 bits   only with several kinds of mask: 11 zeros, and 2 bits for t, which is 1 or 2; otherwise t is 0
 *   11 bits   bits in a slice
 *   4 bits    each for the widths of an index, a flag and a count
 *   4 bits    each, for each of the 2^t kinds: the width of a location, a shift, the width of a pattern
 *   then      the slices, until the last vector is captured
 *
 * A slice is
 *
 *   1, then its bits                                      uncompressed
 *   0, an index, the flag 0                               an entry; a flag of no bits is 0
 *   0, an index, the flag 1, a count, count + 1 masks     an entry with masks XORed in
 *
 * A mask is t bits for its kind, a location, and a pattern that starts at bit location << shift of the slice. A pattern
 * of no bits is 1. Each mask starts after the last bit that the one before flips. SCANPACK_BASIC takes only t = 0.
 *
 * `work` holds the table of a streamed payload.
 */
#include "scanpack_slices.h"

/* The last three are there for each kind of mask. */
enum { INDEX, FLAG, COUNT, LOCATION, SHIFT, PATTERN, FIELDS_OF_KIND = 3, MOST_KINDS = 4 };

void scanpack_decode_bitmask(scanpack_payload payload, scanpack_port port, uint32_t *work) {
  scanpack_frame frame;
  scanpack_bits in;
#if SCANPACK_BASIC
  uint32_t widths[LOCATION + FIELDS_OF_KIND];
#else
  uint8_t widths[LOCATION + FIELDS_OF_KIND * MOST_KINDS];
#endif
  scanpack_frame_open(&frame, &payload, port);
  const uint32_t *table = scanpack_table(&payload, scanpack_next(&payload), work);
  scanpack_bits_open(&in, payload);
  uint32_t slice = scanpack_field(&in, 11);
  uint32_t type_bits = 0;
  if (!SCANPACK_BASIC && slice == 0) {
    type_bits = scanpack_field(&in, 2);
    slice = scanpack_field(&in, 11);
  }
  for (uint32_t i = 0; i < LOCATION + ((uint32_t)FIELDS_OF_KIND << type_bits); i++) widths[i] = scanpack_field(&in, 4);
  for (;;) {
    uint32_t uncompressed = scanpack_field(&in, 1);
    uint32_t entry = 0;
    uint32_t masks = 0;
    if (!uncompressed) {
      entry = scanpack_entry_start(scanpack_field(&in, widths[INDEX]), slice);
      if (scanpack_field(&in, widths[FLAG])) masks = scanpack_field(&in, widths[COUNT]) + 1;
    }
    uint32_t pattern = 0; /* what is left of the current mask, which starts at `start` */
    uint32_t start = 0;
    for (uint32_t base = 0; base != slice; base += frame.width) {
      uint32_t word =
          uncompressed ? scanpack_field(&in, frame.width) : scanpack_table_bits(table, entry + base, frame.width);
      for (;;) {
        if (pattern == 0) {
          if (masks == 0) break;
          masks--;
          uint32_t kind = SCANPACK_BASIC ? 0 : FIELDS_OF_KIND * scanpack_field(&in, type_bits);
          start = scanpack_field(&in, widths[kind + LOCATION]) << widths[kind + SHIFT];
          pattern = scanpack_field(&in, widths[kind + PATTERN]) | (widths[kind + PATTERN] == 0);
        }
        if (start - base >= frame.width) break;
        word ^= (pattern & 1) << (start++ - base);
        pattern >>= 1;
      }
      if (!scanpack_frame_write(&frame, port, word)) return;
    }
  }
}
