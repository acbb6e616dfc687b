// A side as a table: a column for each cylinder, its sectors downwards in physical order.

/** @import { Track } from '../api/types.js' */

import { caption, colour, roundStep } from '../ui/canvas.js';
import { paintSign, sectorState } from './states.js';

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
  const edge = (/** @type {number} */ cylinder) => Math.round(LEFT + cylinder * across);
  const tileHeight = down > 3 ? down - 1 : down;

  /**
   * @param {import('../ui/canvas.js').Pen} pen
   * @param {Track} track
   */
  function paintColumn(pen, { cylinder, sectors }) {
    const left = edge(cylinder);
    const wide = edge(cylinder + 1) - left - 1;
    const signSize = Math.min(wide - 1, tileHeight - 1, 8);
    let painted;
    for (let i = 0; i < (sectors.length || rows); i++) {
      const state = sectors.length ? sectorState(sectors[i]) : 'unformatted';
      if (state !== painted) pen.fillStyle = colour((painted = state));
      pen.fillRect(left, TOP + i * down, wide, tileHeight);
      paintSign(pen, state, left + wide / 2, TOP + i * down + tileHeight / 2, signSize);
    }
  }

  return {
    paint(pen) {
      for (let i = 0; i < tracks.length; i += roundStep(36 / across)) {
        caption(pen, `${i}`, LEFT + (i + 0.5) * across, TOP / 2);
      }
      for (let i = 0; i < rows; i += roundStep(40 / down)) {
        caption(pen, `${i}`, LEFT - 5, TOP + (i + 0.5) * down, 'right');
      }
      for (const track of tracks) paintColumn(pen, track);
    },

    outline(pen, { cylinder }, position) {
      const wide = edge(cylinder + 1) - edge(cylinder) - 1;
      const tall = position === null ? rows * down : tileHeight;
      pen.rect(edge(cylinder), TOP + (position ?? 0) * down, wide, tall);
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
