/* The process `output`. It fails unless the packets have the hash that those of the application in TypeScript do. */
#include "stages.h"
#include "tandemsim_shadow.h"

int main(void) {
  _Alignas(4) uint8_t packet[MAX_PACKET];
  uint32_t hash = 0;
  for (int block = 0; block < FRAMES * BLOCKS_IN_FRAME; block++) {
    shadow_put_cycles();
    size_t size = shadow_read(0, packet, sizeof packet);
    for (size_t at = 0; at < size; at++) hash = 31 * hash + packet[at];
  }
  shadow_put_cycles();
  return hash != PACKETS_HASH;
}
