/* What selftest_check does around the decoders. Unlike an image, it cannot count on a port that is as after reset. */
#ifndef SCANPACK_CHECK_H
#define SCANPACK_CHECK_H

#include "scanpack_port.h"

#define SCANPACK_MISR_AT_RESET 0xffffffffu

/* From this, `scanpack verify` knows that the firmware needs no state at the start of RAM. */
static inline void scanpack_leave_tag(void) {
  static const uint32_t tag[] = {0x6b636863, 0x9d1c57a3};
  __asm__ volatile("" : : "r"(tag));
}

/* What a routine takes as its `port`. With a compactor that is `state`, which here gets a window without an end. */
static inline scanpack_port scanpack_handle(scanpack_port registers, uint32_t *state) {
#if SCANPACK_WINDOWED
  scanpack_compactor *compactor = scanpack_compactor_at(state);
  compactor->registers = registers;
  compactor->writes_left = 0;
  return state;
#else
  (void)state;
  return registers;
#endif
}

static inline void scanpack_shift_zeros(scanpack_port port, uint32_t writes) {
  while (writes--) scanpack_port_write(port, 0);
}

typedef struct {
  uint32_t chains;
  uint32_t has_slices;
  uint32_t setting_words; /* of the compactor's filter, or 0 without one */
  uint32_t flush_words; /* fill the chains with zeros, and end with the last chain */
  uint32_t steering[4];
  uint32_t padding_words; /* after the steering, to end with the last chain again */
} scanpack_rewinding;

/*
 * For a port without RESTART. Once it has captured, its MISR absorbs for ever, also while the next test loads its first
 * vector. So this fills the chains with known bits, and then shifts in words that were chosen to bring the MISR back to
 * its reset value just as that vector is complete.
 */
static inline void scanpack_rewind(const scanpack_rewinding *plan, scanpack_port registers, uint32_t *state) {
  scanpack_port port = scanpack_handle(registers, state);
  scanpack_port_await_idle(registers);
  if (plan->setting_words) scanpack_port_open_filter(registers, plan->setting_words);
  scanpack_clear_misr(registers);

  /* A bit for each chain shows whether the MISR absorbs. It changes at the bit that completes a slice. */
  scanpack_port_set_width(port, 1);
  uint32_t misr = scanpack_read_misr(registers);
  for (uint32_t left = plan->chains; left && (misr == SCANPACK_MISR_AT_RESET || !plan->has_slices); left--) {
    scanpack_port_write(port, 0);
    misr = scanpack_read_misr(registers);
  }
  scanpack_port_set_width(port, 32);
  if (misr == SCANPACK_MISR_AT_RESET) return;

  scanpack_shift_zeros(port, plan->flush_words);
  scanpack_port_await_idle(registers);
  scanpack_clear_misr(registers);
  for (uint32_t word = 0; word < 4; word++) scanpack_port_write(port, plan->steering[word]);
  scanpack_shift_zeros(port, plan->padding_words);
}

/* The payload is that of scanpack_check_signature. */
static inline int scanpack_has_signature(const uint32_t *payload, scanpack_port port) {
  scanpack_shift_zeros(port, payload[0]);
  return scanpack_port_signature(port) == payload[1];
}

/* Leaves a port without RESTART as a whole test does. Only a capture gives the turn back to chain 0. */
static inline void scanpack_break_off(scanpack_port registers, uint32_t *state, uint32_t unload_words) {
  scanpack_port port = scanpack_handle(registers, state);
  scanpack_port_set_width(port, 32);
  scanpack_port_capture(port);
  scanpack_shift_zeros(port, unload_words);
}

#endif
