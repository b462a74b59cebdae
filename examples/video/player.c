/*
 * Plays a clip in a loop, on however many cores the platform has. The cores take a frame's slices from a shared queue,
 * and meet at a barrier before the next frame, which may refer to any part of this one.
 */
#include "video.h"

#define FILE_NAME "video.y4m"
#define MAX_FRAME_SIZE (320 * 240 * 3 / 2)

extern const Clip small_clip, large_clip;

/* A ticket stands for a slice, counting on from one frame to the next. */
static SHARED Tickets queue;

/* The frame that is being decoded, and the one before it. */
static SHARED uint8_t frames[2][MAX_FRAME_SIZE];

static uint32_t frame_count = 6, width = 320, should_save = 0;

static void save(int file, const void *bytes, size_t size) {
  if (!write_file(file, bytes, size)) fail("cannot write " FILE_NAME);
}

#define SAVE_TEXT(file, literal) save(file, literal, sizeof literal - 1)

static int start_file(const Clip *clip) {
  int file = open_file(FILE_NAME, FILE_WRITE);
  if (file < 0) fail("cannot create " FILE_NAME);
  if (clip == &small_clip) SAVE_TEXT(file, "YUV4MPEG2 W64 H48 F25:1\n");
  else SAVE_TEXT(file, "YUV4MPEG2 W320 H240 F25:1\n");
  return file;
}

static void save_frame(int file, const uint8_t *frame, size_t size) {
  SAVE_TEXT(file, "FRAME\n");
  uint32_t chunk[256];
  for (size_t done = 0; done < size; done += sizeof chunk) {
    size_t length = size - done < sizeof chunk ? size - done : sizeof chunk;
    save(file, memcpy(chunk, frame + done, length), length);
  }
}

/* Returns the sum of the checksums of the slices that this core decoded. */
static uint32_t play(const Clip *clip) {
  bool saves = should_save && this_core == 0;
  int file = saves ? start_file(clip) : 0;
  uint32_t slices = (clip->width / SLICE_WIDTH) * (clip->height / SLICE_HEIGHT), total = 0;
  uint32_t ticket = take_ticket(&queue);

  for (uint32_t number = 0; number < frame_count; number++) {
    uint32_t place_in_clip = divide(number, clip->frames).remainder;
    uint8_t *frame = frames[number % 2];
    const uint8_t *reference = place_in_clip == 0 ? NULL : frames[(number - 1) % 2];

    /* A core keeps a ticket for a later frame until that frame's turn. */
    for (; ticket < (number + 1) * slices; ticket = take_ticket(&queue)) {
      uint32_t index = ticket - number * slices;
      const Slice *slice = &clip->slices[place_in_clip * slices + index];
      uint32_t checksum = decode_slice(clip, slice, index, frame, reference);
      if (checksum != slice->checksum) fail("a slice differs from what the encoder expects");
      total += checksum;
    }
    barrier();

    /* Nothing overwrites this frame until after the next barrier. */
    if (saves) save_frame(file, frame, clip->width * clip->height * 3 / 2);
  }
  if (saves && !close_file(file)) fail("cannot write " FILE_NAME);
  return total;
}

int main(void) {
  const Parameter parameters[] = {{&frame_count, 1, 1000000}, {&width, 0, UINT32_MAX}, {&should_save, 0, 1}};
  if (!read_parameters(parameters, LENGTH(parameters)) || (width != small_clip.width && width != large_clip.width)) {
    exit_with_usage("video.elf [FRAMES [WIDTH [SAVE]]], with 1 to 1000000 FRAMES, WIDTH 64 or 320, and SAVE 0 or 1");
  }
  join_cores(MAX_CORES);

  const Clip *clip = width == small_clip.width ? &small_clip : &large_clip;
  uint32_t checksum = play(clip);
  sum_over_cores(&checksum, 1);
  if (this_core == 0) {
    print_format("video: picture %ux%u, frames %u, cores %u\n", clip->width, clip->height, frame_count, core_count);
    print_format("every slice is as the encoder expects, checksum %x\n", checksum);
  }
  return 0;
}
