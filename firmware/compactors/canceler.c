/*
 * X-canceling (Touba, 2007), for responses with unknown bits. The test halts after each window of DATA writes.
 *
 *   word 0             the state's address
 *   for each window:   its DATA writes << 6 | n,   then n masks
 *   then               0
 *
 * In the MISR bits under a mask every X cancels. Their parity goes into the signature, by the MISR's own CRC.
 */
#include "scanpack_canceler.h"

void scanpack_open_canceler(const uint32_t *payload, scanpack_port port, uint32_t *work) {
  scanpack_compactor *canceler = scanpack_compactor_state(payload, work);
  canceler->registers = port;
  canceler->writes_left = payload[1] >> 6;
  canceler->control = payload + 1;
  canceler->signature = ~0u;
}

void scanpack_end_window(scanpack_compactor *canceler) {
  canceler->writes_left = scanpack_cancel(canceler);
}
