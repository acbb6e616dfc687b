// Paints the strip's lanes. The closer the zoom, the more each one shows.

/** @import { Pen } from '../ui/canvas.js' */
/** @import { TrackModel } from './model.js' */

import { STATES, paintSign, sectorSpan, sectorState } from '../map/states.js';
import { caption, colour } from '../ui/canvas.js';
import { hex } from '../ui/text.js';
import { REGION_NAMES, regionColour } from './model.js';

/**
 * @typedef {object} Scene
 * @property {Pen} pen
 * @property {TrackModel} model
 * @property {number} width
 * @property {(at: number) => number} x from bytes to pixels
 * @property {number} first the first byte in view
 * @property {number} last
 * @property {number} byteWidth
 *
 * @typedef {{top: number, height: number}} Lane
 */

export const NARROWEST_CELL = 2.5;
export const NARROWEST_HEX = 17;
const NARROWEST_DIGIT = 7.5;
const NARROWEST_NAME = 72;
const LOWEST_CAPTIONED_LANE = 20;

/**
 * The first of the texts that fits into the visible part of a stretch.
 * @param {Scene} scene
 * @param {string[]} texts
 * @param {number[]} stretch in pixels
 * @param {number} y
 */
function fitCaption({ pen, width }, texts, [left, right], y) {
  const [from, to] = [Math.max(left, 0), Math.min(right, width)];
  const text = texts.find((one) => pen.measureText(one).width + 2 <= to - from);
  if (text) caption(pen, text, (from + to) / 2, y, 'center', 'text');
}

/**
 * @param {Scene} scene
 * @param {Lane} lane
 * @param {number | null} chosen position
 */
export function paintSectors(scene, { top, height }, chosen) {
  const { pen, model: { track }, x } = scene;
  track.sectors.forEach((sector, position) => {
    const state = sectorState(sector);
    const name = `Sector ${sector.r}`;
    // The second round is the part that has crossed the index.
    for (const wrap of [0, track.length]) {
      const [left, right] = sectorSpan(track, position)
        .map((offset) => x(scene.model.startOf(offset) - wrap));
      if (right < 0 || left > scene.width) continue;
      if (position === chosen) {
        pen.fillStyle = colour('chosen');
        pen.fillRect(left, top, right - left, height);
      }
      pen.fillStyle = colour(state);
      pen.fillRect(left, top + height - 10, Math.max(right - left, 2), 10);
      const middle = (Math.max(left, 0) + Math.min(right, scene.width)) / 2;
      paintSign(pen, state, middle, top + height - 5, 7);
      const long = right - left < NARROWEST_NAME ? [] : [`${name} · ${STATES[state].label}`, name];
      fitCaption(scene, [...long, `${sector.r}`], [left, right], top + (height - 10) / 2 + 1);
    }
  });
}

/**
 * @param {Scene} scene
 * @param {Lane} lane
 */
export function paintRegions(scene, { top, height }) {
  const { pen, model, x, first, last } = scene;
  for (const region of model.track.regions) {
    const end = region.offset + region.length;
    if (end < first || region.offset > last) continue;
    const stretch = [x(model.startOf(region.offset)), x(model.startOf(end))];
    pen.fillStyle = colour(regionColour(region));
    pen.fillRect(stretch[0], top, stretch[1] - stretch[0], height);
    const name = REGION_NAMES[region.kind] ?? region.kind;
    const texts = [`${name} · ${region.length}`, name];
    if (height >= LOWEST_CAPTIONED_LANE) fitCaption(scene, texts, stretch, top + height / 2);
  }
}

/**
 * Values in hex where they fit, and otherwise as heights, which show the data's texture.
 * @param {Scene} scene
 * @param {Lane} lane
 */
export function paintBytes({ pen, model, x, first, last, byteWidth }, { top, height }) {
  for (let offset = first; offset <= last; offset++) {
    const left = x(model.startOf(offset));
    const width = x(model.startOf(offset + 1)) - left;
    const byte = model.bytes[offset];
    if (model.isWeak(offset)) {
      pen.fillStyle = colour('weak');
      pen.fillRect(left, top + height - 3, Math.max(width, 1), 3);
    }
    if (byteWidth >= NARROWEST_HEX) {
      pen.fillStyle = colour('line');
      pen.fillRect(left, top, 1, height);
      caption(pen, hex(byte), left + width / 2, top + height / 2, 'center', 'text');
    } else {
      pen.fillStyle = colour('muted');
      pen.fillRect(left, top + ((255 - byte) / 255) * (height - 6), Math.max(width, 0.6), 1.5);
    }
  }
}

/**
 * A pulse for each flux change, and a flag where a clock is missing.
 * @param {Scene} scene
 * @param {Lane} lane
 */
export function paintCells({ pen, model, x, first, last, byteWidth }, { top, height }) {
  const { byte_cells: byteCells } = model.track;
  const width = byteWidth / byteCells;
  const baseline = top + height - 18;
  pen.fillStyle = colour('line-strong');
  pen.fillRect(0, baseline, x(last + 2), 1);
  for (let offset = first; offset <= last; offset++) {
    for (const { cell, role, flux, weak, missing } of model.cellsOf(offset)) {
      const middle = x(cell / byteCells) + width / 2;
      const ink = missing ? 'data-crc' : weak ? 'weak' : role === 'data' ? 'text' : 'muted';
      pen.fillStyle = colour(ink);
      if (missing) {
        pen.fill(new Path2D(`M${middle - 5} ${top}h10l-5 8z`));
        for (let y = top + 10; y < baseline; y += 5) pen.fillRect(middle - 1, y, 2, 2.5);
      } else if (flux || weak) {
        const tall = (baseline - top - 4) * (weak ? 0.3 : role === 'data' ? 1 : 0.6);
        pen.fillRect(middle - 1, baseline - tall, 2, tall);
      }
      if (width >= NARROWEST_DIGIT && role) {
        caption(pen, weak ? '?' : `${flux}`, middle, baseline + 10, 'center', ink);
      }
    }
  }
}
