// The visible stretch of a long axis, and the gestures that move it.

import { caption, colour, roundStep } from './canvas.js';
import { button } from './controls.js';
import { clamp } from './text.js';

const DRAG_THRESHOLD = 4;
const ZOOM_STEP = 3;

export class Viewport {
  /**
   * @param {number} length of the axis
   * @param {number} shortest span, at the deepest zoom
   * @param {() => void} onChange
   */
  constructor(length, shortest, onChange) {
    this.length = length;
    this.shortest = Math.min(shortest, length);
    this.onChange = onChange;
    this.start = 0;
    this.span = length;
  }

  /**
   * @param {number} start
   * @param {number} [span]
   */
  show(start, span = this.span) {
    this.span = clamp(span, this.shortest, this.length);
    this.start = clamp(start, 0, this.length - this.span);
    this.onChange();
  }

  /**
   * @param {number} middle
   * @param {number} [span]
   */
  centre(middle, span = this.span) {
    this.show(middle - clamp(span, this.shortest, this.length) / 2, span);
  }

  /** @param {number} at */
  contains(at) {
    return at >= this.start && at <= this.start + this.span;
  }

  /**
   * @param {number} factor above 1 is closer
   * @param {number | null} fixed the point that stays in its place, if it is in view
   */
  zoom(factor, fixed) {
    const pivot = fixed !== null && this.contains(fixed) ? fixed : this.start + this.span / 2;
    const span = clamp(this.span / factor, this.shortest, this.length);
    this.show(pivot - ((pivot - this.start) * span) / this.span, span);
  }

  /**
   * From the axis to pixels.
   * @param {number} width
   * @returns {(at: number) => number}
   */
  scale(width) {
    return (at) => ((at - this.start) * width) / this.span;
  }
}

/**
 * Buttons and keys that zoom about a point.
 * @param {Viewport} viewport
 * @param {() => number | null} focus
 */
export function zoomControls(viewport, focus) {
  const closer = () => viewport.zoom(ZOOM_STEP, focus());
  const further = () => viewport.zoom(1 / ZOOM_STEP, focus());
  const whole = () => viewport.show(0, viewport.length);
  return {
    keys: { '+': closer, '=': closer, '-': further, 0: whole },
    buttons: [
      button('−', further, { 'aria-label': 'Zoom out' }),
      button('+', closer, { 'aria-label': 'Zoom in' }),
      button('Whole', whole),
    ],
  };
}

/**
 * The wheel or a pinch zooms, a drag pans, and a click picks a point of the axis.
 * @param {HTMLElement} node
 * @param {Viewport} viewport
 * @param {(at: number) => void} onPick
 */
export function attachGestures(node, viewport, onPick) {
  /** @type {Map<number, number>} where each pressed pointer last was */
  const pointers = new Map();
  let travel = 0;
  const perPixel = () => viewport.span / node.clientWidth;
  /** @param {number} x */
  const at = (x) => viewport.start + x * perPixel();

  node.addEventListener('wheel', (event) => {
    event.preventDefault();
    const pixels = event.deltaMode === WheelEvent.DOM_DELTA_PIXEL ? 1 : 32;
    if (Math.abs(event.deltaX) > Math.abs(event.deltaY)) viewport.show(at(event.deltaX * pixels));
    else viewport.zoom(Math.exp((-event.deltaY * pixels) / 300), at(event.offsetX));
  }, { passive: false });
  node.addEventListener('pointerdown', (event) => {
    if (pointers.size === 0) travel = 0;
    pointers.set(event.pointerId, event.offsetX);
    node.setPointerCapture(event.pointerId);
  });
  node.addEventListener('pointermove', ({ pointerId, offsetX }) => {
    const last = pointers.get(pointerId);
    if (last === undefined) return;
    const other = [...pointers].find(([id]) => id !== pointerId)?.[1];
    pointers.set(pointerId, offsetX);
    travel += Math.abs(offsetX - last);
    if (other === undefined) viewport.show(at(last - offsetX));
    else viewport.zoom((Math.abs(offsetX - other) + 1) / (Math.abs(last - other) + 1), at(other));
  });
  node.addEventListener('lostpointercapture', ({ pointerId }) => pointers.delete(pointerId));
  node.addEventListener('click', ({ offsetX }) => travel < DRAG_THRESHOLD && onPick(at(offsetX)));
}

/**
 * Ticks and their labels along the top 18 pixels.
 * @param {import('./canvas.js').Pen} pen
 * @param {Viewport} viewport
 * @param {number} width
 * @param {(at: number) => string} label
 */
export function paintRuler(pen, viewport, width, label) {
  const x = viewport.scale(width);
  const step = roundStep((viewport.span * 80) / width);
  for (let at = Math.floor(viewport.start / step) * step; x(at) < width; at += step) {
    pen.fillStyle = colour('line-strong');
    pen.fillRect(Math.round(x(at)), 2, 1, 16);
    const text = label(at);
    if (x(at) >= 0 && x(at) + pen.measureText(text).width + 4 < width) {
      caption(pen, text, x(at) + 4, 9, 'left');
    }
  }
}
