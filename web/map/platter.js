// A side as a round disk: cylinder 0 outermost, the index at the top, time running clockwise.

/** @import { Pen } from '../ui/canvas.js' */
/** @import { Track } from '../api/types.js' */
/** @import { State } from './states.js' */

import { caption, colour } from '../ui/canvas.js';
import { STATES, paintSign, positionAt, sectorSpan, sectorState, texture } from './states.js';

const TURN = 2 * Math.PI;
const MARGIN = 10;
const HUB = 0.3;
const OVERLAP = 0.2;
const SAME_ANGLE = TURN / 4000;
// A band that is too thin to show its sign gets a pin, unless pins would hide the map.
const THINNEST_FOR_SIGNS = 7;
const MOST_PINS = 16;

/** @typedef {{from: number, to: number, first: number, end: number}} Band angles and cylinders */

/**
 * @param {Track[]} tracks
 * @param {number} size
 * @returns {import('./figure.js').Projection}
 */
export function platter(tracks, size) {
  const centre = size / 2;
  const outer = Math.max(centre - MARGIN, MARGIN);
  const pitch = (outer * (1 - HUB)) / tracks.length;

  /**
   * @param {Pen} pen
   * @param {Band} band
   */
  function trace(pen, { from, to, first, end }) {
    pen.arc(centre, centre, outer - first * pitch + OVERLAP, from, to);
    pen.arc(centre, centre, outer - end * pitch - OVERLAP, to, from, true);
    pen.closePath();
  }

  /**
   * @param {Pen} pen
   * @param {State} state
   * @param {Band} band
   */
  function paintPin(pen, state, { from, to, first, end }) {
    const distance = outer - ((first + end) / 2) * pitch;
    const x = centre + distance * Math.cos((from + to) / 2);
    const y = centre + distance * Math.sin((from + to) / 2);
    const radius = Math.min(7, size / 40);
    pen.beginPath();
    pen.arc(x, y, radius, 0, TURN);
    pen.fillStyle = colour(state);
    pen.strokeStyle = colour('panel');
    pen.lineWidth = 1.5;
    pen.fill();
    pen.stroke();
    paintSign(pen, state, x, y, radius);
  }

  /**
   * @param {Pen} pen
   * @param {number} radius
   */
  function ring(pen, radius) {
    pen.beginPath();
    pen.arc(centre, centre, radius, 0, TURN);
    pen.stroke();
  }

  /**
   * The edges, a hairline before every tenth cylinder, and the index.
   * @param {Pen} pen
   */
  function paintGuides(pen) {
    pen.strokeStyle = colour('line');
    ring(pen, outer + 2);
    ring(pen, outer * HUB - 2);
    pen.strokeStyle = colour('panel');
    pen.lineWidth = 0.35;
    for (let i = 10; i < tracks.length; i += 10) ring(pen, outer - i * pitch);
    pen.fillStyle = colour('muted');
    pen.fill(new Path2D(`M${centre - 4} 0h8l-4 7z`));
    caption(pen, `${outer * HUB > 26 ? 'Side ' : ''}${tracks[0].side}`, centre, centre);
  }

  return {
    paint(pen) {
      const groups = bandsByState(tracks);
      for (const [state, bands] of groups) {
        pen.fillStyle = texture(pen, state);
        for (const band of bands) {
          pen.beginPath();
          trace(pen, band);
          pen.fill();
        }
      }
      paintGuides(pen);
      for (const [state, bands] of groups) {
        const thin = bands.filter(({ first, end }) => (end - first) * pitch < THINNEST_FOR_SIGNS);
        if (!STATES[state].sign || state === 'unformatted' || thin.length > MOST_PINS) continue;
        for (const band of thin) paintPin(pen, state, band);
      }
    },

    outline(pen, track, position) {
      const [from, to] = angles(track, position);
      trace(pen, { from, to, first: track.cylinder, end: track.cylinder + 1 });
    },

    placeAt(x, y) {
      const track = tracks[Math.floor((outer - Math.hypot(x - centre, y - centre)) / pitch)];
      if (!track) return null;
      const turns = (Math.atan2(y - centre, x - centre) / TURN + 1.25) % 1;
      const position = positionAt(track, turns * track.length);
      return { cylinder: track.cylinder, side: track.side, position };
    },
  };
}

/**
 * Joins sectors that lie at the same angles on neighbouring cylinders, which leaves no seams and
 * little to paint. States come in the legend's order, so that faults cover their sound neighbours.
 * @param {Track[]} tracks
 */
function bandsByState(tracks) {
  const states = /** @type {State[]} */ (Object.keys(STATES));
  /** @type {Map<State, Band[]>} */
  const groups = new Map(states.map((state) => [state, []]));
  /** @type {Map<string, Band>} */
  const latest = new Map();
  /** @type {(state: State, track: Track, position: number | null) => void} */
  const add = (state, track, position) => {
    const [from, to] = angles(track, position);
    const key = `${state} ${Math.round(from / SAME_ANGLE)} ${Math.round(to / SAME_ANGLE)}`;
    const outside = latest.get(key);
    if (outside?.end === track.cylinder) {
      outside.end++;
    } else {
      const band = { from, to, first: track.cylinder, end: track.cylinder + 1 };
      latest.set(key, band);
      groups.get(state)?.push(band);
    }
  };
  for (const track of tracks) {
    if (track.sectors.length === 0) add('unformatted', track, null);
    track.sectors.forEach((sector, position) => add(sectorState(sector), track, position));
  }
  return [...groups].filter(([, bands]) => bands.length);
}

/**
 * @param {Track} track
 * @param {number | null} position
 */
function angles(track, position) {
  const [from, to] = position === null ? [0, track.length] : sectorSpan(track, position);
  return [(from / track.length - 0.25) * TURN, (to / track.length - 0.25) * TURN];
}
