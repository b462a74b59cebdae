/* From bits to samples. The frames are in shared RAM and are used where they lie, one sample at a time. */
#include "dct.h"
#include "video.h"

/* The unread bits are at the top of the window. */
typedef struct {
  const uint8_t *next;
  uint32_t window, count;
} Bits;

typedef struct {
  int32_t x, y;
} Vector;

typedef struct {
  Bits bits;
  int32_t quantiser_step;
  uint8_t *frame;
  const uint8_t *reference;
  uint32_t checksum;
} Decoder;

/* Leaves at least 25 bits in the window, which is more than the longest code has. */
static inline void refill(Bits *bits) {
  for (; bits->count <= 24; bits->count += 8) bits->window |= (uint32_t)*bits->next++ << (24 - bits->count);
}

static inline uint32_t take(Bits *bits, uint32_t count) {
  uint32_t value = bits->window >> (32 - count);
  bits->window <<= count;
  bits->count -= count;
  return value;
}

static bool get_flag(Bits *bits) {
  refill(bits);
  return take(bits, 1);
}

static uint32_t get_unsigned(Bits *bits) {
  refill(bits);
  if (bits->window < 1u << 19) fail("a code is too long");
  return take(bits, 2 * __builtin_clz(bits->window) + 1) - 1;
}

static int32_t get_signed(Bits *bits) {
  int32_t code = get_unsigned(bits);
  return code % 2 ? (code + 1) / 2 : -code / 2;
}

static void get_residual(Decoder *decoder, int32_t residual[64]) {
  memset(residual, 0, 64 * sizeof *residual);
  for (uint32_t left = get_unsigned(&decoder->bits) + 1, place = 0; left > 0; left--, place++) {
    place += get_unsigned(&decoder->bits);
    if (place >= 64) fail("a block is too long");
    residual[ZIGZAG[place]] = get_signed(&decoder->bits) * decoder->quantiser_step;
  }
  inverse_dct(residual);
}

/* The vector is in half samples. Where it points between samples, the prediction is the mean of those around it. */
static void predict(uint8_t *to, const uint8_t *from, int32_t stride, Vector motion) {
  from += (motion.y >> 1) * stride + (motion.x >> 1);
  int32_t right = motion.x & 1, down = (motion.y & 1) * stride;
  for (int row = 0; row < 8; row++, from += stride, to += stride) {
    if (right && down) {
      for (int x = 0; x < 8; x++) to[x] = (from[x] + from[x + 1] + from[x + down] + from[x + down + 1] + 2) >> 2;
    } else if (right || down) {
      for (int x = 0; x < 8; x++) to[x] = (from[x] + from[x + right + down] + 1) >> 1;
    } else {
      for (int x = 0; x < 8; x++) to[x] = from[x];
    }
  }
}

static void fill_with_grey(uint8_t *to, uint32_t stride) {
  for (int row = 0; row < 8; row++, to += stride) memset(to, 128, 8);
}

static inline uint8_t clamp(int32_t value) {
  return value < 0 ? 0 : value > 255 ? 255 : value;
}

static void add_residual(uint8_t *to, uint32_t stride, const int32_t *residual) {
  for (int row = 0; row < 8; row++, to += stride, residual += 8) {
    for (int x = 0; x < 8; x++) to[x] = clamp(to[x] + residual[x]);
  }
}

static uint32_t extend_checksum(uint32_t checksum, const uint8_t *from, uint32_t stride) {
  for (int row = 0; row < 8; row++, from += stride) {
    for (int x = 0; x < 8; x++) checksum = 33 * checksum + from[x];
  }
  return checksum;
}

/* The offset is that of the block's top left sample in a frame. */
static void decode_block(Decoder *decoder, uint32_t offset, uint32_t stride, Vector motion) {
  uint8_t *block = decoder->frame + offset;
  if (decoder->reference) predict(block, decoder->reference + offset, stride, motion);
  else fill_with_grey(block, stride);

  if (get_flag(&decoder->bits)) {
    int32_t residual[64];
    get_residual(decoder, residual);
    add_residual(block, stride, residual);
  }
  decoder->checksum = extend_checksum(decoder->checksum, block, stride);
}

static void decode_macroblock(Decoder *decoder, const Clip *clip, uint32_t left, uint32_t top, Vector motion) {
  uint32_t width = clip->width, area = width * clip->height;
  for (uint32_t y = top; y < top + 16; y += 8) {
    for (uint32_t x = left; x < left + 16; x += 8) decode_block(decoder, y * width + x, width, motion);
  }
  uint32_t cb = area + (top / 2) * (width / 2) + left / 2, cr = cb + area / 4;
  Vector halved = {motion.x >> 1, motion.y >> 1};
  decode_block(decoder, cb, width / 2, halved);
  decode_block(decoder, cr, width / 2, halved);
}

uint32_t decode_slice(const Clip *clip, const Slice *slice, uint32_t index, uint8_t *frame, const uint8_t *reference) {
  Decoder decoder = {{(const uint8_t *)clip + slice->offset, 0, 0}, clip->quantiser_step, frame, reference, 0};
  Division place = divide(index, clip->width / SLICE_WIDTH);
  uint32_t left = place.remainder * SLICE_WIDTH, top = place.quotient * SLICE_HEIGHT;
  Vector motion = {0, 0};
  for (uint32_t x = left; x < left + SLICE_WIDTH; x += 16) {
    if (reference) {
      motion.x += get_signed(&decoder.bits);
      motion.y += get_signed(&decoder.bits);
    }
    decode_macroblock(&decoder, clip, x, top, motion);
  }
  return decoder.checksum;
}
