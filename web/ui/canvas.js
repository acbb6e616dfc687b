// Canvases that follow their CSS size, the screen's density and the colour scheme.

import { el } from './dom.js';

/** @typedef {CanvasRenderingContext2D} Pen */
/** @typedef {(pen: Pen, width: number, height: number) => void} Painter in CSS pixels */

const darkScheme = matchMedia('(prefers-color-scheme: dark)');
/** @type {Map<string, string>} */
const colours = new Map();
darkScheme.addEventListener('change', () => colours.clear());

/**
 * One of the style sheet's colours.
 * @param {string} name
 */
export function colour(name) {
  const value = colours.get(name) ??
    getComputedStyle(document.documentElement).getPropertyValue(`--${name}`).trim();
  colours.set(name, value);
  return value;
}

/**
 * A canvas that is painted before it is first seen. CSS must give it a size.
 * @param {AbortSignal} signal
 * @param {Painter} paint
 * @param {import('./dom.js').Attributes} [attributes]
 */
export function surface(signal, paint, attributes = {}) {
  const node = el('canvas', attributes);
  const size = { width: 0, height: 0 };
  const redraw = () => {
    if (!size.width) return;
    node.width = Math.round(size.width * devicePixelRatio);
    node.height = Math.round(size.height * devicePixelRatio);
    const pen = /** @type {Pen} */ (node.getContext('2d'));
    pen.scale(node.width / size.width, node.height / size.height);
    pen.font = '11px monospace';
    pen.textBaseline = 'middle';
    paint(pen, size.width, size.height);
  };
  const observer = new ResizeObserver(([{ contentRect }]) => {
    size.width = contentRect.width;
    size.height = contentRect.height;
    redraw();
  });
  observer.observe(node);
  signal.addEventListener('abort', () => observer.disconnect());
  darkScheme.addEventListener('change', redraw, { signal });
  return { node, size, redraw };
}

/**
 * @param {Pen} pen
 * @param {string} text
 * @param {number} x
 * @param {number} y
 * @param {CanvasTextAlign} [align]
 * @param {string} [ink]
 */
export function caption(pen, text, x, y, align = 'center', ink = 'muted') {
  pen.fillStyle = colour(ink);
  pen.textAlign = align;
  pen.fillText(text, x, y);
}

/**
 * The smallest of 1, 2, 5, 10, 20... that is at least `least`.
 * @param {number} least
 */
export function roundStep(least) {
  const power = 10 ** Math.floor(Math.log10(Math.max(least, 1)));
  return power * ([1, 2, 5].find((factor) => factor * power >= least) ?? 10);
}
