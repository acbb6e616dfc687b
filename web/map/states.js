// The states of a sector, and how each is drawn: a colour, and a sign for those who see no hue.

/** @import { Pen } from '../ui/canvas.js' */
/** @import { Sector, Track } from '../api/types.js' */

import { colour } from '../ui/canvas.js';
import { el } from '../ui/dom.js';
import { count, grouped } from '../ui/text.js';

const SVG = 'http://www.w3.org/2000/svg';

/** Signs are SVG paths in a box of 8 by 8. */
export const STATES = {
  good: { label: 'Good', sign: '' },
  empty: { label: 'Empty', sign: '' },
  deleted: { label: 'Deleted mark', sign: 'M1 7 7 1' },
  'id-crc': { label: 'ID CRC error', sign: 'M4 .5v7M.5 4h7' },
  'data-crc': { label: 'Data CRC error', sign: 'M1 1 7 7M1 7 7 1' },
  'no-data': { label: 'No data', sign: 'M1.5 4a2.5 2.5 0 1 0 5 0a2.5 2.5 0 1 0-5 0' },
  weak: { label: 'Weak', sign: 'M0 5.5 2.5 2.5 5.5 5.5 8 2.5' },
  unformatted: { label: 'Unformatted', sign: 'M3.3 4h1.4' },
};

/** @typedef {keyof typeof STATES} State */

/**
 * The gravest thing that is true of a sector.
 * @param {Sector} sector
 * @returns {State}
 */
export function sectorState(sector) {
  if (sector.weak) return 'weak';
  if (!sector.id_crc_ok) return 'id-crc';
  if (sector.data_offset === null) return 'no-data';
  if (!sector.data_crc_ok) return 'data-crc';
  if (sector.deleted) return 'deleted';
  return sector.fill === null ? 'good' : 'empty';
}

/**
 * As "16 × 256 bytes, MFM".
 * @param {Track} track
 */
export function describeLayout({ sectors, encoding, damaged }) {
  if (damaged) return 'Damaged in the store';
  if (sectors.length === 0) return 'Unformatted';
  const sizes = new Set(sectors.map(({ size }) => size ?? 0).filter(Boolean));
  const shape = sizes.size === 1
    ? `${sectors.length} × ${grouped([...sizes][0])} bytes`
    : `${count(sectors.length, 'sector')}${sizes.size ? ' of mixed sizes' : ''}`;
  return `${shape}, ${encoding === 'mixed' ? 'FM and MFM' : encoding.toUpperCase()}`;
}

/**
 * The byte offset after a sector's last CRC, which may lie past the index.
 * @param {Track} track
 * @param {Sector} sector
 */
export function sectorEnd(track, sector) {
  const fm = sector.encoding === 'fm';
  const byteWidth = (fm ? 32 : 16) / track.byte_cells;
  if (sector.payload_offset === null) return sector.id_offset + (fm ? 7 : 10) * byteWidth;
  const wrap = sector.payload_offset < sector.id_offset ? track.length : 0;
  return sector.payload_offset + wrap + ((sector.size ?? 0) + 2) * byteWidth;
}

/**
 * From a sector's ID to its end or to the next ID, whichever comes first.
 * @param {Track} track
 * @param {number} position
 */
export function sectorSpan(track, position) {
  const { sectors } = track;
  const next = sectors[position + 1]?.id_offset ?? sectors[0].id_offset + track.length;
  return [sectors[position].id_offset, Math.min(sectorEnd(track, sectors[position]), next)];
}

/**
 * The sector whose stretch of the track holds a byte, with the gap after it.
 * @param {Track} track
 * @param {number} offset
 */
export function positionAt(track, offset) {
  const position = track.sectors.findLastIndex((sector) => sector.id_offset <= offset);
  return track.sectors.length ? Math.max(position, 0) : null;
}

/** @param {State} state */
function signInk(state) {
  return state === 'unformatted' ? 'muted' : 'sign';
}

/**
 * @param {Pen} pen
 * @param {State} state
 * @param {number} x of the centre
 * @param {number} y
 * @param {number} size
 */
export function paintSign(pen, state, x, y, size) {
  if (!STATES[state].sign) return;
  pen.save();
  pen.translate(x - size / 2, y - size / 2);
  pen.scale(size / 8, size / 8);
  pen.strokeStyle = colour(signInk(state));
  pen.lineWidth = 1.4;
  pen.stroke(new Path2D(STATES[state].sign));
  pen.restore();
}

/**
 * A state's colour with its sign repeated, for areas of any shape.
 * @param {Pen} pen
 * @param {State} state
 */
export function texture(pen, state) {
  if (!STATES[state].sign) return colour(state);
  const size = Math.round(9 * devicePixelRatio);
  const tile = el('canvas', { width: size, height: size });
  const tilePen = /** @type {Pen} */ (tile.getContext('2d'));
  tilePen.scale(size / 9, size / 9);
  tilePen.fillStyle = colour(state);
  tilePen.fillRect(0, 0, 9, 9);
  paintSign(tilePen, state, 4.5, 4.5, 6);
  const pattern = /** @type {CanvasPattern} */ (pen.createPattern(tile, 'repeat'));
  pattern.setTransform(new DOMMatrix().scale(9 / size));
  return pattern;
}

/** @param {State} state */
export function swatch(state) {
  const [node, sign] = ['svg', 'path'].map((tag) => document.createElementNS(SVG, tag));
  node.setAttribute('viewBox', '-2.5 -2.5 13 13');
  node.classList.add('swatch');
  node.ariaHidden = 'true';
  node.style.background = `var(--${state})`;
  sign.setAttribute('d', STATES[state].sign);
  sign.style.stroke = `var(--${signInk(state)})`;
  node.append(sign);
  return node;
}

export function legend() {
  const states = /** @type {State[]} */ (Object.keys(STATES));
  return el('ul', { class: 'legend', 'aria-label': 'Legend' },
    states.map((state) => el('li', {}, swatch(state), STATES[state].label)));
}
