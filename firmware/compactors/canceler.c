/*
 * X-canceling (Touba, 2007), for responses with unknown bits. The test halts after each window of DATA writes.
 *
 *   word 0             the state's address
 *   for each window:   its DATA writes << 6 | n,   then n masks
 *   then               0
 *
 * In the MISR bits under a mask every X cancels. Their parity goes into the signature, by the MISR's own CRC.
 */
#include "scanpack_compactor.h"

void scanpack_open_canceler(const uint32_t *payload, scanpack_port port, uint32_t *work) {
  scanpack_compactor *canceler = scanpack_compactor_state(payload, work);
  canceler->registers = port;
  canceler->writes_left = payload[1] >> 6;
  canceler->control = payload + 1;
  canceler->signature = ~0u;
}

void scanpack_end_window(scanpack_compactor *canceler) {
  const uint32_t *control = canceler->control;
  uint32_t misr = scanpack_read_misr(canceler->registers);
  scanpack_clear_misr(canceler->registers);
  for (uint32_t masks = *control++ & 63; masks; masks--) {
    uint32_t parity = misr & *control++;
    for (uint32_t half = 16; half; half >>= 1) parity ^= parity >> half;
    canceler->signature = canceler->signature >> 1 ^ (0xedb88320u & -((canceler->signature ^ parity) & 1));
  }
  canceler->control = control;
  canceler->writes_left = *control >> 6;
}
