/*
 * Stars: each stored centre is applied, and then again and again with a few of its bits flipped at random.
 *
 *   word 0   31 .. 20   19 .. 5                  4        3 .. 0
 *            stars      port words in a vector   masked   scale
 *   masked   a count, and as many masks, for the last words of a vector. Only bits with a 1 in their mask are flipped
 *   then     the stars
 *
 * A star is a header and `size` words d. It gives 2^(scale + length) vectors, of which the centre is the first.
 *
 *   31 ..   .. 5                   4 .. 3   2 .. 0
 *   seed    a 0 above `size` 1s    rate     length        27 1s stand for a `size` of a whole vector
 *
 * With x[-1] = seed, word n of the centre is
 *
 *   x[n] = xorshift(x[n - 1]) ^ (n < size ? d[n] : x[n - size - 1])
 *
 * Every bit of it is an XOR of stored bits, so the encoder can solve for those that give the care bits.
 *
 * The flips come from a generator of four words, which all start as the centre's last word, and take a step for each
 * port word. The flips are the AND of the first 1 + rate + level of them, where the level is 0 to 3 at random. If
 * that is more than four, the word has no flips.
 *
 * `work` holds the seed and the centre, and for a streamed decoder the masks.
 */
#include "scanpack_payload.h"

#define WHOLE_VECTOR 27

static inline uint32_t rotate(uint32_t word) {
  return word >> 7 | word << 25;
}

void scanpack_decode_stars(scanpack_payload payload, scanpack_port port, uint32_t *work) {
  uint32_t shape = scanpack_next(&payload);
  uint32_t words = shape >> 5 & 0x7fff;
  uint32_t masked = shape & 16 ? scanpack_next(&payload) : 0;
  uint32_t *centre = work + 1;
  const uint32_t *masks = scanpack_table(&payload, masked, centre + words);
  uint32_t unmasked = words - masked;

  for (; shape >> 20; shape -= 1ul << 20) {
    uint32_t header = scanpack_next(&payload);
    uint32_t vectors = 1ul << ((shape & 15) + (header & 7));
    uint32_t size = 0;
    uint32_t a = header >> 5, b, c, d;
    for (; a & 1; a >>= 1) size++;
    if (size == WHOLE_VECTOR) size = words;
    work[0] = a >>= 1;
    for (uint32_t n = 0; n < words; n++) {
      a ^= a << 13;
      a ^= a >> 17;
      a ^= a << 5;
      a ^= n < size ? scanpack_next(&payload) : work[n - size];
      centre[n] = a;
      scanpack_port_write(port, a);
    }

    b = c = d = a;
    while (scanpack_port_capture(port), --vectors) {
      for (uint32_t n = 0; n < words; n++) {
        uint32_t depth = (header >> 3 & 3) + ((a ^ d) >> 30);
        uint32_t flips;
        a = rotate(a) + b;
        b = rotate(b) ^ c;
        c = rotate(c) + d;
        d = rotate(d) + a;
        flips = depth > 3 ? 0 : a;
        if (depth > 0) flips &= b;
        if (depth > 1) flips &= c;
        if (depth > 2) flips &= d;
        if (n >= unmasked) flips &= masks[n - unmasked];
        scanpack_port_write(port, centre[n] ^ flips);
      }
    }
  }
}
