// A side as a table: a column for each cylinder, its sectors downwards in physical order.

/** @import { Track } from '../api/types.js' */

import { caption, roundStep } from '../ui/canvas.js';
import { paintTile, sectorState } from './states.js';

const LEFT = 24;
const TOP = 18;
const ROW_HEIGHT = 12;
const MOST_ROWS_AT_FULL_HEIGHT = 32;
const NARROWEST_COLUMN = 8;

/** @param {Track[]} tracks */
function rowCount(tracks) {
  return Math.max(4, ...tracks.map((track) => track.sectors.length));
}

/**
 * In CSS pixels; the grid takes any greater width.
 * @param {Track[]} tracks
 */
export function gridSize(tracks) {
  return {
    width: LEFT + tracks.length * NARROWEST_COLUMN,
    height: TOP + Math.min(rowCount(tracks), MOST_ROWS_AT_FULL_HEIGHT) * ROW_HEIGHT,
  };
}

/**
 * @param {Track[]} tracks
 * @param {number} width
 * @param {number} height
 * @returns {import('./figure.js').Projection}
 */
export function grid(tracks, width, height) {
  const rows = rowCount(tracks);
  const across = (width - LEFT) / tracks.length;
  const down = (height - TOP) / rows;

  /**
   * @param {Track} track
   * @param {number | null} position
   * @returns {[number, number, number, number]}
   */
  function box({ cylinder }, position) {
    const [left, right] = [cylinder, cylinder + 1].map((i) => Math.round(LEFT + i * across));
    const tall = position === null ? rows * down : down;
    return [left, TOP + (position ?? 0) * down, right - left - 1, tall > 3 ? tall - 1 : tall];
  }

  return {
    paint(pen) {
      for (let i = 0; i < tracks.length; i += roundStep(36 / across)) {
        caption(pen, `${i}`, LEFT + (i + 0.5) * across, TOP / 2);
      }
      for (let i = 0; i < rows; i += roundStep(40 / down)) {
        caption(pen, `${i}`, LEFT - 5, TOP + (i + 0.5) * down, 'right');
      }
      for (const track of tracks) {
        track.sectors.forEach((sector, i) => paintTile(pen, sectorState(sector), ...box(track, i)));
        if (track.sectors.length) continue;
        for (let i = 0; i < rows; i++) paintTile(pen, 'unformatted', ...box(track, i));
      }
    },

    outline(pen, track, position) {
      pen.rect(...box(track, position));
    },

    placeAt(x, y) {
      const track = tracks[Math.floor((x - LEFT) / across)];
      if (!track) return null;
      const position = Math.floor((y - TOP) / down);
      const { cylinder, side } = track;
      return { cylinder, side, position: track.sectors[position] ? position : null };
    },
  };
}
