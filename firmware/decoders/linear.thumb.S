/*
 * linear.c for Cortex-M. The phase and its step are kept in the top 23 bits of a register, so they wrap by themselves,
 * and the step's sign is the header's `last` bit.
 */
#include "scanpack_ring_asm.h"
#include "scanpack_linear.h"

#define PHASE_SHIFT (32 - SCANPACK_LINEAR_PHASE_BITS)

port .req r1
vector_left .req r2 /* words */
word .req r3
sum .req r4

#if SCANPACK_STREAM

/* Gives the header in `word` and the table in r0. The ring and the work area are at the top of the stack. */
.macro take_segment
  mov r5, vector_left
  ldr r0, [sp, #0]
  ldr r2, [sp, #4]
  ring_next
  movs r4, word
  lsls r3, word, #32 - SCANPACK_LINEAR_SIZE_BITS
  lsrs r3, r3, #32 - SCANPACK_LINEAR_SIZE_BITS
  ring_copy
  movs word, r4
  movs r0, r2
  movs vector_left, r5
.endm

#endif

  .text

#ifdef __thumb2__

/* The inner loop has one counter: a run stops at the end of the table, the vector or the segment, whichever is first. */
table .req r0
turn .req r5 /* the address of d[n mod size] */
run_left .req r6
segment_left .req r7 /* words, less one */
phase .req r8
step .req r9
size .req r10
vector_words .req r12
index .req lr

function scanpack_decode_linear
#if SCANPACK_STREAM
  push {r0, r2, r4-r10, lr}
  ring_next
  movs vector_left, word
  mov vector_words, vector_left
.Lsegment:
  take_segment
#else
  push {r4-r10, lr}
  ldmia table!, {vector_left}
  mov vector_words, vector_left
.Lsegment:
  ldmia table!, {word}
#endif
  and size, word, #(1 << SCANPACK_LINEAR_SIZE_BITS) - 1
  lsrs segment_left, word, #SCANPACK_LINEAR_COUNT_SHIFT
  lsls word, word, #32 - SCANPACK_LINEAR_COUNT_SHIFT
  add step, word, #SCANPACK_LINEAR_STEP_TAIL << PHASE_SHIFT
  movs sum, #0
  mov phase, sum
.Llap:
  movs turn, table
.Lrun:
  subs run_left, table, turn
  adds run_left, size, run_left, asr #2
  beq .Llap
  cmp run_left, segment_left
  it hi
  addhi run_left, segment_left, #1
  cmp run_left, vector_left
  it hi
  movhi run_left, vector_left
  subs segment_left, segment_left, run_left
  subs vector_left, vector_left, run_left
.Lword:
  add phase, step
  umull word, index, phase, size
  ldr word, [table, index, lsl #2]
  eor sum, word, sum, ror #SCANPACK_LINEAR_ROTATION
  ldmia turn!, {word}
  eors word, sum
  ror word, word, index
  port_write port, word, index
  subs run_left, #1
  bne .Lword

  cbnz vector_left, 1f
  port_capture port, word
  mov vector_left, vector_words
1:
  cmp segment_left, #0
  bge .Lrun
#if SCANPACK_STREAM
  cmp step, #0
  bge .Lsegment
  pop {r0, r2, r4-r10, pc}
  ring_reader
#else
  add table, table, size, lsl #2
  cmp step, #0
  bge .Lsegment
  pop {r4-r10, pc}
#endif
end_function scanpack_decode_linear

#else

/* A lap stops at the end of the table or of the segment. */
turn .req r0 /* the address of d[n mod size], or between segments of the next header */
index .req r5
phase .req r6
size .req r7 /* bytes */
table .req r12
step .req lr
#define LAP_END (8 * SCANPACK_STREAM)
#define VECTOR_WORDS (LAP_END + 4)
#define SEGMENT_LEFT (LAP_END + 8) /* bytes from the start of the lap */

function scanpack_decode_linear
#if SCANPACK_STREAM
  push {r1-r7, lr}
  push {r0, r2}
  ring_next
  movs vector_left, word
  str vector_left, [sp, #VECTOR_WORDS]
.Lsegment:
  take_segment
#else
  ldmia turn!, {vector_left}
  push {r1-r7, lr}
.Lsegment:
  ldmia turn!, {word}
#endif
  mov table, turn
  lsls size, word, #32 - SCANPACK_LINEAR_SIZE_BITS
  lsrs size, size, #30 - SCANPACK_LINEAR_SIZE_BITS
  lsls phase, word, #SCANPACK_LINEAR_PHASE_BITS - SCANPACK_LINEAR_COUNT_SHIFT
  adds phase, #SCANPACK_LINEAR_STEP_TAIL
  lsls phase, phase, #PHASE_SHIFT
  mov step, phase
  movs sum, #0
  lsrs word, word, #SCANPACK_LINEAR_COUNT_SHIFT
  adds word, #1
  lsls word, word, #2
.Llap:
  str word, [sp, #SEGMENT_LEFT]
  cmp word, size
  bls 1f
  movs word, size
1:
  adds word, turn
  str word, [sp, #LAP_END]
.Lword:
  lsrs index, phase, #PHASE_SHIFT
  add phase, step
  muls index, size
  lsrs index, index, #SCANPACK_LINEAR_PHASE_BITS + 2
  movs word, #SCANPACK_LINEAR_ROTATION
  rors sum, word
  lsls word, index, #2
  add word, table
  ldr word, [word]
  eors sum, word
  ldmia turn!, {word}
  eors word, sum
  rors word, index
  port_write port, word, index
  subs vector_left, #1
  beq .Lcapture
.Lnext:
  ldr word, [sp, #LAP_END]
  cmp turn, word
  bne .Lword

  mov turn, table
  ldr word, [sp, #SEGMENT_LEFT]
  subs word, size
  bgt .Llap
  adds turn, size
  mov word, step
  cmp word, #0
  bge .Lsegment
#if SCANPACK_STREAM
  add sp, #8
#endif
  pop {r1-r7, pc}

.Lcapture:
  port_capture port, word
  ldr vector_left, [sp, #VECTOR_WORDS]
  b .Lnext
#if SCANPACK_STREAM
  ring_reader
#endif
end_function scanpack_decode_linear

#endif
