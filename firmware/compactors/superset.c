/*
 * Superset X-canceling (Chung and Touba). Every response is cut into the same partitions, and each of those is a window
 * as in canceler.c. Many windows share one set of masks.
 *
 *   word 0               the state's address
 *   then the control words, from whose start places are counted:
 *                        the vectors
 *                        the DATA writes before the first capture
 *                        partitions << 8 | f << 2 | storage
 *   for each partition:  its fewest DATA writes << 5 | w
 *                        the place of its first set << 11 | i << 6 | n
 *   then                 the fields
 *   then                 the sets, of n masks each. A mask of 0 ends a set early
 *
 * Fields fill each word from bit 0 up, and start with their own highest bit. For each vector:
 *
 *   storage 0, indexed       nothing
 *   storage 1, incremental   for each partition that goes on to its next set, a 1 and its number in f bits; then a 0
 *   storage 2, repeated      if a run starts, its vectors less 1 in f bits. All partitions go on to their next set
 *   for each partition       w bits of further DATA writes, and i bits that choose a set. One without writes is skipped
 */
#include "scanpack_compactor.h"

enum { INCREMENTAL = 1, REPEATED = 2 };

typedef struct {
  scanpack_compactor shared;
  uint32_t vectors_left;
  uint32_t partition; /* the next one */
  uint32_t next_bit; /* of the fields */
  const uint32_t *masks; /* of the open window */
  uint32_t mask_count;
  uint32_t run;
  uint32_t left_in_run;
  uint32_t current[]; /* each partition's set, only if incremental */
} superset_state;

static __attribute__((noinline)) uint32_t take(superset_state *state, uint32_t bits) {
  uint32_t value = 0;
  for (; bits; bits--) {
    uint32_t at = state->next_bit++;
    value = 2 * value + (state->shared.control[at >> 5] >> (at & 31) & 1);
  }
  return value;
}

/* Returns the window's DATA writes, or 0 after the last. */
static __attribute__((noinline)) uint32_t open_window(superset_state *state) {
  const uint32_t *control = state->shared.control;
  uint32_t layout = control[2];
  uint32_t writes;
  do {
    if (state->partition == layout >> 8) {
      if (state->vectors_left-- == 0) return 0;
      state->partition = 0;
      while (take(state, layout & INCREMENTAL)) state->current[take(state, layout >> 2 & 63)]++;
      if (layout & REPEATED && state->left_in_run-- == 0) {
        state->run++;
        state->left_in_run = take(state, layout >> 2 & 63);
      }
    }
    uint32_t partition = state->partition++;
    const uint32_t *words = control + 3 + 2 * partition;
    writes = (words[0] >> 5) + take(state, words[0] & 31);
    uint32_t set = layout & INCREMENTAL ? state->current[partition] : state->run + take(state, words[1] >> 6 & 31);
    uint32_t place = words[1] >> 11;
    state->mask_count = words[1] & 63;
    /* RV32I cannot multiply. */
    for (uint32_t factor = state->mask_count; factor; factor >>= 1, set <<= 1) {
      if (factor & 1) place += set;
    }
    state->masks = control + place;
  } while (writes == 0);
  return writes;
}

void scanpack_open_superset(const uint32_t *payload, scanpack_port port, uint32_t *work) {
  superset_state *state = scanpack_compactor_state(payload, work);
  const uint32_t *control = payload + 1;
  uint32_t partitions = control[2] >> 8;
  state->shared.registers = port;
  state->shared.control = control;
  state->shared.signature = ~0u;
  state->vectors_left = control[0];
  state->partition = partitions;
  state->next_bit = 32 * (3 + 2 * partitions);
  state->run = control[2] & REPEATED ? ~0u : 0;
  state->left_in_run = 0;
  while (control[2] & INCREMENTAL && partitions) ((volatile uint32_t *)state->current)[--partitions] = 0;
  state->shared.writes_left = control[1] + open_window(state);
}

void scanpack_end_window(scanpack_compactor *shared) {
  superset_state *state = (superset_state *)shared;
  uint32_t misr = scanpack_read_misr(shared->registers);
  scanpack_clear_misr(shared->registers);
  const uint32_t *masks = state->masks;
  for (uint32_t left = state->mask_count; left && *masks; left--) {
    uint32_t parity = misr & *masks++;
    for (uint32_t half = 16; half; half >>= 1) parity ^= parity >> half;
    shared->signature = shared->signature >> 1 ^ (0xedb88320u & -((shared->signature ^ parity) & 1));
  }
  shared->writes_left = open_window(state);
}
