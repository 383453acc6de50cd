/*
 * All access to the scan port, for C and for assembly. Replace this file to drive other hardware.
 *
 * Define SCANPACK_POLL as 1 for a bus that cannot stall: DATA and CAPTURE then wait for STATUS to show idle.
 *
 * Define SCANPACK_WINDOWED as 1 for a compactor with firmware, such as X-canceling. A routine's `port` is then the
 * address of the compactor's state, and the compactor runs after each window of DATA writes. This is in C only, and
 * always polls. SCANPACK_CANCEL is another name for the same switch.
 */
#ifndef SCANPACK_PORT_H
#define SCANPACK_PORT_H

#ifndef SCANPACK_POLL
#define SCANPACK_POLL 0
#endif

#ifndef SCANPACK_CANCEL
#define SCANPACK_CANCEL 0
#endif

#ifndef SCANPACK_WINDOWED
#define SCANPACK_WINDOWED SCANPACK_CANCEL
#endif

#define SCANPACK_DATA 0x00
#define SCANPACK_WIDTH 0x04
#define SCANPACK_CAPTURE 0x08
#define SCANPACK_STATUS 0x0c
#define SCANPACK_SIGNATURE 0x10
#define SCANPACK_FEED 0x14
#define SCANPACK_RESULT 0x18
#define SCANPACK_CLEAR 0x1c
#define SCANPACK_IDENTITY 0x20
#define SCANPACK_RESTART 0x24
#define SCANPACK_SETTING 0x28
#define SCANPACK_MASK 0x2c
#define SCANPACK_DIRECTION 0x40
#define SCANPACK_JOIN 0x44
#define SCANPACK_JOIN_DATA 0x48

/* A value of RESULT. */
#define SCANPACK_OVERRUN 3

#ifndef __ASSEMBLER__

#include <stdint.h>

/* The address of the port's first register. */
typedef volatile uint32_t *scanpack_port;

static inline uint32_t scanpack_read_misr(scanpack_port registers) {
  while ((SCANPACK_POLL || SCANPACK_WINDOWED) && (registers[SCANPACK_STATUS / 4] & 2)) {
  }
  return registers[SCANPACK_SIGNATURE / 4];
}

static inline void scanpack_clear_misr(scanpack_port registers) {
  registers[SCANPACK_CLEAR / 4] = 0;
}

#if SCANPACK_WINDOWED

/* How the state of every compactor begins. */
typedef struct {
  scanpack_port registers;
  uint32_t writes_left; /* in this window */
  const uint32_t *control; /* the next of the compactor's own words in ROM */
  uint32_t signature; /* what is compared at the end */
} scanpack_compactor;

/* To SETTING or MASK, on a port with a compactor's filter. */
static inline void scanpack_port_write_filter(scanpack_port registers, uint32_t offset, uint32_t word) {
  while (registers[SCANPACK_STATUS / 4] & 2) {
  }
  registers[offset / 4] = word;
}

/* The image's compactor defines this. It sets writes_left for the next window. */
void scanpack_end_window(scanpack_compactor *compactor);

static inline scanpack_compactor *scanpack_compactor_at(scanpack_port port) {
  return (scanpack_compactor *)(uintptr_t)port;
}

#define SCANPACK_REGISTERS(port) (scanpack_compactor_at(port)->registers)
#else
#define SCANPACK_REGISTERS(port) (port)
#endif

static inline void scanpack_port_wait(scanpack_port port) {
  while ((SCANPACK_POLL || SCANPACK_WINDOWED) && (SCANPACK_REGISTERS(port)[SCANPACK_STATUS / 4] & 1)) {
  }
}

static inline void scanpack_port_write(scanpack_port port, uint32_t word) {
  scanpack_port_wait(port);
  SCANPACK_REGISTERS(port)[SCANPACK_DATA / 4] = word;
#if SCANPACK_WINDOWED
  if (--scanpack_compactor_at(port)->writes_left == 0) scanpack_end_window(scanpack_compactor_at(port));
#endif
}

static inline void scanpack_port_set_width(scanpack_port port, uint32_t width) {
  SCANPACK_REGISTERS(port)[SCANPACK_WIDTH / 4] = width;
}

/* The port ignores the value, so this writes one that is already in a register. */
static inline void scanpack_port_capture(scanpack_port port) {
  scanpack_port_wait(port);
  SCANPACK_REGISTERS(port)[SCANPACK_CAPTURE / 4] = (uint32_t)(uintptr_t)port;
}

