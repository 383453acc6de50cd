/* The ring of selftest_check. Its state is in `work`, and an overrun returns from the decoder. */
#ifndef SCANPACK_CHECK_RING_H
#define SCANPACK_CHECK_RING_H

#include "scanpack_payload.h"

typedef struct {
  scanpack_guarded_ring guarded;
  void *stack; /* where the way out finds the caller's registers */
} scanpack_ring_state;

typedef void scanpack_streamed_decoder(scanpack_ring *ring, scanpack_port port, uint32_t *work);

/* Some CPUs cannot divide, and the program may have no library that does. */
static inline uint32_t scanpack_remainder(uint32_t number, uint32_t divisor) {
  uint32_t remainder = 0;
  for (uint32_t bits = 32; bits; bits--, number <<= 1) {
    remainder = remainder << 1 | number >> 31;
    if (remainder >= divisor) remainder -= divisor;
  }
  return remainder;
}

/*
 * The tester sends its `stream_words` again for each test, and FEED may go on counting. This takes the stream that is
 * under way, or else the last if all of it is still in the ring, or else the next.
 */
static inline void scanpack_join_stream(scanpack_ring *ring, const volatile uint32_t *start, uint32_t ring_words,
                                        uint32_t stream_words, scanpack_port registers) {
  uint32_t fed = scanpack_port_feed(registers);
  uint32_t first = fed - scanpack_remainder(fed, stream_words);
  if (first == fed && fed != 0 && stream_words <= ring_words) first -= stream_words;
  ring->start = start;
  ring->end = start + ring_words;
  ring->next = start + scanpack_remainder(first, ring_words);
  ring->taken = first;
  ring->port = registers;
}

#define SCANPACK_IN_REGISTER __attribute__((unused))

/* Calls `decoder`, and gives 0 if it left through the ring's `escape`. There may be no library with setjmp. */
static __attribute__((naked, noinline)) int scanpack_decode_guarded(SCANPACK_IN_REGISTER scanpack_ring *ring,
                                                                    SCANPACK_IN_REGISTER scanpack_port port,
                                                                    SCANPACK_IN_REGISTER uint32_t *work,
                                                                    SCANPACK_IN_REGISTER scanpack_streamed_decoder *decoder) {
#ifdef __riscv
#define SCANPACK_EACH_SAVED(op)                                                                              \
  op " ra, 0(sp)\n" op " s0, 4(sp)\n" op " s1, 8(sp)\n" op " s2, 12(sp)\n" op " s3, 16(sp)\n"                \
  op " s4, 20(sp)\n" op " s5, 24(sp)\n" op " s6, 28(sp)\n" op " s7, 32(sp)\n" op " s8, 36(sp)\n"             \
  op " s9, 40(sp)\n" op " s10, 44(sp)\n" op " s11, 48(sp)\n"
  __asm__("addi sp, sp, -64\n" SCANPACK_EACH_SAVED("sw")
          "sw sp, 24(a0)\n"
          "jal a4, 1f\n"
          "lw sp, 24(a0)\n" /* the way out */
          "li a0, 0\n"
          "j 2f\n"
          "1: sw a4, 20(a0)\n"
          "jalr a3\n"
          "li a0, 1\n"
          "2:\n" SCANPACK_EACH_SAVED("lw")
          "addi sp, sp, 64\n"
          "ret");
#else
  __asm__(".syntax unified\n"
          "push {r3-r7, lr}\n"
          "mov r4, r8\n mov r5, r9\n mov r6, r10\n mov r7, r11\n"
          "push {r4-r7}\n"
          "mov r4, sp\n"
          "str r4, [r0, #24]\n"
          "bl 1f\n"
          "ldr r4, [r0, #24]\n" /* the way out */
          "mov sp, r4\n"
          "movs r0, #0\n"
          "b 2f\n"
          "1: mov r4, lr\n"
          "str r4, [r0, #20]\n"
          "blx r3\n"
          "movs r0, #1\n"
          "2: pop {r4-r7}\n"
          "mov r8, r4\n mov r9, r5\n mov r10, r6\n mov r11, r7\n"
          "pop {r3-r7, pc}");
#endif
}

#endif
