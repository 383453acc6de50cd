/*
 * Word-XOR linear expansion for Cortex-M. xor.c has the format.
 *
 * The generator's numbers are halfwords in a window that slides over `work`. Each is stored twice, 63 places apart, so
 * that the window can jump back by 63 places between port words, and drawing a number never has to check for the end.
 * From the window's start, in bytes:
 *
 *   0   the copy of X(n)      16   X(n-55)      78   X(n-24)      126   X(n)
 *
 * A port word moves the window by at most 9 places, so `work` holds 134 halfwords. Streamed, the table follows them.
 */
#include "scanpack_ring_asm.h"

#define OLDEST 16
#define LAGGED 78
#define NEWEST 126
#define TABLE_COPY 268

/* Reads a partition's shape from r7 and fills the window at r2. Leaves M in r3 and k in r7. */
.macro start_generator
  lsrs r3, r7, #20
  lsls r6, r7, #12
  lsrs r6, r6, #20
  uxtb r7, r7
  movs r5, #OLDEST
1:
  adds r6, #1
  cmp r6, r3
  bne 2f
  movs r6, #0
2:
  strh r6, [r2, r5]
  adds r5, #2
  cmp r5, #NEWEST
  bne 1b
.endm

/* With the ring in r0, copies a partition's table to r2, and makes that r0. Gives its shape in r7. */
.macro take_table
  ring_next
  movs r7, r3
  lsrs r3, r3, #20
  ring_copy
  movs r0, r2
.endm

/* number = (number + r7) mod M */
.macro add_modulo number
  add \number, r7
  cmp \number, r3
  blo 1f
  subs \number, \number, r3
1:
.endm

  .text

/* With both the ring and polling, only the narrow instructions fit in 344 bytes. */
#if defined(__thumb2__) && !(SCANPACK_STREAM && SCANPACK_POLL)

/*
 *   r0   table     r4   the port word                 r8    words in a vector   r11   bytes a port word moves the window
 *   r1   port      r5   the window after this word    r9    words left in it    ip    rotation
 *   r2   window    r6   a number                      r10   words left in the   lr    where the window jumps back
 *   r3   M         r7   scratch                             partition
 */
.macro draw number
  ldrh \number, [r2, #OLDEST]
  ldrh r7, [r2, #LAGGED]
  add_modulo \number
  strh \number, [r2, #NEWEST]
  strh \number, [r2], #2
.endm

function scanpack_decode_xor
#if SCANPACK_STREAM
  push {r0, r4-r11, lr}
  add r2, r2, #TABLE_COPY
  ring_next
  mov r8, r3
#else
  push {r4-r11, lr}
  add lr, r2, #NEWEST
  ldr r8, [r0], #4
#endif
  mov r9, r8
  b .Lpartition

.Lwrap:
  subs r2, #NEWEST
  b .Lwrapped
.Lcapture:
  port_capture r1, r7
  mov r9, r8
  b .Lcaptured

.Lstart:
#if SCANPACK_STREAM
  mov r10, r3
  take_table
  subs r2, #TABLE_COPY - NEWEST
  mov lr, r2
  subs r2, #NEWEST
#else
  ldmia r0!, {r7}
  mov r10, r6
  sub r2, lr, #NEWEST
#endif
  start_generator
  adds r7, #1
  lsl r11, r7, #1

.Lword:
  add r5, r2, r11
  draw ip
#if SCANPACK_STREAM /* there is no room to unroll */
  movs r4, #0
#else
  draw r6
  ldr r4, [r0, r6, lsl #2]
#endif
.Loperand:
  draw r6
  ldr r6, [r0, r6, lsl #2]
  eors r4, r4, r6
  cmp r2, r5
  bne .Loperand
  ror r4, r4, ip
  port_write r1, r4, r7
  cmp r2, lr
  bhs .Lwrap
.Lwrapped:
  subs r9, r9, #1
  beq .Lcapture
.Lcaptured:
  subs r10, r10, #1
  bne .Lword
#if SCANPACK_STREAM
  movs r2, r0
  ldr r0, [sp]

.Lpartition:
  ring_next
  cmp r3, #0
  bne .Lstart
  pop {r0, r4-r11, pc}
  ring_reader
#else
  add r0, r0, r3, lsl #2

.Lpartition:
  ldmia r0!, {r6}
  cmp r6, #0
  bne .Lstart
  pop {r4-r11, pc}
#endif
end_function scanpack_decode_xor

#else

/*
 *   r0   table          r3   M                 r6   a number    lr   where the window jumps back, plus 64
 *   r1   port           r4   the port word     r7   scratch
 *   r2   window + 64    r5   operands left     ip   rotation
 */
#define PARTITION_LEFT 0
#define K 4
#define VECTOR_LEFT 8
#define VECTOR_WORDS 12
#define RING 16

/* An offset reaches 62 bytes, so r2 steps between the window's two halves. */
.macro draw
  ldrh r7, [r2, #LAGGED - 64]
  subs r2, #64
  ldrh r6, [r2, #OLDEST]
  add_modulo r6
  strh r6, [r2]
  adds r2, #66
  strh r6, [r2, #NEWEST - 66]
.endm

function scanpack_decode_xor
#if SCANPACK_STREAM
  push {r0, r4-r7, lr}
  adds r2, #TABLE_COPY / 2
  adds r2, #TABLE_COPY / 2
  ring_next
  movs r4, r3
  push {r1-r4}
  b .Lpartition

.Lstart:
  str r3, [sp, #PARTITION_LEFT]
  take_table
  subs r2, #TABLE_COPY - NEWEST - 64
  mov lr, r2
#else
  push {r4-r7, lr}
  ldmia r0!, {r6}
  movs r7, r6
  push {r4-r7}
  adds r2, #NEWEST + 64
  mov lr, r2
  b .Lpartition

.Lstart:
  str r6, [sp, #PARTITION_LEFT]
  ldmia r0!, {r7}
  mov r2, lr
#endif
  subs r2, #NEWEST + 64
  start_generator
  adds r2, #64
  str r7, [sp, #K]

.Lword:
  draw
  mov ip, r6
  movs r4, #0
  ldr r5, [sp, #K]
.Loperand:
  draw
  lsls r6, r6, #2
  ldr r6, [r0, r6]
  eors r4, r4, r6
  subs r5, #1
  bne .Loperand
  mov r6, ip
  rors r4, r4, r6
  port_write r1, r4, r7
  cmp r2, lr
  blo .Lwrapped
  subs r2, #NEWEST
.Lwrapped:
  ldr r6, [sp, #VECTOR_LEFT]
  subs r6, #1
  bne .Lcaptured
  port_capture r1, r7
  ldr r6, [sp, #VECTOR_WORDS]
.Lcaptured:
  str r6, [sp, #VECTOR_LEFT]
  ldr r6, [sp, #PARTITION_LEFT]
  subs r6, #1
  str r6, [sp, #PARTITION_LEFT]
  bne .Lword
#if SCANPACK_STREAM
  movs r2, r0
  ldr r0, [sp, #RING]

.Lpartition:
  ring_next
  cmp r3, #0
  bne .Lstart
  add sp, #20
  pop {r4-r7, pc}
  ring_reader
#else
  lsls r3, r3, #2
  adds r0, r0, r3

.Lpartition:
  ldmia r0!, {r6}
  cmp r6, #0
  bne .Lstart
  add sp, #16
  pop {r4-r7, pc}
#endif
end_function scanpack_decode_xor

#endif
