/* stars.c for Cortex-M. Only the loop over a child's words differs between the two instruction sets. */
#include "scanpack_ring_asm.h"

payload .req r0 /* while a centre is made */
at .req r0 /* in the centre, while its children are */
scratch .req r1
flips .req r2
word .req r3
gen_a .req r4
gen_b .req r5
gen_c .req r6
gen_d .req r7
port .req r12
rate .req lr

#define ROTATION 7
#define WHOLE_VECTOR 27

#define END 0 /* of the centre */
#define TO_MASK 4 /* from a word of the centre to its mask */
#define MASKED 8 /* the centre's first word that has a mask */
#define WORK 12
#define PAYLOAD 16
#define SHAPE 20
#define VECTORS 24
#define FRAME 28

#ifdef __thumb2__
#define SAVED r4-r9
#else
#define SAVED r4-r7
#endif

/* Gives the payload's next word. A streamed decoder also writes it to the address in r2. */
.macro take
#if SCANPACK_STREAM
  ring_next
#else
  ldmia payload!, {word}
#endif
.endm

.macro field to, from, low, width
  lsls \to, \from, #32 - \low - \width
  lsrs \to, \to, #32 - \width
.endm

  .text
function scanpack_decode_stars
  push {SAVED, lr}
  sub sp, #FRAME
  mov port, r1
  str r2, [sp, #WORK]
  take
  str word, [sp, #SHAPE]
  field r4, word, 5, 15
  lsls r4, r4, #2
  adds r2, r4
  adds r4, r2, #4
  str r4, [sp, #END]
  field word, word, 4, 1
  beq 1f
  take
#if SCANPACK_STREAM
  movs r2, r4
  movs r5, word
  ring_copy
  movs word, r5
#endif
1:
  lsls word, word, #2
  subs r4, r4, word
  str r4, [sp, #MASKED]
#if !SCANPACK_STREAM
  adds r4, word
  adds payload, word
  subs word, payload, r4
#endif
  str word, [sp, #TO_MASK]
#ifdef __thumb2__
  ldrd r8, r9, [sp, #END]
#endif

/* r2 is the place of x[n], r5 is 4 (n - size), r6 the work area and r7 the header. */
.Lstar:
  ldr r2, [sp, #WORK]
  movs r6, r2
  take
  movs r7, word
  lsrs gen_a, word, #5
  movs scratch, #0
1:
  adds scratch, #4
  lsrs gen_a, gen_a, #1
  bcs 1b
  subs scratch, #4
  cmp scratch, #4 * WHOLE_VECTOR
  bne 1f
  lsls scratch, scratch, #16 /* more than any vector has */
1:
  negs r5, scratch
  stmia r2!, {gen_a}
.Lcentre:
  lsls scratch, gen_a, #13
  eors gen_a, scratch
  lsrs scratch, gen_a, #17
  eors gen_a, scratch
  lsls scratch, gen_a, #5
  eors gen_a, scratch
  cmp r5, #0
  bge 1f
  take
  b 2f
1:
  ldr word, [r6, r5]
2:
  eors gen_a, word
  stmia r2!, {gen_a}
  adds r5, #4
  mov word, port
  port_write word, gen_a, scratch
  ldr scratch, [sp, #END]
  cmp r2, scratch
  blo .Lcentre

  str payload, [sp, #PAYLOAD]
  field scratch, r7, 3, 2
  mov rate, scratch
  ldr word, [sp, #SHAPE]
  field word, word, 0, 4
  field r7, r7, 0, 3
  adds word, r7
  movs scratch, #1
  lsls scratch, word
  str scratch, [sp, #VECTORS]
  movs gen_b, gen_a
  movs gen_c, gen_a
  movs gen_d, gen_a

#ifdef __thumb2__

/* r3 is MASKED, r8 is END and r9 is TO_MASK. */
  ldr r3, [sp, #MASKED]
  b .Lcapture
.Lword:
  eor scratch, gen_a, gen_d
  add scratch, rate, scratch, lsr #30
  add gen_a, gen_b, gen_a, ror #ROTATION
  eor gen_b, gen_c, gen_b, ror #ROTATION
  add gen_c, gen_d, gen_c, ror #ROTATION
  add gen_d, gen_a, gen_d, ror #ROTATION
  tbb [pc, scratch]
0:
  .byte (1f - 0b) / 2, (2f - 0b) / 2, (3f - 0b) / 2, (4f - 0b) / 2
  .byte (5f - 0b) / 2, (5f - 0b) / 2, (5f - 0b) / 2, 0
5:
  movs flips, #0
4:
  ands flips, gen_d
3:
  ands flips, gen_c
2:
  ands flips, gen_b
1:
  ands flips, gen_a
  ldmia at!, {scratch}
  eors flips, scratch
  port_write port, flips, scratch
.Lnext:
  mov flips, #-1
  cmp at, r3
  blo .Lword
  cmp at, r8
  itt lo
  ldrlo flips, [at, r9]
  blo .Lword
.Lcapture:
  port_capture port, scratch

#else

  b .Lcapture
.Lmasked:
  ldr scratch, [sp, #TO_MASK]
  ldr flips, [at, scratch]
.Lword:
  movs scratch, gen_a
  eors scratch, gen_d
  lsrs scratch, scratch, #30
  add scratch, rate
  movs word, #ROTATION
  rors gen_a, word
  adds gen_a, gen_b
  rors gen_b, word
  eors gen_b, gen_c
  rors gen_c, word
  adds gen_c, gen_d
  rors gen_d, word
  adds gen_d, gen_a
.irp random, gen_a, gen_b, gen_c, gen_d
  ands flips, \random
  subs scratch, #1
  bmi 1f
.endr
  movs flips, #0
1:
  ldmia at!, {word}
  eors flips, word
  mov word, port
  port_write word, flips, scratch
.Lnext:
  movs flips, #0
  mvns flips, flips
  ldr scratch, [sp, #MASKED]
  cmp at, scratch
  blo .Lword
  ldr scratch, [sp, #END]
  cmp at, scratch
  blo .Lmasked
.Lcapture:
  mov word, port
  port_capture word, scratch

#endif

  ldr at, [sp, #WORK]
  ldr scratch, [sp, #VECTORS]
  adds at, #4
  subs scratch, #1
  str scratch, [sp, #VECTORS]
  bne .Lnext

  ldr payload, [sp, #PAYLOAD]
  ldr word, [sp, #SHAPE]
  movs scratch, #1
  lsls scratch, scratch, #20
  subs word, scratch
  str word, [sp, #SHAPE]
  cmp word, scratch
  bhs .Lstar
  add sp, #FRAME
  pop {SAVED, pc}
#if SCANPACK_STREAM
  ring_reader
#endif
end_function scanpack_decode_stars
