// One picture of one side: the sectors below, and above them whatever is pointed out.

/** @import { Pen } from '../ui/canvas.js' */
/** @import { Place, Track } from '../api/types.js' */

import { colour, surface } from '../ui/canvas.js';
import { el } from '../ui/dom.js';

/**
 * @typedef {object} Projection where a side's sectors lie in a picture of some size
 * @property {(pen: Pen) => void} paint
 * @property {(pen: Pen, track: Track, position: number | null) => void} outline adds a sector, or
 *   a whole track, to the pen's path
 * @property {(x: number, y: number) => Place | null} placeAt
 *
 * @typedef {object} Marks
 * @property {Place[] | null} [lit] these stand out, and all else fades
 * @property {Place | null} [cursor]
 * @property {Place | null} [head]
 *
 * @typedef {object} Handlers
 * @property {AbortSignal} signal
 * @property {(place: Place | null) => void} [onPoint]
 * @property {(place: Place) => void} onPick
 */

/**
 * @param {Track[]} tracks of one side, by cylinder
 * @param {(tracks: Track[], width: number, height: number) => Projection} project
 * @param {{class: string, label: string}} naming
 * @param {Handlers} handlers
 */
export function figure(tracks, project, naming, { signal, onPoint, onPick }) {
  /** @type {Marks} */
  const marks = {};
  const base = surface(signal, (pen, width, height) => project(tracks, width, height).paint(pen),
    { role: 'img', 'aria-label': naming.label });
  // Hidden until it has something to show, as even an empty canvas takes time to set up.
  const overlay = surface(signal,
    (pen, width, height) => paintMarks(pen, project(tracks, width, height), tracks, marks),
    { class: 'overlay', 'aria-hidden': 'true', hidden: true });
  const node = el('div', { class: `figure ${naming.class}` }, base.node, overlay.node);

  /** @param {MouseEvent} event */
  const placeOf = ({ offsetX, offsetY }) =>
    project(tracks, base.size.width, base.size.height).placeAt(offsetX, offsetY);
  base.node.addEventListener('pointermove', (event) => {
    const place = placeOf(event);
    node.classList.toggle('pointing', place !== null);
    onPoint?.(place);
  });
  base.node.addEventListener('pointerleave', () => onPoint?.(null));
  base.node.addEventListener('click', (event) => {
    const place = placeOf(event);
    if (place) onPick(place);
  });

  return {
    node,
    /** @param {Marks} changes */
    mark(changes) {
      Object.assign(marks, changes);
      node.classList.toggle('faded', Boolean(marks.lit));
      if (Object.values(marks).some(Boolean)) overlay.node.hidden = false;
      overlay.redraw();
    },
  };
}

/**
 * @param {Pen} pen
 * @param {Projection} projection
 * @param {Track[]} tracks
 * @param {Marks} marks
 */
function paintMarks(pen, projection, tracks, { lit, cursor, head }) {
  /** @param {Place | null | undefined} place */
  const trace = (place) => {
    const track = place && tracks[place.cylinder];
    pen.beginPath();
    if (track && track.side === place.side) projection.outline(pen, track, locate(track, place));
  };
  pen.fillStyle = pen.strokeStyle = colour('lit');
  pen.lineWidth = 1;
  for (const place of [...(lit ?? []), head]) {
    trace(place);
    pen.fill();
    pen.stroke();
  }
  trace(cursor);
  for (const [ink, width] of /** @type {const} */ ([['panel', 4], ['text', 1.5]])) {
    pen.strokeStyle = colour(ink);
    pen.lineWidth = width;
    pen.stroke();
  }
}

/**
 * A place's position on its track; null for the whole track, or a sector that is not there.
 * @param {Track} track
 * @param {Place} place
 */
function locate(track, place) {
  const position = place.position ?? track.sectors.findIndex(({ r }) => r === place.sector);
  return track.sectors[position] ? position : null;
}
