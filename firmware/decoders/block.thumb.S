/*
 * Block replacement for Cortex-M. block.c has the format.
 *
 *   r0   payload        r3   vectors left        r6   a word
 *   r1   port           r4   b + 1               r7   scratch
 *   r2   first block    r5   a block's address   ip   end of the blocks
 *
 * Streamed, r0 is the ring, whose state takes the other registers while blocks are replaced.
 */
#include "scanpack_ring_asm.h"

/* Leaves the word's `last` bit in the N flag. */
.macro replace word
  lsls r5, \word, #1
  lsrs r5, r5, r4
#ifdef __thumb2__
  str \word, [r2, r5, lsl #2]
#else
  lsls r5, r5, #2
  str \word, [r2, r5]
#endif
  cmp \word, #0
.endm

  .text
function scanpack_decode_block
#if SCANPACK_STREAM
  push {r4-r7, lr}
  ring_next
  movs r5, r3
  ring_next
  movs r4, r3
  movs r3, r5
#else
  push {r4-r7}
  ldmia r0!, {r3, r4}
#endif
  lsrs r5, r3, #5
  lsls r5, r5, #2
  adds r5, r5, r2
  mov ip, r5
  movs r6, #31
  ands r6, r6, r3
  port_set_width r1, r6
  movs r3, r4
  adds r4, r6, #1

  movs r6, #0
  movs r5, r2
.Lclear:
  stmia r5!, {r6}
  cmp r5, ip
  bne .Lclear

.Lreplace:
#if SCANPACK_STREAM
  mov r5, ip
  push {r1, r3, r5}
  ring_load r3
  mov ip, r3
1:
  ring_word r3, r5, r1, lr, ip, r6, r7
  replace r3
  bpl 1b
  ring_store
  pop {r1, r3, r5}
  mov ip, r5
#else
  ldmia r0!, {r6}
  replace r6
  bpl .Lreplace
#endif

  movs r5, r2
.Lshift:
  ldmia r5!, {r6}
  port_write r1, r6, r7
  cmp r5, ip
  bne .Lshift
  port_capture r1, r7
  subs r3, #1
  bne .Lreplace

  movs r6, #32
  port_set_width r1, r6
#if SCANPACK_STREAM
  pop {r4-r7, pc}
  ring_reader
#else
  pop {r4-r7}
  bx lr
#endif
end_function scanpack_decode_block
