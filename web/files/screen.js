// A ZX Spectrum screen as a picture.

import { el } from '../ui/dom.js';

export const SCREEN_SIZE = 6912;
const WIDTH = 256;
const HEIGHT = 192;
const ATTRIBUTES = 6144;
const BRIGHT = 0x40;

/**
 * Flashing cells show their first phase.
 * @param {Uint8Array} bytes
 */
export function screenPicture(bytes) {
  const pixels = new ImageData(WIDTH, HEIGHT);
  for (let y = 0; y < HEIGHT; y++) {
    // In an address, the line within a character row stands above the row within a third.
    const line = ((y & 0xc0) | ((y & 7) << 3) | ((y >> 3) & 7)) * 32;
    for (let x = 0; x < WIDTH; x++) {
      const attribute = bytes[ATTRIBUTES + (y >> 3) * 32 + (x >> 3)];
      const isInk = bytes[line + (x >> 3)] & (0x80 >> (x & 7));
      const grb = isInk ? attribute : attribute >> 3;
      const level = attribute & BRIGHT ? 255 : 215;
      const rgba = [grb & 2 && level, grb & 4 && level, grb & 1 && level, 255];
      pixels.data.set(rgba, (y * WIDTH + x) * 4);
    }
  }
  const canvas = el('canvas', {
    class: 'screen', width: WIDTH, height: HEIGHT, role: 'img', 'aria-label': 'The screen picture',
  });
  canvas.getContext('2d')?.putImageData(pixels, 0, 0);
  return canvas;
}
