// A side as a round disk: cylinder 0 outermost, the index at the top, time running clockwise.

/** @import { Pen } from '../ui/canvas.js' */
/** @import { Track } from '../api/types.js' */
/** @import { State } from './states.js' */

import { caption, colour } from '../ui/canvas.js';
import { STATES, paintSign, positionAt, sectorSpan, sectorState, texture } from './states.js';

const TURN = 2 * Math.PI;
const MARGIN = 10;
const HUB = 0.3;
// A ring is too thin for a sign, so a state this rare gets a pin on each of its sectors.
const MOST_PINS = 12;

/**
 * @param {Track[]} tracks
 * @param {number} size
 * @returns {import('./figure.js').Projection}
 */
export function platter(tracks, size) {
  const centre = size / 2;
  const outer = Math.max(centre - MARGIN, MARGIN);
  const pitch = (outer * (1 - HUB)) / tracks.length;
  /** @param {Track} track */
  const radiusOf = (track) => outer - (track.cylinder + 0.5) * pitch;

  /**
   * @param {Track} track
   * @param {number | null} position
   */
  function angles(track, position) {
    const span = position === null ? [0, track.length] : sectorSpan(track, position);
    return span.map((offset) => (offset / track.length - 0.25) * TURN);
  }

  /**
   * @param {Pen} pen
   * @param {State} state
   * @param {Track} track
   * @param {number | null} position
   */
  function paintPin(pen, state, track, position) {
    const [from, to] = angles(track, position);
    const x = centre + radiusOf(track) * Math.cos((from + to) / 2);
    const y = centre + radiusOf(track) * Math.sin((from + to) / 2);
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

  /** @param {Pen} pen */
  function paintBody(pen) {
    pen.strokeStyle = colour('line');
    for (const radius of [outer + 2, outer * HUB - 2]) {
      pen.beginPath();
      pen.arc(centre, centre, radius, 0, TURN);
      pen.stroke();
    }
    pen.fillStyle = colour('muted');
    pen.fill(new Path2D(`M${centre - 4} 0h8l-4 7z`));
    caption(pen, `Side ${tracks[0].side}`, centre, centre);
  }

  return {
    paint(pen) {
      paintBody(pen);
      const groups = byState(tracks);
      pen.lineWidth = pitch > 3.5 ? pitch - 0.6 : pitch + 0.3;
      for (const [state, members] of groups) {
        pen.strokeStyle = texture(pen, state);
        for (const [track, position] of members) {
          const [from, to] = angles(track, position);
          pen.beginPath();
          pen.arc(centre, centre, radiusOf(track), from, to);
          pen.stroke();
        }
      }
      for (const [state, members] of groups) {
        if (!STATES[state].sign || state === 'unformatted' || members.length > MOST_PINS) continue;
        for (const [track, position] of members) paintPin(pen, state, track, position);
      }
    },

    outline(pen, track, position) {
      const [from, to] = angles(track, position);
      pen.arc(centre, centre, radiusOf(track) + pitch / 2, from, to);
      pen.arc(centre, centre, radiusOf(track) - pitch / 2, to, from, true);
      pen.closePath();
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
 * In the legend's order, so that faults are painted over their sound neighbours.
 * @param {Track[]} tracks
 */
function byState(tracks) {
  const states = /** @type {State[]} */ (Object.keys(STATES));
  /** @type {Map<State, [Track, number | null][]>} */
  const groups = new Map(states.map((state) => [state, []]));
  for (const track of tracks) {
    if (track.sectors.length === 0) groups.get('unformatted')?.push([track, null]);
    track.sectors.forEach((sector, i) => groups.get(sectorState(sector))?.push([track, i]));
  }
  return [...groups].filter(([, members]) => members.length);
}