/* To JOIN or JOIN_DATA, on a port that can join its chains. A header without this define cannot run such a payload. */
#define SCANPACK_JOINS 1
static inline void scanpack_port_write_join(scanpack_port port, uint32_t offset, uint32_t word) {
  while ((SCANPACK_POLL || SCANPACK_WINDOWED) && (SCANPACK_REGISTERS(port)[SCANPACK_STATUS / 4] & 2)) {
  }
  SCANPACK_REGISTERS(port)[offset / 4] = word;
}

/* For two-way chains, right after a capture. */
static inline void scanpack_port_set_direction(scanpack_port port, uint32_t backward) {
  while ((SCANPACK_POLL || SCANPACK_WINDOWED) && (SCANPACK_REGISTERS(port)[SCANPACK_STATUS / 4] & 2)) {
  }
  SCANPACK_REGISTERS(port)[SCANPACK_DIRECTION / 4] = backward;
}

static inline uint32_t scanpack_port_signature(scanpack_port port) {
#if SCANPACK_WINDOWED
  return scanpack_compactor_at(port)->signature;
#else
  return scanpack_read_misr(port);
#endif
}

/* The signature is wrong. Start-up reports a pass if this returns. */
static inline void scanpack_port_fail(scanpack_port port) {
  SCANPACK_REGISTERS(port)[SCANPACK_RESULT / 4] = 2;
  for (;;) {
  }
}

static inline uint32_t scanpack_port_feed(scanpack_port registers) {
  return registers[SCANPACK_FEED / 4];
}

/* The tester has overwritten a word that the decoder needed, so the test says nothing about the chip. */
static inline void scanpack_port_overrun(scanpack_port registers) {
  registers[SCANPACK_RESULT / 4] = SCANPACK_OVERRUN;
}

/* selftest_check is compiled only with a header that defines this, and has all the functions of this one. */
#define SCANPACK_REPEATABLE 1

static inline void scanpack_port_await_idle(scanpack_port registers) {
  while ((SCANPACK_POLL || SCANPACK_WINDOWED) && (registers[SCANPACK_STATUS / 4] & 2)) {
  }
}

static inline void scanpack_port_report(scanpack_port registers, uint32_t result) {
  registers[SCANPACK_RESULT / 4] = result;
}

/* Makes a compactor's filter let all bits through. */
static inline void scanpack_port_open_filter(scanpack_port registers, uint32_t setting_words) {
  while (setting_words--) registers[SCANPACK_SETTING / 4] = 0;
  registers[SCANPACK_MASK / 4] = 0;
}

/* The rest is for a port with an identity. */
static inline uint32_t scanpack_port_identity(scanpack_port registers) {
  return registers[SCANPACK_IDENTITY / 4];
}

/* `mode` says how inserted hardware launches transitions. With 0 it does not. */
static inline void scanpack_port_restart_in(scanpack_port registers, uint32_t mode) {
  while (SCANPACK_POLL && (registers[SCANPACK_STATUS / 4] & 2)) {
  }
  registers[SCANPACK_RESTART / 4] = mode;
}

static inline void scanpack_port_restart(scanpack_port registers) {
  scanpack_port_restart_in(registers, 0);
}

/* The image was built for other hardware, so a test would say nothing about the chip. */
#define SCANPACK_WRONG_IMAGE 4
static inline void scanpack_port_wrong_image(scanpack_port registers) {
  registers[SCANPACK_RESULT / 4] = SCANPACK_WRONG_IMAGE;
  for (;;) {
  }
}

#else

/* The macros may change `scratch` and the flags. */
.macro port_store value, offset, port
#ifdef __riscv
  sw \value, \offset(\port)
#else
  str \value, [\port, #\offset]
#endif
.endm

.macro port_wait port, scratch
#if SCANPACK_POLL && defined(__riscv)
99: lw \scratch, SCANPACK_STATUS(\port)
  andi \scratch, \scratch, 1
  bnez \scratch, 99b
#elif SCANPACK_POLL
99: ldr \scratch, [\port, #SCANPACK_STATUS]
  lsrs \scratch, \scratch, #1
  bcs 99b
#endif
.endm

.macro port_write port, word, scratch
  port_wait \port, \scratch
  port_store \word, SCANPACK_DATA, \port
.endm

.macro port_set_width port, width
  port_store \width, SCANPACK_WIDTH, \port
.endm

.macro port_capture port, scratch
  port_wait \port, \scratch
  port_store \port, SCANPACK_CAPTURE, \port
.endm

.macro port_read_feed port, words
#ifdef __riscv
  lw \words, SCANPACK_FEED(\port)
#else
  ldr \words, [\port, #SCANPACK_FEED]
#endif
.endm

.macro port_report port, result
  port_store \result, SCANPACK_RESULT, \port
.endm

#endif
#endif
