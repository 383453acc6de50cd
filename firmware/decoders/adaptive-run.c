/*
 * Runs of 0s and runs of 1s (Jung and Chong, 2002).
 *
 *   word 0   writes in a vector << 5 | width - 1
 *   word 1   vectors
 *   then     for each run, its value as one bit and its length as a codeword (scanpack_fdr.h), in a bit stream that
 *            starts at each word's low bit
 *
 * The bits of all vectors, in shift order, are runs of one value that each end in one bit of the other. A length
 * does not count that bit, and may be 0. The last run's closing bit lies past the last vector.
 *
 * For two-way chains, word 1 is 0 and word 2 has the vectors. They come in groups, which are shifted forward and
 * backward in turn. A group's size is a codeword. The first opens the stream, and each other follows the run that
 * takes the bits of the group before it, closing bit aside, up to their end. SCANPACK_BASIC leaves this out.
 *
 * `work` is not used.
 */
#include "scanpack_fdr.h"
#include "scanpack_word_sink.h"

/* A port header of the user's own may have no such register. */
#ifndef SCANPACK_DIRECTION
#define scanpack_port_set_direction(port, backward) scanpack_port_fail(port)
#endif

#if SCANPACK_BASIC
#define read_number scanpack_read_fdr
#else
static __attribute__((noinline)) uint32_t read_number(scanpack_bits *in) {
  return scanpack_read_fdr(in);
}
#endif

void scanpack_decode_adaptive_run(scanpack_payload payload, scanpack_port port, uint32_t *work) {
  scanpack_sink out;
  scanpack_bits in;
  (void)work;
  scanpack_sink_open(&out, &payload, port);
  uint32_t turn_at = 0; /* the vectors that are left when the group ends */
  uint32_t backward = 0;
  if (!SCANPACK_BASIC && out.vectors_left == 0) turn_at = out.vectors_left = scanpack_next(&payload);
  scanpack_bits_open(&in, payload);
  if (turn_at) turn_at -= read_number(&in);
  uint32_t word = 0;
  uint32_t unfilled = ~0u; /* the bits of `word` from `at` up */
  for (uint32_t at = 0;; at++) {
    uint32_t level = 0u - scanpack_read_bits(&in, 1);
    word = (word & ~unfilled) | (level & unfilled);
    for (at += read_number(&in); at >= out.width; at -= out.width) {
      int goes_on = scanpack_put_word(&out, word);
      if (SCANPACK_BASIC && !goes_on) return;
      if (!SCANPACK_BASIC && out.vectors_left == turn_at) {
        if (goes_on || backward) scanpack_port_set_direction(port, backward ^= 1);
        if (!goes_on) return;
        turn_at -= read_number(&in);
      }
      word = level;
    }
    word ^= 1u << at;
    unfilled = ~1u << at;
  }
}
