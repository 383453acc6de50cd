/*
 * Returns only if the port is the one that the image was built for, and makes it ready for a test.
 *
 *   word 0   the port's identity
 */
#include "scanpack_port.h"

void scanpack_check_identity(const uint32_t *payload, scanpack_port port, uint32_t *work) {
  (void)work;
  if (scanpack_port_identity(port) != payload[0]) scanpack_port_wrong_image(port);
  scanpack_port_restart(port);
}
