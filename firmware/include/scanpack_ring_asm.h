/*
 * How assembly takes its payload from the tester's ring. It keeps the `scanpack_ring` of scanpack_payload.h, and
 * finds an overrun as the C there does. Assembly that includes this file is used for streamed images too.
 *
 * Put `ring_reader` once inside the decoder's function, where nothing runs into it. With the ring's state in r0 or a0,
 * the decoder can then call:
 *
 *   Thumb    ring_next   gives a word in r3, and leaves it at the address in r2 too
 *            ring_copy   copies r3 words, at least one, to the address in r2
 *                        Both change only r3, lr and the flags.
 *   RISC-V   ring_next   gives a word in a3, and changes a2, a4, a5 and ra
 *
 * A loop with registers to spare can keep the state in them, and use `ring_word`.
 */
#ifndef SCANPACK_RING_ASM_H
#define SCANPACK_RING_ASM_H

#include "scanpack_asm.h"

#ifndef SCANPACK_STREAM
#define SCANPACK_STREAM 0
#endif

#define RING_NEXT 0
#define RING_START 4
#define RING_END 8
#define RING_TAKEN 12
#define RING_PORT 16
#define RING_ESCAPE 20

#ifdef __riscv

.macro ring_word word, scratch, next, end, words, taken, port
98:
  port_read_feed \port, \scratch
  beq \scratch, \taken, 98b
  lw \word, 0(\next)
  port_read_feed \port, \scratch
  addi \next, \next, 4
  sub \scratch, \scratch, \taken
  bgtu \scratch, \words, .Lring_overrun
  addi \taken, \taken, 1
  bne \next, \end, 97f
  lw \next, RING_START(a0)
97:
.endm

/* Where `ring_word` goes at an overrun. It is a part of `ring_reader`. */
.macro ring_overrun end, port
.Lring_overrun:
  beq \end, a0, 97f
  lw a3, RING_ESCAPE(a0)
  jr a3
97:
  li a3, SCANPACK_OVERRUN
  port_report \port, a3
  j .
.endm

.macro ring_reader
.Lring_next:
  lw a4, RING_PORT(a0)
  lw a5, RING_TAKEN(a0)
  lw a2, RING_NEXT(a0)
98:
  port_read_feed a4, a3
  beq a3, a5, 98b
  lw a3, 0(a2)
  port_read_feed a4, a4
  sub a4, a4, a5
  addi a5, a5, 1
  sw a5, RING_TAKEN(a0)
  lw a5, RING_END(a0)
  addi a2, a2, 4
  bne a2, a5, 97f
  lw a2, RING_START(a0)
97:
  sw a2, RING_NEXT(a0)
  lw a2, RING_START(a0)
  sub a2, a5, a2
  srli a2, a2, 2
  bgtu a4, a2, 96f
  ret
96:
  lw a4, RING_PORT(a0)
  ring_overrun a5, a4
.endm

.macro ring_next
  jal .Lring_next
.endm

#else

/* `end` and `words` may be high registers. With `to`, the word goes there, and `word` may be `scratch`. */
.macro ring_word word, scratch, next, end, words, taken, port, to
98:
  port_read_feed \port, \scratch
  cmp \scratch, \taken
  beq 98b
  ldmia \next!, {\word}
.ifnb \to
  stmia \to!, {\word}
.endif
  port_read_feed \port, \scratch
  subs \scratch, \scratch, \taken
  cmp \scratch, \words
  bhi .Lring_overrun
  adds \taken, #1
  cmp \next, \end
  bne 97f
  ldr \next, [r0, #RING_START]
97:
.endm

/* Loads the state for `ring_word word, r5, r1, lr, words, r6, r7`. `words` is r2, r3 or r4. */
.macro ring_load words
  ldmia r0!, {r1, \words, r5-r7}
  subs r0, #RING_ESCAPE
  mov lr, r5
  subs \words, r5, \words
  lsrs \words, \words, #2
.endm

.macro ring_store
  str r1, [r0, #RING_NEXT]
  str r6, [r0, #RING_TAKEN]
.endm

.macro ring_reader
.Lring_next:
  movs r3, #1
.Lring_copy:
  push {r1, r2, r4-r7, lr}
  ring_load r4
96:
  ring_word r5, r5, r1, lr, r4, r6, r7, r2
  subs r3, #1
  bne 96b
  ring_store
  subs r2, #4
  ldr r3, [r2]
  pop {r1, r2, r4-r7, pc}

.Lring_overrun:
  cmp r0, lr
  beq 97f
  ldr r3, [r0, #RING_ESCAPE]
  bx r3
97:
  movs r3, #SCANPACK_OVERRUN
  port_report r7, r3
  b .
.endm

.macro ring_next
  bl .Lring_next
.endm

.macro ring_copy
  bl .Lring_copy
.endm

#endif
#endif
