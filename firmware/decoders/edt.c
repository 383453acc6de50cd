/*
 * Embedded deterministic test: a ring generator of D stages, injectors and a phase shifter.
 *
 *   word 0   port words in a vector
 *   word 1   vectors
 *   word 2   D - 1 << 24 | the lengths of three feedback loops, a byte each
 *   word 3   words in a load << 16 | words in a slice << 8 | the injector step
 *   word 4   the seed of the phase shifter's taps
 *   then bit fields, low bit first
 *
 * A vector is cut into loads; its last may be shorter. A load opens with its channels, C, in 6 bits. If C is 0, its
 * port words follow as they are. Otherwise the ring is cleared and clocked until 3D/4 bits have entered, and then once
 * before each slice. In a clock, with stages counted modulo D:
 *
 *   - every stage passes its bit to the next;
 *   - for each loop of length l, stage -(l / 2) takes stage l - l / 2 by XOR;
 *   - for each channel c, with p = c * step modulo D/2 and q = 3p modulo D/2, stages p and -1 - q take the payload's
 *     next bit by XOR.
 *
 * A slice starts from t = the seed. For each of its bits, t ^= t << 13, t ^= t >> 17, t ^= t << 5, and the bit is the
 * XOR of stages t, t >> 8 and t >> 16. `work` holds the ring: D bytes.
 *
 * If word 0 is 0, the channels are fixed, and word 1 counts phases. A phase opens with its level of JOIN in 3 bits, C in
 * 6, the words of a vector in 16 and its vectors in 24. Each vector is one load, without a C of its own. At a level
 * above 0 it goes to JOIN_DATA, after as many words of zeros to DATA as word 3 gives for a load. SCANPACK_BASIC
 * leaves this out.
 */
#include "scanpack_serial.h"

/* A user's own port header may be older than joined chains. */
#ifndef SCANPACK_JOINS
#define scanpack_port_write_join(port, offset, word) scanpack_port_fail(port)
#endif

void scanpack_decode_edt(scanpack_payload payload, scanpack_port port, uint32_t *work) {
  uint32_t words = scanpack_next(&payload);
  uint32_t vectors = scanpack_next(&payload);
  uint32_t generator = scanpack_next(&payload);
  uint32_t shape = scanpack_next(&payload);
  uint32_t seed = scanpack_next(&payload);
  uint32_t mask = generator >> 24;
  uint8_t *ring = (uint8_t *)work;
  uint32_t head = 0; /* where stage 0 is: moving it back shifts the whole ring */
  uint32_t channels = 0, taps = 0, slice_left = 0;
  scanpack_serial in = {payload, 0};
#if SCANPACK_BASIC
  enum { phases = 0, level = 0 };
#else
  uint32_t phases = 0, level = 0, is_phased = words == 0;
  if (is_phased) {
    phases = vectors;
    vectors = 0;
  }
#endif
  do {
#if !SCANPACK_BASIC
    if (vectors == 0) {
      phases--;
      level = scanpack_serial_field(&in, 25);
      channels = level >> 3 & 63;
      words = level >> 9;
      level &= 7;
      vectors = scanpack_serial_field(&in, 24);
    }
    if (level) {
      for (uint32_t left = shape >> 16; left; left--) scanpack_port_write(port, 0);
      scanpack_port_write_join(port, SCANPACK_JOIN, level);
    }
#endif
    uint32_t load_left = 0;
    uint32_t words_left = words;
    do {
      int32_t initial = 0;
      if (load_left-- == 0) {
#if SCANPACK_BASIC
        load_left = (shape >> 16) - 1;
        slice_left = 0;
        channels = scanpack_serial_field(&in, 6);
#else
        slice_left = 0;
        if (!is_phased) {
          load_left = (shape >> 16) - 1;
          channels = scanpack_serial_field(&in, 6);
        }
#endif
        initial = (int32_t)(mask - (mask >> 2));
        for (head = 0; head <= mask; head++) ring[head] = 0;
      }
      if (channels && slice_left-- == 0) {
        slice_left = (uint8_t)(shape >> 8) - 1u;
        taps = seed;
        for (;; initial -= (int32_t)channels) {
          head--;
          for (uint32_t loops = generator << 8; loops; loops <<= 8) {
            uint32_t to = head - (loops >> 25);
            ring[to & mask] ^= ring[(to + (loops >> 24)) & mask];
          }
          for (uint32_t left = channels, stage = 0; left; left--, stage = (stage + shape) & mask >> 1) {
            uint8_t bit = (uint8_t)scanpack_serial_bit(&in);
            ring[(head + stage) & mask] ^= bit;
            ring[(head + ~(((stage << 1) + stage) & mask >> 1)) & mask] ^= bit;
          }
          if (initial <= 0) break;
        }
      }
      uint32_t word = 0;
      for (uint32_t left = 32; left; left--) {
        taps ^= taps << 13;
        taps ^= taps >> 17;
        taps ^= taps << 5;
        uint32_t bit = ring[(head + taps) & mask];
        bit ^= ring[(head + (taps >> 8)) & mask];
        bit ^= ring[(head + (taps >> 16)) & mask];
        if (channels == 0) bit = scanpack_serial_bit(&in);
        word = word >> 1 | bit << 31;
      }
      if (level) scanpack_port_write_join(port, SCANPACK_JOIN_DATA, word);
      else scanpack_port_write(port, word);
    } while (--words_left);
    scanpack_port_capture(port);
  } while (--vectors || phases);
}
