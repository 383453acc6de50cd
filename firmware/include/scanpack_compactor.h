/* What a compactor's routine includes. */
#ifndef SCANPACK_COMPACTOR_H
#define SCANPACK_COMPACTOR_H

#undef SCANPACK_WINDOWED
#define SCANPACK_WINDOWED 1
#undef SCANPACK_CANCEL
#define SCANPACK_CANCEL 1
#include "scanpack_port.h"
#undef scanpack_cancel /* that of scanpack_cancel.h, which only the port header needs */

/*
 * Where the routine that opens a compactor puts its state. An image has the address in word 0 of the payload.
 * selftest_check chooses its own, and passes that plus 1 in place of `work`.
 */
static inline void *scanpack_compactor_state(const uint32_t *payload, uint32_t *work) {
  return (void *)((uintptr_t)work & 1 ? (uintptr_t)work - 1 : payload[0]);
}

#endif
