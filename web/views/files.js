// The catalogue, and one file: where it lies and what it holds.

/** @import { Catalogue, FileEntry, Image, Track } from '../api/types.js' */
/** @import { Route, View } from '../router.js' */

import { go, here, imageAddress, numberParameter, remember, trackAddress } from '../address.js';
import { download, get, getBytes } from '../api/client.js';
import {
  addFile, changeLabel, compact, eraseFile, fullName, loadable, renameFile, takeNews, writeLoader,
} from '../files/changes.js';
import { preview } from '../files/preview.js';
import { loadSides, platters } from '../map/disk-map.js';
import { placeLinks } from '../map/place-links.js';
import { button, dropZone } from '../ui/controls.js';
import { el, facts, fill, hint, link, linkRows, markRow, panel, row, table } from '../ui/dom.js';
import { errorBox } from '../ui/notices.js';
import { clamp, count, grouped } from '../ui/text.js';
import { frame, loadImage } from './frame.js';

/** @type {Record<string, string>} files that bring their own names */
const BROUGHT = { 'TR-DOS': ', a TAP or Hobeta', '+3DOS': ' or a TAP' };
const ONLY_READ = ['mgt', 'fat12'];
const LONGEST_TRAILER = 4;

/** @typedef {{route: Route, image: Image, catalogue: Catalogue, writable: boolean}} Disk */

/**
 * Erasing a file overwrites the first character of its name.
 * @param {{name: string, deleted: boolean}} file
 */
function shownName({ name, deleted }) {
  return deleted ? `?${name.slice(1)}` : name;
}

/**
 * A disk with folders may have more files than one answer holds.
 * @param {Route} route
 * @returns {Promise<Catalogue>}
 */
async function loadCatalogue({ ids: [id], version, signal }) {
  const catalogue = await get(`images/${id}/files`, { version }, signal);
  for (let after = catalogue.next; after;) {
    const more = await get(`images/${id}/files`, { version, after }, signal);
    catalogue.items.push(...more.items);
    after = more.next;
  }
  return catalogue;
}

/**
 * @param {Route} route
 * @returns {Promise<View>}
 */
export async function filesView(route) {
  const { ids: [id], version, signal } = route;
  /** @type {[Image, Catalogue, Track[][]]} */
  const [image, catalogue, sides] = await Promise.all([
    loadImage(route),
    loadCatalogue(route),
    loadSides(id, version, signal),
  ]);
  if (catalogue.filesystem === 'none') {
    return frame(route, image, 'Files', panel('Files', el('p', {},
      'This disk has no catalogue of a known kind. Its sectors are on the ',
      link(imageAddress(id), 'map'), '.')));
  }
  const writable = version === null && !ONLY_READ.includes(catalogue.filesystem);
  const disk = { route, image, catalogue, writable };
  const { items } = catalogue;
  const list = fileTable(items);
  const map = platters(sides, { signal, onPick: (place) => go(trackAddress(id, place)) });
  const whereabouts = el('div');
  const details = el('div');
  let current = -1;

  /** @param {number} index into `items` */
  async function choose(index) {
    current = index;
    markRow(list, index);
    const file = items[index];
    const shown = file ? await loadFile(disk, file) : null;
    if (current !== index || signal.aborted) return;
    map.mark({ lit: shown?.places });
    fill(details, shown?.node ?? panel('File', hint('Choose one to see it and its sectors.')));
    fill(whereabouts, shown && [
      hint(count(shown.places.length, 'sector')),
      placeLinks(id, withPositions(sides, shown.places), 2),
    ]);
  }
  /** @type {(by: number) => () => void} */
  const mover = (by) => () => {
    const index = clamp(current + by, 0, items.length - 1);
    remember({ file: items[index]?.index });
    void choose(index);
  };

  return {
    ...frame(route, image, 'Files', el('div', { class: 'columns files' },
      cataloguePanel(disk, list), details, panel('On the disk', map.node, whereabouts))),
    keys: { ArrowUp: mover(-1), ArrowDown: mover(1) },
    update(query) {
      void choose(items.findIndex(({ index }) => index === numberParameter(query, 'file')));
    },
  };
}

/**
 * @param {Track[][]} sides
 * @param {import('../api/types.js').Place[]} places
 */
