// The track from index to index as a zoomable strip, under an overview of the whole.

/** @import { Pen } from '../ui/canvas.js' */
/** @import { TrackModel } from './model.js' */

import { caption, colour, surface } from '../ui/canvas.js';
import { el } from '../ui/dom.js';
import { Viewport, attachGestures, paintRuler } from '../ui/viewport.js';
import {
  NARROWEST_CELL, NARROWEST_HEX, paintBytes, paintCells, paintRegions, paintSectors,
} from './lanes.js';

const SHORTEST_SPAN_CELLS = 32;
const LANES = {
  sectors: { top: 22, height: 30 },
  regions: { top: 55, height: 40 },
  bytes: { top: 98, height: 24 },
  cells: { top: 128, height: 62 },
  texture: { top: 102, height: 88 },
};

/** @typedef {{offset: number, position: number | null}} Cursor */

/**
 * @param {Pen} pen
 * @param {TrackModel} model
 * @param {Viewport} viewport
 * @param {number} width
 * @returns {import('./lanes.js').Scene}
 */
function sceneOf(pen, model, viewport, width) {
  const { start, span } = viewport;
  const [first, last] = [start, start + span].map((at) => model.offsetAt(at));
  return { pen, model, width, x: viewport.scale(width), first, last, byteWidth: width / span };
}

/**
 * @param {import('./lanes.js').Scene} scene
 * @param {Cursor} cursor
 */
function paintLanes(scene, { offset, position }) {
  const { pen, model, x, byteWidth, width } = scene;
  const left = x(model.startOf(offset));
  const bottom = LANES.cells.top + LANES.cells.height;
  pen.fillStyle = colour('chosen');
  pen.fillRect(left, LANES.bytes.top, byteWidth, bottom - LANES.bytes.top);
  paintSectors(scene, LANES.sectors, position);
  paintRegions(scene, LANES.regions);
  if (byteWidth < NARROWEST_HEX) {
    paintBytes(scene, LANES.texture);
  } else {
    paintBytes(scene, LANES.bytes);
    if (byteWidth / model.track.byte_cells >= NARROWEST_CELL) paintCells(scene, LANES.cells);
    else caption(pen, 'Zoom in further for the bit cells', width / 2, LANES.cells.top + 28);
  }
  pen.fillStyle = colour('lit');
  pen.fillRect(left - 0.75, LANES.regions.top, 1.5, bottom - LANES.regions.top);
}

/**
 * @param {TrackModel} model
 * @param {Cursor} cursor read at each redraw
 * @param {object} handlers
 * @param {AbortSignal} handlers.signal
 * @param {(offset: number) => void} handlers.onPick
 * @param {() => void} handlers.onMove
 */
export function trackStrip(model, cursor, { signal, onPick, onMove }) {
  const { length, byte_cells: byteCells } = model.track;
  const whole = new Viewport(length, length, () => {});
  const viewport = new Viewport(length, SHORTEST_SPAN_CELLS / byteCells, () => {
    overview.redraw();
    strip.redraw();
    onMove();
  });

  const overview = surface(signal, (pen, width, height) => {
    paintRegions(sceneOf(pen, model, whole, width), { top: 3, height: height - 6 });
    const x = whole.scale(width);
    pen.strokeStyle = colour('text');
    pen.strokeRect(x(viewport.start) + 0.5, 0.5, Math.max(x(viewport.span) - 1, 2), height - 1);
  }, { class: 'overview', 'aria-hidden': 'true' });
  /** @param {PointerEvent} event */
  const slide = ({ buttons, offsetX }) =>
    buttons && viewport.centre((offsetX / overview.size.width) * length);
  overview.node.addEventListener('pointerdown', slide);
  overview.node.addEventListener('pointermove', slide);

  const strip = surface(signal, (pen, width) => {
    paintRuler(pen, viewport, width, (at) => (at ? `${at}` : 'Index'));
    paintLanes(sceneOf(pen, model, viewport, width), cursor);
  }, { class: 'strip', role: 'img', 'aria-label': 'The track from index to index' });
  attachGestures(strip.node, viewport, (at) => onPick(model.offsetAt(at)));

  return {
    node: el('div', {}, overview.node, strip.node),
    viewport,
    /** Brings the cursor into view. */
    follow() {
      const at = model.startOf(cursor.offset);
      if (viewport.contains(at) && viewport.contains(at + 1)) strip.redraw();
      else viewport.show(at - viewport.span / 8);
    },
    /** Zooms in on the cursor until each cell has its digit. */
    showCells() {
      const span = strip.size.width / (byteCells * 9);
      viewport.show(model.startOf(cursor.offset) - Math.min(1, span / 8), span);
    },
  };
}
