/* A parser of packets with type, length and value, as a fuzzer's target. It keeps state from one packet to the next. */
#include <stdint.h>

static struct {
  uint32_t packets, sum;
  uint16_t seen[64];
  uint8_t names[16][32];
} session;

static uint32_t crc8(const uint8_t *bytes, int length) {
  uint32_t crc = 0;
  while (length-- > 0) {
    crc ^= *bytes++;
    for (int bit = 0; bit < 8; bit++) crc = crc & 0x80 ? crc << 1 ^ 0x107 : crc << 1;
  }
  return crc;
}

__attribute__((used, noinline)) uint32_t parse(const uint8_t *packet, int length) {
  session.packets++;
  for (int at = 0; at + 2 <= length;) {
    int type = packet[at] & 63, size = packet[at + 1] & 15;
    const uint8_t *value = packet + at + 2;
    at += 2 + size;
    if (at > length) break;
    session.seen[type]++;
    if (type < 16) {
      for (int i = 0; i < size; i++) session.names[type][i] = value[i] < 32 ? '?' : value[i];
    } else if (type < 32) {
      session.sum += crc8(value, size);
    } else if (type < 48) {
      for (int i = 0; i < size && value[i] >= 64; i++) session.sum = session.sum * 10 + value[i] % 10;
    } else {
      session.sum ^= session.names[type & 15][size] + session.seen[type - 48];
    }
  }
  return session.sum + session.packets;
}

int main(int argc, char **argv) {
  return parse((const uint8_t *)argv[0], argc);
}