function withPositions(sides, places) {
  return places.map((place) => {
    const sectors = sides[place.side]?.[place.cylinder]?.sectors ?? [];
    const position = sectors.findIndex(({ r }) => r === place.sector);
    return { ...place, position: position < 0 ? null : position };
  });
}

/** @param {FileEntry[]} items */
function fileTable(items) {
  // An erased entry has lost its first character to the mark that says so.
  return linkRows(table('Catalogue', ['Name', 'Type', 'Start>', 'Bytes>', 'Sectors>'],
    items.map((file) => [
      el('span', {}, el('a', { href: here({ file: file.index }), class: 'file' },
        file.deleted ? el('del', {}, shownName(file)) : (file.path ?? file.name) || '(blank)',
        file.folder && '/'),
      file.deleted && el('span', { class: 'hint' }, ' erased'),
      Boolean(file.fault) && el('span', { class: 'hint' }, ' damaged')),
      el('code', {}, file.type),
      file.program_length == null ? file.start : file.autostart != null && `line ${file.autostart}`,
      grouped(file.size),
      file.sectors,
    ])));
}

/**
 * @param {Disk} disk
 * @param {HTMLElement} list
 */
function cataloguePanel({ image: { id }, catalogue, writable }, list) {
  const { items, filesystem } = catalogue;
  const erased = items.filter((file) => file.deleted).length;
  /** @param {File[]} files */
  const addAll = async (files) => {
    for (const file of files) await addFile(id, catalogue, file);
  };
  return panel('Catalogue',
    el('div', { class: 'row spread' },
      facts([
        ['System', catalogue.dos],
        ['Label', Boolean(catalogue.label) && el('code', {}, catalogue.label)],
        ['Files', items.length - erased],
        ['Free sectors', grouped(catalogue.free_sectors)],
      ]),
      writable && row(
        loadable(catalogue).length > 0 && button('Make it start', () => writeLoader(id, catalogue)),
        filesystem === 'trdos' && button('Change label', () => changeLabel(id, catalogue)),
        erased > 0 && button('Compact', () => compact(id), { title: 'Reclaims erased files' }))),
    takeNews(),
    items.length ? list : hint('There are no files on this disk.'),
    writable && dropZone('Drop a file to add it, or pick one',
      `Bytes, BASIC as text${BROUGHT[catalogue.dos ?? ''] ?? ''}`,
      addAll, { name: 'file', multiple: true }));
}

/**
 * A file that cannot be read still shows its place and can be erased.
 * @param {Disk} disk
 * @param {FileEntry} file
 */
async function loadFile({ route: { version, signal }, image: { id }, catalogue, writable }, file) {
  const path = `images/${id}/files/@${file.index}`;
  const isBasic = file.program_length != null;
  const listed = !isBasic ? '' : getBytes(path, { version, as: 'text' }, signal)
    .then((text) => new TextDecoder().decode(text));
  const [content, places] = await Promise.all([
    file.folder ? hint(file.fault ?? 'A folder. Its files are in the catalogue.')
      : Promise.all([getBytes(path, { version }, signal), listed])
        .then(([bytes, text]) => preview(bytes, text, signal), errorBox),
    get(path, { version, as: 'map' }, signal).then(({ items }) => items, () => []),
  ]);
  const hobeta = () => download(path, { version, as: 'hobeta' }, `${file.name}.$${file.type}`);
  const asText = () => download(path, { version, as: 'text' }, `${file.name}.bas`);
  const whole = () => download(path, { version, as: 'sectors' }, `${fullName(file)}.sectors`);
  // Loaders often keep their code past the length in the catalogue.
  const isLonger = catalogue.filesystem === 'trdos' &&
    file.sectors > Math.ceil((file.size + LONGEST_TRAILER) / catalogue.sector_size);
  const node = panel(fullName({ ...file, name: shownName(file) }),
    row(!file.folder && button('Download', () => download(path, { version }, fullName(file))),
      isBasic && button('As text', asText),
      catalogue.filesystem === 'trdos' && button('As Hobeta', hobeta),
      writable && !file.deleted && [
        button('Rename', () => renameFile(id, catalogue, file)),
        button('Erase', () => eraseFile(id, file)),
      ]),
    isLonger && row(hint('It has more sectors than its length needs.'),
      button('Download them all', whole, { class: 'plain' })),
    content);
  return { node, places };
}
