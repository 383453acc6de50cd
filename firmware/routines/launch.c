/*
 * Takes the place of identity.c in an image that tests at speed, and also chooses how the hardware launches.
 *
 *   word 0   the port's identity
 *   word 1   the launch mode
 */
#include "scanpack_port.h"

void scanpack_choose_launch(const uint32_t *payload, scanpack_port port, uint32_t *work) {
  (void)work;
  if (scanpack_port_identity(port) != payload[0]) scanpack_port_wrong_image(port);
  scanpack_port_restart_in(port, payload[1]);
}
