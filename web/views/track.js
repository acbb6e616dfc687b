// One track: its panels, its keys, and the way to its neighbours.

/** @import { Image } from '../api/types.js' */
/** @import { Route, View } from '../router.js' */
/** @import { TrackModel } from '../track/model.js' */

import { currentAddress, go, trackAddress } from '../address.js';
import { download } from '../api/client.js';
import { describeLayout, swatch } from '../map/states.js';
import { TrackBrowser } from '../track/browser.js';
import { loadTrack } from '../track/model.js';
import { button } from '../ui/controls.js';
import { el, hint, keyHint, panel, row } from '../ui/dom.js';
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
  const saveSector = button('Save sector', () => save(model, version, browser.cursor.position));
  const browser = new TrackBrowser(id, model, signal, () => {
    saveSector.disabled = browser.sector?.data_offset == null;
  });
  const { strip } = browser;
  const zoom = zoomControls(strip.viewport, () => model.startOf(browser.cursor.offset));
  const size = `${count(track.length, 'byte')} and ${count(track.cells, 'cell')} a turn`;

  return {
    ...frame(route, image, 'Track',
      panel(placeName(track),
        el('div', { class: 'row spread' }, neighbours(image, model),
          row(zoom.buttons,
            button('Sector', () => browser.zoomToSector(), { disabled: !track.sectors.length }),
            button('Bit cells', strip.showCells))),
        strip.node,
        el('div', { class: 'row spread' }, regionLegend(), keyHint(KEY_HELP)),
        browser.inspector),
      el('div', { class: 'columns track' },
        panel('Sectors', hint(`${describeLayout(track)} · ${size}`),
          track.sectors.length > 0 && browser.table),
        panel('Bytes', browser.dump.node,
          row(saveSector, button('Save track', () => save(model, version, null)))))),
    keys: {
      ...zoom.keys,
      ArrowLeft: () => browser.stepSector(-1),
      ArrowRight: () => browser.stepSector(1),
      ArrowUp: () => stepTrack(image, -1, 0),
      ArrowDown: () => stepTrack(image, 1, 0),
      s: () => stepTrack(image, 0, 1),
      S: () => stepTrack(image, 0, 1),
    },
    update: (query) => browser.restore(query),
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
    el('li', {}, swatch('weak'), 'Weak'),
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
