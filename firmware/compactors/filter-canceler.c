/*
 * A filter with X-canceling behind it: x-chains and x-stacking. A window ends where either has something to do.
 *
 *   word 0   the state's address
 *   word 1   the words of the filter's program
 *   then     that program, as scanpack_filter.h has it
 *   then     X-canceling's windows, as canceler.c has them
 */
#include "scanpack_canceler.h"
#include "scanpack_filter.h"

typedef struct {
  scanpack_compactor shared;
  uint32_t until_halt; /* DATA writes, from the end of this window on */
  uint32_t until_step;
  scanpack_filter filter;
} filter_canceler_state;

static void open_window(filter_canceler_state *state) {
  uint32_t writes = state->until_halt < state->until_step ? state->until_halt : state->until_step;
  state->until_halt -= writes;
  state->until_step -= writes;
  state->shared.writes_left = writes;
}

void scanpack_open_filter_canceler(const uint32_t *payload, scanpack_port port, uint32_t *work) {
  filter_canceler_state *state = scanpack_compactor_state(payload, work);
  state->shared.registers = port;
  state->shared.control = payload + 2 + payload[1];
  state->shared.signature = ~0u;
  state->until_halt = *state->shared.control >> 6;
  state->until_step = scanpack_filter_open(&state->filter, payload + 2, port);
  open_window(state);
}

void scanpack_end_window(scanpack_compactor *shared) {
  filter_canceler_state *state = (filter_canceler_state *)shared;
  if (state->until_halt == 0) state->until_halt = scanpack_cancel(shared);
  if (state->until_step == 0) state->until_step = scanpack_filter_step(&state->filter, shared->registers);
  open_window(state);
}
