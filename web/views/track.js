// One track: the strip, the sector table and the bytes, all tied to one cursor.

/** @import { Image } from '../api/types.js' */
/** @import { Route, View } from '../router.js' */
/** @import { TrackModel } from '../track/model.js' */

import { currentAddress, go, numberParameter, remember, trackAddress } from '../address.js';
import { download } from '../api/client.js';
import { describeLayout } from '../map/findings.js';
import { positionAt, sectorSpan } from '../map/states.js';
import { byteFacts, sectorTable } from '../track/details.js';
import { loadTrack, regionColour } from '../track/model.js';
import { trackStrip } from '../track/strip.js';
import { button } from '../ui/controls.js';
import { el, fill, hint, markRow, panel, row } from '../ui/dom.js';
import { hexDump } from '../ui/hex.js';
import { clamp, count, placeName } from '../ui/text.js';
import { zoomControls } from '../ui/viewport.js';
import { frame, loadImage } from './frame.js';

const KEY_HELP = '← → sector · ↑ ↓ cylinder · S side · + − zoom · drag to pan';
const REGION_LEGEND = {
  gap: 'Gap', sync: 'Sync', mark: 'Mark', id: 'ID', data: 'Data', crc: 'CRC',
};

/**
 * @param {Route} route
 * @returns {Promise<View>}
 */
export async function trackView(route) {
  const { ids: [id, cylinder, side], version, signal } = route;
  const [image, model] =
    await Promise.all([loadImage(route), loadTrack(id, { cylinder, side }, version, signal)]);
  const { track } = model;
  /** @type {import('../track/strip.js').Cursor} */
  const cursor = { offset: 0, position: null };
  let restoring = false;

  const strip = trackStrip(model, cursor, { signal, onPick: pickByte, onMove: keepInAddress });
  const { viewport } = strip;
  const zoom = zoomControls(viewport, () => model.startOf(cursor.offset));
  const dump = hexDump(model.bytes, {
    signal, onPick: pickByte,
    classOf: (offset) =>
      `${regionColour(model.regions[offset])} ${model.isWeak(offset) ? 'weak' : ''}`,
  });
  const sectors = sectorTable(model, (position) => trackAddress(id, { cylinder, side, position }));
  const inspector = el('div', { class: 'inspector', role: 'status' });
  const saveSector = button('Save sector', () => save(model, version, cursor.position));

  function keepInAddress() {
    if (restoring) return;
    const zoomed = viewport.span < viewport.length;
    const atId = cursor.offset === (track.sectors[cursor.position ?? -1]?.id_offset ?? 0);
    remember({
      position: cursor.position,
      byte: atId ? null : cursor.offset,
      start: zoomed ? viewport.start.toFixed(1) : null,
      span: zoomed ? viewport.span.toFixed(1) : null,
    });
  }

  /**
   * @param {number} offset
   * @param {number | null} position
   */
  function moveCursor(offset, position) {
    Object.assign(cursor, { offset: clamp(Math.round(offset), 0, track.length - 1), position });
    strip.follow();
    dump.point(cursor.offset);
    markRow(sectors, position);
    fill(inspector, byteFacts(model, cursor.offset));
    saveSector.disabled = track.sectors[position ?? -1]?.data_offset == null;
    keepInAddress();
  }

  /** @param {number} offset */
  function pickByte(offset) {
    moveCursor(offset, model.regions[offset].sector ?? positionAt(track, offset));
  }

  /** @param {number} by */
  function stepSector(by) {
    const position = ((cursor.position ?? 0) + by + track.sectors.length) % track.sectors.length;
    if (track.sectors.length) moveCursor(track.sectors[position].id_offset, position);
  }

  function zoomToSector() {
    const [from, to] = sectorSpan(track, cursor.position ?? 0);
    viewport.centre((from + to) / 2, (to - from) * 1.2 + 24);
  }

  return {
    ...frame(route, image, 'Track',
      panel(placeName(track),
        el('div', { class: 'row spread' }, neighbours(image, model),
          row(zoom.buttons, button('Sector', zoomToSector, { disabled: !track.sectors.length }),
            button('Bit cells', strip.showCells))),
        strip.node,
        el('div', { class: 'row spread' }, regionLegend(), hint(KEY_HELP)),
        inspector),
      el('div', { class: 'columns track' },
        panel('Sectors', hint(`${describeLayout(track)} · ${count(track.length, 'byte')} and ` +
          `${count(track.cells, 'cell')} a turn`), track.sectors.length > 0 && sectors),
        panel('Bytes', dump.node,
          row(saveSector, button('Save track', () => save(model, version, null)))))),
    keys: {
      ...zoom.keys,
      ArrowLeft: () => stepSector(-1),
      ArrowRight: () => stepSector(1),
      ArrowUp: () => stepTrack(image, -1, 0),
      ArrowDown: () => stepTrack(image, 1, 0),
      s: () => stepTrack(image, 0, 1),
      S: () => stepTrack(image, 0, 1),
    },
    update(query) {
      const [wanted, byte, start, span] =
        ['position', 'byte', 'start', 'span'].map((name) => numberParameter(query, name));
      const position = track.sectors[wanted ?? -1] ? wanted : positionAt(track, byte ?? 0);
      restoring = true;
      if (span !== null) viewport.show(start ?? 0, span);
      moveCursor(byte ?? track.sectors[position ?? -1]?.id_offset ?? 0, position);
      if (span !== null) viewport.show(start ?? 0, span);
      restoring = false;
    },
  };
}

/**
 * Keeps the sector position and the zoom. It starts from the address, not from the view, so that
 * no key press is lost while a track loads.
 * @param {Image} image
 * @param {number} cylinders
 * @param {number} sides
 */
function stepTrack(image, cylinders, sides) {
  const { path, query } = currentAddress();
  const [, cylinder, side] = /tracks\/(\d+)\/(\d+)$/.exec(path)?.map(Number) ?? [0, 0, 0];
  go(trackAddress(image.id, {
    cylinder: clamp(cylinder + cylinders, 0, image.cylinders - 1),
    side: (side + sides) % image.sides,
  }, { ...Object.fromEntries(query), byte: null }));
}

/**
 * @param {Image} image
 * @param {TrackModel} model
 */
function neighbours(image, { track: { cylinder, side } }) {
  return row(
    button('↑ Outer', () => stepTrack(image, -1, 0),
      { disabled: cylinder === 0, title: 'The cylinder before' }),
    button('↓ Inner', () => stepTrack(image, 1, 0),
      { disabled: cylinder === image.cylinders - 1, title: 'The next cylinder' }),
    image.sides > 1 && button(`Side ${1 - side}`, () => stepTrack(image, 0, 1)));
}

function regionLegend() {
  return el('ul', { class: 'legend', 'aria-label': 'Legend' },
    Object.entries(REGION_LEGEND).map(([kind, name]) =>
      el('li', {}, el('span', { class: `swatch region-${kind}` }), name)),
    el('li', {}, el('span', { class: 'bad' }, '▼'), 'Missing clock'));
}

/**
 * @param {TrackModel} model
 * @param {number | null} version
 * @param {number | null} position null for the whole track
 */
function save({ path, track }, version, position) {
  const stem = `cylinder${track.cylinder}-side${track.side}`;
  if (position === null) return download(`${path}/raw`, { version }, `${stem}.bin`);
  const { r } = track.sectors[position];
  return download(`${path}/sectors/${r}`, { version, position }, `${stem}-sector${r}.bin`);
}
