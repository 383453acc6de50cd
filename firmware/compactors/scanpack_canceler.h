/* One halt of X-canceling. canceler.c has the layout of its words. */
#ifndef SCANPACK_CANCELER_H
#define SCANPACK_CANCELER_H

#include "scanpack_compactor.h"

/* Returns the DATA writes of the next window, or 0 after the last. */
static inline uint32_t scanpack_cancel(scanpack_compactor *canceler) {
  const uint32_t *control = canceler->control;
  uint32_t misr = scanpack_read_misr(canceler->registers);
  scanpack_clear_misr(canceler->registers);
  for (uint32_t masks = *control++ & 63; masks; masks--) {
    uint32_t parity = misr & *control++;
    for (uint32_t half = 16; half; half >>= 1) parity ^= parity >> half;
    canceler->signature = canceler->signature >> 1 ^ (0xedb88320u & -((canceler->signature ^ parity) & 1));
  }
  canceler->control = control;
  return *control >> 6;
}

#endif
