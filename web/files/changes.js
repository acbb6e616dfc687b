// Changes to a disk's files. Each asks what it needs, goes through the controller, and reloads.

/** @import { Catalogue, FileEntry } from '../api/types.js' */

import { remember } from '../address.js';
import { call } from '../api/client.js';
import { refresh } from '../router.js';
import { ask } from '../ui/dialog.js';
import { el, field, hint, row } from '../ui/dom.js';
import { warningBox } from '../ui/notices.js';
import { count } from '../ui/text.js';
import { SCREEN_SIZE } from './screen.js';

const BRINGS_NAMES = /\.([$!].|tap|tzx)$/i;
const SPECTRUM_SCREEN = { start: 16384, size: SCREEN_SIZE };
const CPC_SCREEN = { start: 49152, size: 16384 };
// Without it, the server unpacks a file that is itself gzip.
const AS_IT_IS = { 'Content-Encoding': 'identity' };

/** @type {{warnings: string[], starts_with?: string} | null} */
let lastAnswer = null;

/** What the last change had to say, once. */
export function takeNews() {
  const { warnings = [], starts_with: start = '' } = lastAnswer ?? {};
  lastAnswer = null;
  return [
    start && el('p', { role: 'status' }, 'The disk now starts with ', el('code', {}, start), '.'),
    warnings.length > 0 && warningBox('It is written, with warnings:', warnings),
  ];
}

/** @param {Catalogue} catalogue */
function screenOf({ dos }) {
  return dos === 'AMSDOS' ? CPC_SCREEN : SPECTRUM_SCREEN;
}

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

/** @param {{index: number, warnings: string[]}} answer */
function showWritten(answer) {
  lastAnswer = answer;
  return reload(answer.index);
}

/**
 * @param {number} image
 * @param {Catalogue} catalogue
 * @param {File} body
 */
export async function addFile(image, catalogue, body) {
  const path = `images/${image}/files`;
  if (BRINGS_NAMES.test(body.name)) return showWritten(await call('POST', path, { body }));

  const naming = nameFields(catalogue, suggestName(catalogue, body.name));
  const screen = screenOf(catalogue);
  const looksLikeScreen = body.size === SCREEN_SIZE && screen === SPECTRUM_SCREEN ||
    /\.scr$/i.test(body.name);
  const start = el('input', {
    name: 'start', type: 'number', min: 0, max: 65535,
    value: looksLikeScreen && screen.start,
  });
  const autostart = el('input', { name: 'autostart', type: 'number', min: 0, max: 9999 });
  const replace = el('input', { name: 'replace', type: 'checkbox' });
  const agreed = await ask('Add a file', 'Add', hint(`${body.name}, ${count(body.size, 'byte')}`),
    naming.node, row(field('Address (code)', start), field('Autostart line (BASIC)', autostart)),
    field('Replace a file of this name', replace));
  if (!agreed) return;
  const isProgram = catalogue.filesystem !== 'trdos' && /\.bas$/i.test(body.name);
  const query = {
    start: start.value, autostart: autostart.value, replace: replace.checked,
    header: isProgram ? 'program' : null,
  };
  const name = encodeURIComponent(fullName(naming.read()));
  await showWritten(await call('PUT', `${path}/${name}`, { query, body, headers: AS_IT_IS }));
}

/**
 * The screens, and then the code: the order in which a loader takes them.
 * @param {Catalogue} catalogue
 */
export function loadable(catalogue) {
  const screen = screenOf(catalogue);
  const files = catalogue.items.filter(({ deleted, type, header }) =>
    !deleted && (catalogue.filesystem === 'trdos' ? !'BD#'.includes(type) : header === 'code'));
  /** @param {FileEntry} file */
  const rank = ({ start, size }) => Number(start !== screen.start || size > screen.size);
  return files.sort((a, b) => rank(a) - rank(b));
}

/**
 * @param {number} image
 * @param {Catalogue} catalogue
 */
export async function writeLoader(image, catalogue) {
  const files = loadable(catalogue).map((file) => ({
    file, box: el('input', { name: `load${file.index}`, type: 'checkbox', checked: true }),
  }));
  const run = el('input', { name: 'run', type: 'number', min: 0, max: 65535 });
  const replace = el('input', { name: 'replace', type: 'checkbox' });
  const agreed = await ask('Make the disk start', 'Write the loader',
    hint('It loads these files, each to its own address, and calls the code.'),
    files.map(({ file, box }) => field(`${fullName(file)} at ${file.start}`, box)),
    field('Address to call (by default that of the last file)', run),
    field('Replace the file that it starts from now', replace));
  if (!agreed) return;
  const json = {
    files: files.filter(({ box }) => box.checked).map(({ file }) => `@${file.index}`),
    run: run.value ? Number(run.value) : undefined,
    replace: replace.checked,
  };
  await showWritten(await call('POST', `images/${image}/loader`, { json }));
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
