// A track's facts as text: the sector table, and the byte under the cursor.

/** @import { Region, Sector } from '../api/types.js' */
/** @import { TrackModel } from './model.js' */

import { STATES, sectorState, swatch } from '../map/states.js';
import { el, facts, link, linkRows, table } from '../ui/dom.js';
import { grouped, hex } from '../ui/text.js';
import { REGION_NAMES } from './model.js';

const REVOLUTION_MS = 200;
const ID_BYTES = ['C', 'H', 'R', 'N'];

/**
 * @param {number | null} value
 * @param {boolean | null} right
 */
function crc(value, right) {
  return value !== null && el('code', { class: !right && 'bad' }, hex(value, 4), !right && ' ✗');
}

/** @param {Sector} sector */
function describeState(sector) {
  const state = sectorState(sector);
  if (state === 'empty') return `Empty (${hex(sector.fill ?? 0)})`;
  if (sector.data_crc_ok && sector.size !== 128 * 2 ** sector.n) return 'Good on a WD179x alone';
  return STATES[state].label + (sector.deleted && state !== 'deleted' ? ', deleted mark' : '');
}

/**
 * @param {TrackModel} model
 * @param {(position: number) => string} addressOf
 */
export function sectorTable({ track }, addressOf) {
  const headings = ['Pos>', 'C>', 'H>', 'R>', 'N>', 'Size>', 'State', 'ID at>', 'CRC', 'Data at>',
    'CRC'];
  return linkRows(table('Sectors', headings, track.sectors.map((sector, position) => [
    link(addressOf(position), position),
    sector.c, sector.h, el('strong', {}, sector.r), sector.n,
    sector.data_offset !== null && sector.size,
    el('span', { class: 'state' }, swatch(sectorState(sector)), describeState(sector)),
    sector.id_offset, crc(sector.id_crc, sector.id_crc_ok),
    sector.data_offset, crc(sector.data_crc, sector.data_crc_ok),
  ])));
}

/**
 * @param {TrackModel} model
 * @param {Region} region
 * @param {number} offset
 */
function describeField({ track }, region, offset) {
  const name = REGION_NAMES[region.kind] ?? region.kind;
  const sector = track.sectors[region.sector ?? -1];
  if (!sector) return name;
  const slots = sector.encoding === 'fm' ? 32 / track.byte_cells : 1;
  const from = region.kind === 'data' ? sector.payload_offset ?? 0 : region.offset;
  const index = Math.floor(((offset - from + track.length) % track.length) / slots);
  const part = { data: ` byte ${index}`, id: ` byte ${ID_BYTES[index]}` }[region.kind] ?? '';
  return `${name}${part} of sector ${sector.r}`;
}

/**
 * @param {TrackModel} model
 * @param {number} offset
 */
export function byteFacts(model, offset) {
  const cells = model.cellsOf(offset).filter(({ role }) => role);
  const digits = cells.map(({ role, flux, weak, missing }) =>
    el(missing ? 'mark' : 'span', { class: role }, weak ? '?' : flux));
  const missing = cells.filter((cell) => cell.missing).length;
  const time = (model.startOf(offset) / model.track.length) * REVOLUTION_MS;
  return facts([
    ['Byte', `${grouped(offset)} (hex ${hex(offset, 4)})`],
    ['From the index', `${time.toFixed(3)} ms`],
    ['Value', el('code', {}, hex(model.bytes[offset]))],
    ['Cells', el('code', { class: 'cells' }, digits)],
    ['Field', describeField(model, model.regions[offset], offset)],
    ['Missing clocks', missing > 0 && missing],
  ]);
}
