// A whole disk's pictures, which share their marks.

/** @import { Track } from '../api/types.js' */
/** @import { Handlers, Marks } from './figure.js' */

import { get } from '../api/client.js';
import { el, hint } from '../ui/dom.js';
import { figure } from './figure.js';
import { grid, gridSize } from './grid.js';
import { platter } from './platter.js';

/**
 * Every track, by side and then by cylinder.
 * @param {number} image
 * @param {number | null} version
 * @param {AbortSignal} signal
 * @returns {Promise<Track[][]>}
 */
export async function loadSides(image, version, signal) {
  /** @type {{items: Track[]}} */
  const { items } = await get(`images/${image}/tracks`, { version, lossy: true }, signal);
  return [0, 1].map((side) => items.filter((track) => track.side === side))
    .filter((tracks) => tracks.length);
}

/**
 * @param {HTMLElement} node
 * @param {ReturnType<typeof figure>[]} figures
 */
function together(node, figures) {
  return { node, mark: (/** @type {Marks} */ marks) => figures.forEach((one) => one.mark(marks)) };
}

/**
 * @param {Track[][]} sides
 * @param {Handlers} handlers
 */
export function platters(sides, handlers) {
  const figures = sides.map((tracks, side) =>
    figure(tracks, platter, { class: 'platter', label: `Side ${side} as a platter` }, handlers));
  return together(el('div', { class: 'platters' }, figures.map(({ node }) => node)), figures);
}

/**
 * @param {Track[][]} sides
 * @param {Handlers} handlers
 */
export function grids(sides, handlers) {
  const figures = sides.map((tracks, side) =>
    figure(tracks, grid, { class: 'grid', label: `Side ${side} as a grid` }, handlers));
  const parts = figures.flatMap(({ node }, side) => {
    const { width, height } = gridSize(sides[side]);
    node.style.minWidth = `${width}px`;
    node.style.height = `${height}px`;
    return [hint(`Side ${side}`), el('div', { class: 'scroller' }, node)];
  });
  return together(el('div', { class: 'grids' }, parts), figures);
}
