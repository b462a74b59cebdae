// What the clips show: striped balls that bounce in front of a drifting landscape. Integers only, so that every host
// draws the same frames.

/** Rises from 0 to `peak` and falls again. */
function wave(phase, peak) {
  const place = ((phase % (2 * peak)) + 2 * peak) % (2 * peak);
  return Math.min(place, 2 * peak - place);
}

/** Speeds are in half samples a frame, and sizes and starting places in hundredths of the frame. */
const BALLS = [
  { x: 15, y: 20, dx: 9, dy: 4, radius: 18, cb: 80, cr: 200 },
  { x: 70, y: 65, dx: -7, dy: 5, radius: 22, cb: 190, cr: 100 },
  { x: 45, y: 90, dx: 3, dy: -10, radius: 12, cb: 60, cr: 110 },
];

/** Y, Cb and Cr at a place that is given in half samples. */
function colourAt(x, y, time, width, height) {
  for (const ball of BALLS) {
    const across = x - wave(Math.floor((ball.x * width) / 50) + ball.dx * time, 2 * width);
    const down = y - wave(Math.floor((ball.y * height) / 50) + ball.dy * time, 2 * height);
    const radius = Math.floor((ball.radius * height) / 50);
    if (across * across + down * down < radius * radius) {
      return [110 + 4 * wave(across + (down >> 1), 24), ball.cb, ball.cr];
    }
  }
  const [u, v] = [x + 3 * time, y + time];
  const hills = wave(v + wave(u, 90), 70);
  return [40 + hills + ((wave(u, 40) * wave(v, 28)) >> 4), 100 + (wave(u + v, 400) >> 3), 110 + (hills >> 1)];
}

/** The planes Y, Cb and Cr of one frame. The last two have half the width and half the height. */
export function drawFrame(width, height, time) {
  return [1, 2, 2].map((scale, component) => {
    const stride = width / scale;
    const samples = Uint8Array.from({ length: (stride * height) / scale }, (_, i) => {
      return colourAt(2 * scale * (i % stride), 2 * scale * Math.floor(i / stride), time, width, height)[component];
    });
    return { stride, samples };
  });
}
