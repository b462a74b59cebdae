/* Compression: LZ77 with hash chains, then canonical Huffman codes, and back again. */
#include "guest.h"

enum { TEXT = 4096, MIN_MATCH = 3, MAX_MATCH = 34, DISTANCE_BITS = 12, HASHES = 1024, PROBES = 16, MAX_BITS = 24 };

/* Symbols below 256 are literals; the others are match lengths, each followed by a plain distance. */
enum { SYMBOLS = 256 + MAX_MATCH - MIN_MATCH + 1 };

typedef struct {
  uint16_t symbol, distance;
} Token;

static uint8_t text[TEXT], packed[2 * TEXT], unpacked[TEXT];
static Token tokens[TEXT];
static uint8_t lengths[SYMBOLS];
static uint32_t codes[SYMBOLS], bit_position;
static uint16_t codes_of_length[MAX_BITS + 1], symbols_by_code[SYMBOLS];

static void invent_text(void) {
  static const char *const words[] = {
      "the ", "of ", "a ", "core ", "bus ", "waits ", "for ", "clock ", "shared ", "memory ", "reads ", "writes ",
      "and ", "timer ", "interrupt ", "cycle ", "before ", "after ", "every ", "register ", ".\n", ", ", "queue ",
  };
  for (int at = 0; at < TEXT;) {
    const char *word = words[random_below(1 + random_below(COUNT_OF(words)))];
    while (*word && at < TEXT) text[at++] = *word++;
    if (at < TEXT && random_below(6) == 0) text[at++] = '0' + random_below(43);
  }
}

static int hash_at(int at) {
  return (text[at] << 6 ^ text[at + 1] << 3 ^ text[at + 2]) % HASHES;
}

static int find_matches(void) {
  static int16_t newest[HASHES], previous[TEXT];
  memset(newest, -1, sizeof newest);
  int count = 0;
  for (int at = 0; at < TEXT;) {
    int best = 1, distance = 0, limit = TEXT - at < MAX_MATCH ? TEXT - at : MAX_MATCH;
    int candidate = limit >= MIN_MATCH ? newest[hash_at(at)] : -1;
    for (int probe = 0; probe < PROBES && candidate >= 0; probe++, candidate = previous[candidate]) {
      int length = 0;
      while (length < limit && text[candidate + length] == text[at + length]) length++;
      if (length < MIN_MATCH || length <= best) continue;
      best = length;
      distance = at - candidate;
    }
    tokens[count++] = (Token){distance ? 256 + best - MIN_MATCH : text[at], distance};
    for (; best > 0; best--, at++) {
      if (at + MIN_MATCH > TEXT) continue;
      previous[at] = newest[hash_at(at)];
      newest[hash_at(at)] = at;
    }
  }
  return count;
}

static void choose_lengths(int token_count) {
  int weight[2 * SYMBOLS] = {0}, parent[2 * SYMBOLS] = {0}, roots[SYMBOLS], root_count = 0;
  for (int i = 0; i < token_count; i++) weight[tokens[i].symbol]++;
  for (int symbol = 0; symbol < SYMBOLS; symbol++) {
    if (weight[symbol]) roots[root_count++] = symbol;
  }
  for (int node = SYMBOLS; root_count > 1; node++) {
    for (int child = 0; child < 2; child++) {
      int lightest = 0;
      for (int i = 1; i < root_count; i++) {
        if (weight[roots[i]] < weight[roots[lightest]]) lightest = i;
      }
      weight[node] += weight[roots[lightest]];
      parent[roots[lightest]] = node;
      roots[lightest] = roots[--root_count];
    }
    roots[root_count++] = node;
  }
  for (int symbol = 0; symbol < SYMBOLS; symbol++) {
    lengths[symbol] = 0;
    for (int node = symbol; parent[node]; node = parent[node]) lengths[symbol]++;
  }
}

static void assign_codes(void) {
  uint32_t code = 0, assigned = 0;
  for (int length = 1; length <= MAX_BITS; length++, code <<= 1) {
    codes_of_length[length] = 0;
    for (int symbol = 0; symbol < SYMBOLS; symbol++) {
      if (lengths[symbol] != length) continue;
      codes[symbol] = code++;
      codes_of_length[length]++;
      symbols_by_code[assigned++] = symbol;
    }
  }
}

static void put_bits(uint32_t value, int count) {
  for (; count > 0; count--, bit_position++) packed[bit_position / 8] |= (value >> (count - 1) & 1) << bit_position % 8;
}

static uint32_t get_bits(int count) {
  uint32_t value = 0;
  for (; count > 0; count--, bit_position++) value = value << 1 | (packed[bit_position / 8] >> bit_position % 8 & 1);
  return value;
}

static int get_symbol(void) {
  uint32_t rank = 0, shorter = 0;
  for (int length = 1;; length++) {
    rank = rank << 1 | get_bits(1);
    if (rank < codes_of_length[length]) return symbols_by_code[shorter + rank];
    rank -= codes_of_length[length];
    shorter += codes_of_length[length];
  }
}

static size_t pack(void) {
  int count = find_matches();
  choose_lengths(count);
  assign_codes();
  memset(packed, 0, sizeof packed);
  bit_position = 0;
  for (const Token *token = tokens; token < tokens + count; token++) {
    put_bits(codes[token->symbol], lengths[token->symbol]);
    if (token->symbol >= 256) put_bits(token->distance, DISTANCE_BITS);
  }
  return (bit_position + 7) / 8;
}

static void unpack(void) {
  bit_position = 0;
  for (int at = 0; at < TEXT;) {
    int symbol = get_symbol();
    if (symbol < 256) {
      unpacked[at++] = symbol;
      continue;
    }
    int distance = get_bits(DISTANCE_BITS);
    for (int left = symbol - 256 + MIN_MATCH; left > 0; left--, at++) unpacked[at] = unpacked[at - distance];
  }
}

int main(int argc, char **argv) {
  for (int left = repeat_count(argc, argv); left > 0; left--) {
    invent_text();
    fold_bytes(packed, pack());
    unpack();
    require(!memcmp(text, unpacked, TEXT), "the text survives the round trip");
  }
  return report("compress");
}
