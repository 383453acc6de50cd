/*
 * Block replacement for RISC-V. block.c has the format.
 *
 *   a0   payload        a3   vectors left        t0   b
 *   a1   port           a4   a word              t1   end of the blocks
 *   a2   first block    a5   a block's address   t2   scratch
 *
 * Streamed, a0 is the ring, and its state is in a6, a7 and t3 to t5.
 */
#include "scanpack_ring_asm.h"

  .text
function scanpack_decode_block
#if SCANPACK_STREAM
  lw a6, RING_NEXT(a0)
  lw t3, RING_START(a0)
  lw a7, RING_END(a0)
  lw t4, RING_TAKEN(a0)
  lw t5, RING_PORT(a0)
  sub t3, a7, t3
  srli t3, t3, 2
  jal t6, .Lnext_word
#else
  lw a4, 0(a0)
  lw a3, 4(a0)
#endif
  andi t0, a4, 31
  port_set_width a1, t0
  srli a4, a4, 5
  slli a4, a4, 2
  add t1, a2, a4
#if SCANPACK_STREAM
  jal t6, .Lnext_word
  mv a3, a4
#endif

  mv a5, a2
.Lclear:
  sw zero, 0(a5)
  addi a5, a5, 4
  bne a5, t1, .Lclear

.Lreplace:
#if SCANPACK_STREAM && defined(__riscv_compressed)
  ring_word a4, a5, a6, a7, t3, t4, t5
#elif SCANPACK_STREAM /* there is no room for a second copy */
  jal t6, .Lnext_word
#else
  lw a4, 8(a0)
  addi a0, a0, 4
#endif
  slli a5, a4, 1
  srl a5, a5, t0
  andi a5, a5, -2 /* twice the block number; a shift by b + 1 would go wrong at b = 31 */
  add a5, a5, a5
  add a5, a5, a2
  sw a4, 0(a5)
  bgez a4, .Lreplace

  mv a5, a2
.Lshift:
  lw a4, 0(a5)
  addi a5, a5, 4
  port_write a1, a4, t2
  bne a5, t1, .Lshift
  port_capture a1, t2
  addi a3, a3, -1
  bnez a3, .Lreplace

  li a4, 32
  port_set_width a1, a4
#if SCANPACK_STREAM
  sw a6, RING_NEXT(a0)
  sw t4, RING_TAKEN(a0)
  ret

.Lnext_word:
  ring_word a4, a5, a6, a7, t3, t4, t5
  jr t6
  ring_overrun a7, t5
#else
  ret
#endif
end_function scanpack_decode_block
