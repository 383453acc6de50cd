/*
 * linear.c for RISC-V. It uses a stack only when streamed.
 *
 * With a multiplier, the phase and its step are kept in the top 23 bits of a register. Without one, both are kept
 * times the table's size, and the phase is brought back by a subtraction.
 */
#include "scanpack_ring_asm.h"
#include "scanpack_linear.h"

#define PHASE_SHIFT (32 - SCANPACK_LINEAR_PHASE_BITS)

#define table_end a0 /* the address of the word before the next header */
#define port a1
#define count a2 /* the words that the segment gives after this one */
#define word a3
#define sum a4
#define index a5
#define turn a6 /* the address of d[n mod size], less 4 */
#define header a7 /* the address of the word before the table */
#define phase t0
#define step t1
#define size t2 /* without a multiplier, times 2^23 */
#define key t3 /* its sign is the header's `last` bit */
#define vector_words t4
#define vector_end t5 /* `count` at the vector's last word */
#define scratch t6

#define RING 0
#define RETURN 4

  .text
  .option norelax
function scanpack_decode_linear
#if SCANPACK_STREAM
  addi sp, sp, -16
  sw a0, RING(sp)
  sw ra, RETURN(sp)
  addi header, a2, -4
  ring_next
  mv vector_words, word
  neg vector_end, vector_words
.Lsegment:
  lw a0, RING(sp)
  ring_next
  mv key, word
  andi size, word, (1 << SCANPACK_LINEAR_SIZE_BITS) - 1
  mv turn, header
1:
  ring_next
  addi turn, turn, 4
  sw word, 0(turn)
  addi size, size, -1
  bnez size, 1b
  mv word, key
#else
  lw vector_words, 0(table_end)
  neg vector_end, vector_words
.Lsegment:
  addi header, table_end, 4
  lw word, 0(header)
#endif
  srli count, word, SCANPACK_LINEAR_COUNT_SHIFT
  add vector_end, vector_end, count
  addi vector_end, vector_end, 1
  slli key, word, 32 - SCANPACK_LINEAR_COUNT_SHIFT
#ifdef __riscv_mul
  andi size, word, (1 << SCANPACK_LINEAR_SIZE_BITS) - 1
  slli table_end, size, 2
  add table_end, table_end, header
  li step, SCANPACK_LINEAR_STEP_TAIL << PHASE_SHIFT
  add step, step, key
  li sum, 0
#else
  andi sum, word, (1 << SCANPACK_LINEAR_SIZE_BITS) - 1
  slli size, sum, SCANPACK_LINEAR_PHASE_BITS
  slli step, sum, 2 /* the table's bytes, and also size times the step's tail */
  add table_end, header, step
  srli word, key, PHASE_SHIFT
1:
  add step, step, word
  addi sum, sum, -1
  bnez sum, 1b
#endif
  li phase, 0
.Llap:
  mv turn, header
.Lword:
  beq turn, table_end, .Llap
  slli word, sum, 32 - SCANPACK_LINEAR_ROTATION
  srli sum, sum, SCANPACK_LINEAR_ROTATION
  or sum, sum, word
  add phase, phase, step
#ifdef __riscv_mul
  mulhu index, phase, size
#else
  bltu phase, size, 1f
  sub phase, phase, size
1:
  srli index, phase, SCANPACK_LINEAR_PHASE_BITS
#endif
  slli word, index, 2
  add word, word, header
  lw word, 4(word)
  xor sum, sum, word
  addi turn, turn, 4
  lw word, 0(turn)
  xor word, word, sum
  srl scratch, word, index
  neg index, index
  sll word, word, index
  or word, word, scratch
  port_write port, word, scratch
  bne count, vector_end, 1f
  port_capture port, scratch
  sub vector_end, vector_end, vector_words
1:
  addi count, count, -1
  bgez count, .Lword

  bgez key, .Lsegment
#if SCANPACK_STREAM
  lw ra, RETURN(sp)
  addi sp, sp, 16
  ret
  ring_reader
#else
  ret
#endif
end_function scanpack_decode_linear
