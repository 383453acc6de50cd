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
 * of no bits is 1. Each mask starts after the last bit that the one before flips.
 *
 * `work` holds the table of a streamed payload.
 */
#include "scanpack_slices.h"

enum { MOST_KINDS = 4 };

void scanpack_decode_bitmask(scanpack_payload payload, scanpack_port port, uint32_t *work) {
  scanpack_frame frame;
  scanpack_bits in;
  uint16_t kinds[MOST_KINDS]; /* the three fields of each */
  scanpack_frame_open(&frame, &payload, port);
  const uint32_t *table = scanpack_table(&payload, scanpack_next(&payload), work);
  scanpack_bits_open(&in, payload);
  uint32_t slice = scanpack_field(&in, 11);
  uint32_t type_bits = 0;
  if (slice == 0) {
    type_bits = scanpack_field(&in, 2);
    slice = scanpack_field(&in, 11);
  }
  uint32_t index_bits = scanpack_field(&in, 4);
  uint32_t flag_bits = scanpack_field(&in, 4);
  uint32_t count_bits = scanpack_field(&in, 4);
  for (uint32_t type = 0; type >> type_bits == 0; type++) kinds[type] = (uint16_t)scanpack_field(&in, 12);
  for (;;) {
    uint32_t uncompressed = scanpack_field(&in, 1);
    uint32_t entry = 0;
    uint32_t masks = 0;
    if (!uncompressed) {
      entry = scanpack_entry_start(scanpack_field(&in, index_bits), slice);
      if (scanpack_field(&in, flag_bits)) masks = scanpack_field(&in, count_bits) + 1;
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
          uint32_t kind = kinds[scanpack_field(&in, type_bits)];
          start = scanpack_field(&in, kind & 15) << (kind >> 4 & 15);
          pattern = scanpack_field(&in, kind >> 8) | (kind >> 8 == 0);
        }
        if (start - base >= frame.width) break;
        word ^= (pattern & 1) << (start++ - base);
        pattern >>= 1;
      }
      if (!scanpack_frame_write(&frame, port, word)) return;
    }
  }
}
