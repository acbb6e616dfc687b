// The start: open or make a disk, or find one that is stored.

/** @import { Format, Image, Page } from '../api/types.js' */
/** @import { Route, View } from '../router.js' */

import { currentAddress, go, remember } from '../address.js';
import { call, get } from '../api/client.js';
import { form } from '../ui/controls.js';
import { el, field, fill, hint, link, linkRows, panel, select, table } from '../ui/dom.js';
import { showError } from '../ui/notices.js';
import { cursor, pager } from '../ui/pager.js';
import { imageName, moment } from '../ui/text.js';
import { batchReport, importZone } from './import.js';

const PAGE_SIZE = 20;

/** @type {Record<string, {filesystem?: string, cylinders?: number, sides?: number}>} */
const DISK_KINDS = {
  'TR-DOS, 80 × 2 (640K)': { filesystem: 'trdos', cylinders: 80, sides: 2 },
  'TR-DOS, 40 × 2 (320K)': { filesystem: 'trdos', cylinders: 40, sides: 2 },
  'TR-DOS, 80 × 1 (320K)': { filesystem: 'trdos', cylinders: 80, sides: 1 },
  'TR-DOS, 40 × 1 (160K)': { filesystem: 'trdos', cylinders: 40, sides: 1 },
  '+3DOS, 40 × 1 (180K)': { filesystem: 'plus3dos' },
  'AMSDOS data, 40 × 1 (178K)': { filesystem: 'amsdos' },
  'Unformatted, 80 × 2': { cylinders: 80, sides: 2 },
};

/**
 * @param {Route} route
 * @returns {Promise<View>}
 */
export async function startView({ query, signal }) {
  const results = el('div', { class: 'stack' });
  const search = el('input', {
    type: 'search', name: 'q', value: query.get('q'), placeholder: 'Search by name',
    'aria-label': 'Search by name',
  });
  let latest = 0;

  /** @param {URLSearchParams} wanted */
  async function list(wanted) {
    const turn = ++latest;
    const q = wanted.get('q');
    /** @type {Page<Image>} */
    const page =
      await get('images', { q, order: 'newest', limit: PAGE_SIZE, after: cursor(wanted) }, signal);
    if (turn !== latest) return;
    const nothing = q ? `No image has “${q}” in its name.` : 'No images yet. Open or format one.';
    fill(results, page.items.length ? imageTable(page.items) : hint(nothing),
      pager(wanted, page.next));
  }
  search.addEventListener('input', () => {
    remember({ q: search.value, after: null });
    list(currentAddress().query).catch(showError);
  });
  /** @type {[{items: Format[]}, void]} */
  const [formats] = await Promise.all([get('formats', {}, signal), list(query)]);
  const zone = importZone(formats.items, () => signal.aborted || list(currentAddress().query));

  return {
    title: 'Images',
    node: el('div', { class: 'stack', 'data-view': 'start' },
      el('h1', { class: 'unseen' }, 'Disk images'),
      el('div', { class: 'columns' },
        panel('Open a disk', zone), panel('Make a new disk', newDiskForm())),
      batchReport,
      panel('Images', search, results)),
  };
}

/** @param {Image[]} images */
function imageTable(images) {
  return linkRows(table('Images', ['Name', 'Shape', 'From', 'Version>', 'Changed>'],
    images.map((image) => [
      el('a', { href: `#/images/${image.id}`, class: 'name' }, imageName(image)),
      `${image.cylinders} × ${image.sides}`,
      image.source_format?.toUpperCase(),
      link(`#/images/${image.id}/history`, image.version),
      moment(image.updated_at),
    ])));
}

function newDiskForm() {
  const kind = select('kind', Object.keys(DISK_KINDS).map((name) => [name, name]));
  const label = el('input', { name: 'label', maxlength: 8, size: 10, placeholder: 'MYDISK' });
  const interleave = select('interleave', [['normal', 'Normal'], ['turbo', 'Turbo']]);
  const isTrdos = () => DISK_KINDS[kind.value].filesystem === 'trdos';
  kind.addEventListener('change', () => (label.disabled = interleave.disabled = !isTrdos()));

  async function create() {
    const shape = DISK_KINDS[kind.value];
    if (!shape.filesystem) return (await call('POST', 'images', { json: shape })).id;
    const options = isTrdos() && { label: label.value || 'MYDISK', interleave: interleave.value };
    return (await call('POST', 'jobs', { json: { type: 'format', ...shape, ...options } })).image;
  }
  return [
    hint('The emulated controller formats it track by track, as the real ROM does.'),
    form('Format', async () => go(`#/images/${await create()}`),
      field('Kind', kind), field('Label', label), field('Sector order', interleave)),
  ];
}
