/*
 * Word-XOR linear expansion for RISC-V. xor.c has the format.
 *
 * The generator's numbers are halfwords in a window that slides over `work`. Each is stored twice, 63 places apart, so
 * that the window can jump back by 63 places between port words. `work` holds 134 halfwords.
 * Streamed, the table follows them, a0 is the ring, and t6 the return address.
 *
 *   a0   table - 12   a4   a number   t0   words in a vector             t3   bytes that the operands move the window
 *   a1   port         a5   scratch    t1   words left in it              t4   where the window jumps back
 *   a2   window       a6   M          t2   words left in the partition   t5   the window after this word
 *   a3   port word    a7   rotation
 */
#include "scanpack_ring_asm.h"

/* From the window's start, where the copy of X(n) goes. */
#define OLDEST 16 /* X(n-55) */
#define LAGGED 78 /* X(n-24) */
#define NEWEST 126 /* X(n) */
#define TABLE_COPY 268

.macro draw number
  lhu \number, OLDEST(a2)
  lhu a5, LAGGED(a2)
  add \number, \number, a5
  bltu \number, a6, 1f
  sub \number, \number, a6
1:
  sh \number, NEWEST(a2)
  sh \number, 0(a2)
  addi a2, a2, 2
.endm

  .text
function scanpack_decode_xor
  addi t4, a2, NEWEST
#if SCANPACK_STREAM
  mv t6, ra
  ring_next
  mv t0, a3
  mv t1, t0

.Lnext:
  ring_next
  bnez a3, .Lpartition
  jr t6
  ring_reader

.Lpartition:
  mv t2, a3
  ring_next
  srli a6, a3, 20
  mv t3, a3
  mv a7, a6
  mv t5, t4
1:
  ring_next
  sw a3, TABLE_COPY - NEWEST(t5)
  addi t5, t5, 4
  addi a7, a7, -1
  bnez a7, 1b
  slli a4, t3, 12
  andi t3, t3, 0xff
  slli t3, t3, 1
#else
  lw t0, 0(a0)
  lw t2, 4(a0)
  mv t1, t0

.Lpartition:
  lw a4, 8(a0)
  srli a6, a4, 20
  andi t3, a4, 0xff
  slli t3, t3, 1
  slli a4, a4, 12
#endif
  srli a4, a4, 20
  addi a2, t4, OLDEST - NEWEST
.Lseed:
  addi a4, a4, 1
  bne a4, a6, 1f
  li a4, 0
1:
  sh a4, 0(a2)
  addi a2, a2, 2
  bne a2, t4, .Lseed

.Lwrap:
  addi a2, a2, -NEWEST
.Lword:
#if SCANPACK_STREAM /* there is room for only one draw, so t5 = t3 marks the rotation's */
  mv t5, t3
#else
  draw a7
  add t5, a2, t3
#endif
  li a3, 0
.Loperand:
  draw a4
#if SCANPACK_STREAM
  bne t5, t3, 2f
  add t5, t5, a2
  mv a7, a4
  j .Loperand
2:
#endif
  slli a4, a4, 2
#if SCANPACK_STREAM
  add a4, a4, t4
  lw a4, TABLE_COPY - NEWEST(a4)
#else
  add a4, a4, a0
  lw a4, 12(a4)
#endif
  xor a3, a3, a4
  bne a2, t5, .Loperand
  srl a4, a3, a7
  neg a5, a7
  sll a3, a3, a5
  or a3, a3, a4
  port_write a1, a3, a5
  addi t1, t1, -1
  bnez t1, .Lcaptured
  port_capture a1, a5
  mv t1, t0
.Lcaptured:
  addi t2, t2, -1
  beqz t2, .Lnext
  bltu a2, t4, .Lword
  j .Lwrap

#if !SCANPACK_STREAM
.Lnext:
  slli a4, a6, 2
  add a0, a0, a4
  addi a0, a0, 8
  lw t2, 4(a0)
  bnez t2, .Lpartition
  ret
#endif
end_function scanpack_decode_xor
