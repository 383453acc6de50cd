/*
 * A dictionary with corrections. A slice is a whole number of writes. After the frame of scanpack_slices.h:
 *
 *   word 2    words in the table
 *   table     packed bits: any list; the fan-out, f bits for each bit of a slice; the entries, k bits each
 *   30 bits   only with a list: 11 zeros, 5 bits for q, and 14 for the bits in the list
 *   11 bits   bits in a slice
 *   11 bits   k
 *   5 bits    each for f, i and p
 *   then      for each slice, i bits that pick an entry and p bits that pick a bit to flip, from 1 (0: none)
 *
 * With a list, the p bits pick one of its fields of q bits, and that is the bit to flip. SCANPACK_BASIC leaves lists out.
 *
 * With f = 0 an entry is a slice. Otherwise a field v of the fan-out says that its bit of the slice is bit v >> 1 of
 * the entry, inverted if v is odd.
 *
 * `work` holds the table of a streamed payload.
 */
#include "scanpack_slices.h"

void scanpack_decode_correction(scanpack_payload payload, scanpack_port port, uint32_t *work) {
  scanpack_frame frame;
  scanpack_bits in;
  scanpack_frame_open(&frame, &payload, port);
  const uint32_t *table = scanpack_table(&payload, scanpack_next(&payload), work);
  scanpack_bits_open(&in, payload);
  uint32_t slice = scanpack_field(&in, 11);
#if SCANPACK_BASIC
  enum { listed_bits = 0, list_size = 0 };
#else
  uint32_t listed_bits = 0;
  uint32_t list_size = 0;
  if (slice == 0) {
    listed_bits = scanpack_field(&in, 5);
    list_size = scanpack_field(&in, 14);
    slice = scanpack_field(&in, 11);
  }
#endif
  uint32_t columns = scanpack_field(&in, 11);
  uint32_t fan_out_bits = scanpack_field(&in, 5);
  uint32_t index_bits = scanpack_field(&in, 5);
  uint32_t flip_bits = scanpack_field(&in, 5);
  uint32_t entries = list_size + scanpack_entry_start(slice, fan_out_bits);
  for (;;) {
    uint32_t entry = entries + scanpack_entry_start(scanpack_field(&in, index_bits), columns);
    uint32_t flip = scanpack_field(&in, flip_bits) - 1;
    if (listed_bits) {
      uint32_t listed = scanpack_table_bits(table, scanpack_entry_start(flip + 1, listed_bits), listed_bits);
      flip = (listed & ~(~0u << listed_bits)) - 1;
    }
    uint32_t fan_out = list_size;
    for (uint32_t base = 0; base != slice; base += frame.width) {
      uint32_t word = flip - base < 32 ? 1u << (flip - base) : 0;
      if (fan_out_bits == 0) {
        word ^= scanpack_table_bits(table, entry + base, frame.width);
      } else {
        for (uint32_t bit = 1; bit >> frame.width == 0; bit <<= 1, fan_out += fan_out_bits) {
          uint32_t source = scanpack_table_bits(table, fan_out, fan_out_bits) & ~(~0u << fan_out_bits);
          if ((scanpack_table_bits(table, entry + (source >> 1), 1) ^ source) & 1) word ^= bit;
        }
      }
      if (!scanpack_frame_write(&frame, port, word)) return;
    }
  }
}
