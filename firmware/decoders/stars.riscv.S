/* stars.c for RISC-V. */
#include "scanpack_ring_asm.h"

#define payload a0
#define port a1
#define gen_b a2
#define word a3
#define gen_c a4
#define gen_d a5
#define gen_a a6
#define lag a7 /* while a centre is made: the bytes from x[n - size - 1] to x[n], less 4 */
#define vectors a7 /* while its children are */
#define shape t0
#define work t1
#define last t2 /* the centre's last word */
#define masked t3 /* the word before the first that has a mask */
#define to_mask t4 /* from the word before one of the centre to that one's mask */
#define header t5 /* and then the rate */
#define at t6 /* the word before the one in hand */
#define flips s0
#define depth s1

#define ROTATION 7
#define WHOLE_VECTOR 27

/* Gives the payload's next word. A streamed decoder changes gen_b, gen_c and gen_d for that. */
.macro take
#if SCANPACK_STREAM
  ring_next
#else
  lw word, 0(payload)
  addi payload, payload, 4
#endif
.endm

.macro step register, operation, next
  slli word, \register, 32 - ROTATION
  srli \register, \register, ROTATION
  or \register, \register, word
  \operation \register, \register, \next
.endm

  .text
  .option norelax
function scanpack_decode_stars
  addi sp, sp, -16
  sw s0, 0(sp)
  sw s1, 4(sp)
#if SCANPACK_STREAM
  sw ra, 8(sp)
#endif
  mv work, a2
  take
  mv shape, word
  slli last, word, 12
  srli last, last, 17
  slli last, last, 2
  add last, last, work
  andi word, word, 16
  beqz word, 1f
  take
1:
  slli word, word, 2
  sub masked, last, word
#if SCANPACK_STREAM
  addi to_mask, word, 4
  mv at, masked
  j 2f
1:
  take
  add flips, at, to_mask
  sw word, 0(flips)
  addi at, at, 4
2:
  bne at, last, 1b
#else
  sub to_mask, payload, masked
  add payload, payload, word
#endif

.Lstar:
  take
  mv header, word
  srli gen_a, word, 5
  li lag, -4
1:
  andi word, gen_a, 1
  srli gen_a, gen_a, 1
  addi lag, lag, 4
  bnez word, 1b
  li word, 4 * WHOLE_VECTOR
  bne lag, word, 1f
  sub lag, last, work
1:
  mv at, work
  sw gen_a, 0(at)
.Lcentre:
  slli word, gen_a, 13
  xor gen_a, gen_a, word
  srli word, gen_a, 17
  xor gen_a, gen_a, word
  slli word, gen_a, 5
  xor gen_a, gen_a, word
  sub word, at, work
  bgeu word, lag, 1f
  take
  j 2f
1:
  sub word, at, lag
  lw word, 0(word)
2:
  xor gen_a, gen_a, word
  addi at, at, 4
  sw gen_a, 0(at)
  port_write port, gen_a, word
  bne at, last, .Lcentre

  andi word, shape, 15
  andi depth, header, 7
  add word, word, depth
  li vectors, 1
  sll vectors, vectors, word
  srli header, header, 3
  andi header, header, 3
  mv gen_b, gen_a
  mv gen_c, gen_a
  mv gen_d, gen_a
  j .Lcapture

.Lmasked:
  add flips, at, to_mask
  lw flips, 0(flips)
.Lword:
  xor depth, gen_a, gen_d
  srli depth, depth, 30
  add depth, depth, header
  step gen_a, add, gen_b
  step gen_b, xor, gen_c
  step gen_c, add, gen_d
  step gen_d, add, gen_a
.irp random, gen_a, gen_b, gen_c, gen_d
  and flips, flips, \random
  beqz depth, 1f
  addi depth, depth, -1
.endr
  li flips, 0
1:
  addi at, at, 4
  lw word, 0(at)
  xor flips, flips, word
  port_write port, flips, word
.Lnext:
  li flips, -1
  bltu at, masked, .Lword
  bne at, last, .Lmasked
.Lcapture:
  port_capture port, word
  mv at, work
  addi vectors, vectors, -1
  bnez vectors, .Lnext

  lui word, 1 << 8
  sub shape, shape, word
  bgeu shape, word, .Lstar
  lw s0, 0(sp)
  lw s1, 4(sp)
#if SCANPACK_STREAM
  lw ra, 8(sp)
#endif
  addi sp, sp, 16
  ret
#if SCANPACK_STREAM
  ring_reader
#endif
end_function scanpack_decode_stars
