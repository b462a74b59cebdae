// The camera's view: a tiled picture that slides by. It is drawn once, so that a frame costs no more than a copy.

const SIDE = 256;
const PIXELS_A_FRAME = 4;

/** After this many frames the picture is back where it began. */
export const PERIOD = SIDE / PIXELS_A_FRAME;

/** Smooth colours, under discs that have sharp edges and fine rings. */
function drawPixel(x: number, y: number): number {
  const wave = (phase: number): number => Math.sin((2 * Math.PI * phase) / SIDE);
  const radius = Math.hypot((x % 64) - 32, (y % 64) - 32);
  const light = radius < 22 ? 128 + 50 * Math.cos(radius * (0.5 + (x >> 6) / 5)) : 112 + 30 * wave(3 * x + 2 * y);
  return (light + 60 * wave(x)) | ((light + 40 * wave(x + y + 85)) << 8) | ((light + 60 * wave(2 * y + 170)) << 16);
}

export class Scene {
  private readonly tile = Uint32Array.from({ length: SIDE * SIDE }, (_, i) =>
    drawPixel(i % SIDE, Math.floor(i / SIDE)),
  );

  /** Red is the lowest byte, then green and blue. */
  pixel(frame: number, x: number, y: number): number {
    const shift = frame * PIXELS_A_FRAME;
    return this.tile[((y + shift) & (SIDE - 1)) * SIDE + ((x + shift) & (SIDE - 1))];
  }

  /** Fills in the 16x16 pixels from a corner. Those beyond a frame's edge are coded too, and a decoder drops them. */
  capture(frame: number, left: number, top: number, macroblock: Uint32Array): void {
    for (let i = 0; i < 256; i++) macroblock[i] = this.pixel(frame, left + (i & 15), top + (i >> 4));
  }
}
