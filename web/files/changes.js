// Changes to a disk's files. Each asks what it needs, goes through the controller, and reloads.

/** @import { Catalogue, FileEntry } from '../api/types.js' */

import { remember } from '../address.js';
import { call } from '../api/client.js';
import { refresh } from '../router.js';
import { ask } from '../ui/dialog.js';
import { el, field, hint, row } from '../ui/dom.js';
import { count } from '../ui/text.js';
import { SCREEN_SIZE } from './screen.js';

const HOBETA_NAME = /\.[$!].$/;
const SCREEN_ADDRESS = 16384;

/** @param {{name: string, type: string}} file */
export function fullName({ name, type }) {
  return type ? `${name}.${type}` : name;
}

/**
 * @param {Catalogue} catalogue
 * @param {{name: string, type: string}} file
 */
function nameFields({ filesystem }, file) {
  const trdos = filesystem === 'trdos';
  const name = el('input', { name: 'name', value: file.name, maxlength: 8, required: true });
  const type = el('input', {
    name: 'type', value: file.type, maxlength: trdos ? 1 : 3, size: 4, required: trdos,
  });
  return {
    node: row(field('Name', name), field('Type', type)),
    read: () => ({ name: name.value, type: type.value }),
  };
}

/**
 * @param {Catalogue} catalogue
 * @param {string} fileName
 */
function suggestName({ filesystem }, fileName) {
  const [, stem, extension = ''] = /^(.*?)(?:\.([^.]*))?$/s.exec(fileName) ?? [];
  if (filesystem !== 'trdos') return { name: stem.slice(0, 8), type: extension.slice(0, 3) };
  const type = /^bas$/i.test(extension) ? 'B' : extension.length === 1 ? extension : 'C';
  return { name: stem.slice(0, 8), type };
}

/** @param {number | null} index of the file to show afterwards */
function reload(index) {
  remember({ file: index });
  return refresh();
}

/**
 * @param {number} image
 * @param {Catalogue} catalogue
 * @param {File} body
 */
export async function addFile(image, catalogue, body) {
  const path = `images/${image}/files`;
  if (HOBETA_NAME.test(body.name)) return reload((await call('POST', path, { body })).index);

  const naming = nameFields(catalogue, suggestName(catalogue, body.name));
  const start = el('input', {
    name: 'start', type: 'number', min: 0, max: 65535,
    value: body.size === SCREEN_SIZE && SCREEN_ADDRESS,
  });
  const autostart = el('input', { name: 'autostart', type: 'number', min: 0, max: 9999 });
  const replace = el('input', { name: 'replace', type: 'checkbox' });
  const agreed = await ask('Add a file', 'Add', hint(`${body.name}, ${count(body.size, 'byte')}`),
    naming.node, row(field('Address (code)', start), field('Autostart line (BASIC)', autostart)),
    field('Replace a file of this name', replace));
  if (!agreed) return;
  const query = { start: start.value, autostart: autostart.value, replace: replace.checked };
  const name = encodeURIComponent(fullName(naming.read()));
  await reload((await call('PUT', `${path}/${name}`, { query, body })).index);
}

/**
 * @param {number} image
 * @param {Catalogue} catalogue
 * @param {FileEntry} file
 */
export async function renameFile(image, catalogue, file) {
  const naming = nameFields(catalogue, file);
  if (!(await ask('Rename the file', 'Rename', naming.node))) return;
  await call('PATCH', `images/${image}/files/@${file.index}`, { json: naming.read() });
  await refresh();
}

/**
 * @param {number} image
 * @param {FileEntry} file
 */
export async function eraseFile(image, file) {
  const note = el('p', {}, `“${fullName(file)}” stays in the disk's earlier versions.`);
  if (!(await ask('Erase this file?', 'Erase', note))) return;
  await call('DELETE', `images/${image}/files/@${file.index}`);
  await reload(null);
}

/**
 * @param {number} image
 * @param {Catalogue} catalogue
 */
export async function changeLabel(image, catalogue) {
  const label = el('input', { name: 'label', value: catalogue.label, maxlength: 8 });
  if (!(await ask('Change the label', 'Save', field('Label', label)))) return;
  await call('PATCH', `images/${image}/files`, { json: { label: label.value } });
  await refresh();
}

/** @param {number} image */
export async function compact(image) {
  await call('POST', 'jobs', { json: { type: 'compact', image } });
  await reload(null);
}
