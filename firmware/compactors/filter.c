/*
 * A filter that lets no unknown bit through, such as that of the compactor `selective`. The MISR is read once, at the end.
 *
 *   word 0   the state's address
 *   then     the filter's program, as scanpack_filter.h has it
 */
#include "scanpack_filter.h"

typedef struct {
  scanpack_compactor shared;
  scanpack_filter filter;
} filter_state;

void scanpack_open_filter(const uint32_t *payload, scanpack_port port, uint32_t *work) {
  filter_state *state = scanpack_compactor_state(payload, work);
  state->shared.registers = port;
  state->shared.writes_left = scanpack_filter_open(&state->filter, payload + 1, port);
}

void scanpack_end_window(scanpack_compactor *shared) {
  shared->writes_left = scanpack_filter_step(&((filter_state *)shared)->filter, shared->registers);
  if (shared->writes_left == 0) shared->signature = scanpack_read_misr(shared->registers);
}
