/*
 * For a port header of your own that knows only SCANPACK_CANCEL, and includes this file for X-canceling. It gives the
 * names that such a header uses, and what a compactor's routine needs.
 */
#ifndef SCANPACK_CANCEL_H
#define SCANPACK_CANCEL_H

typedef struct {
  scanpack_port registers;
  uint32_t writes_left;
  const uint32_t *control;
  __extension__ union {
    uint32_t signature;
    uint32_t checksum;
  };
} scanpack_compactor;

void scanpack_end_window(scanpack_compactor *compactor);

#define scanpack_canceler_at(port) ((scanpack_compactor *)(uintptr_t)(port))
#define scanpack_cancel scanpack_end_window
#define scanpack_clear_misr(registers) ((registers)[SCANPACK_CLEAR / 4] = 0)

#endif
