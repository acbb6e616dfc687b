// Every format that the disk can be saved in, and what each would lose of it.

/** @import { Format, Image } from '../api/types.js' */
/** @import { Route, View } from '../router.js' */

import { go, here } from '../address.js';
import { Problem, download, get } from '../api/client.js';
import { button } from '../ui/controls.js';
import { ask } from '../ui/dialog.js';
import { el, field, fill, hint, panel } from '../ui/dom.js';
import { warningBox } from '../ui/notices.js';
import { imageName } from '../ui/text.js';
import { frame, loadImage } from './frame.js';

const MOST_CYLINDERS_OF_A_40 = 48;

/**
 * @param {Route} route
 * @returns {Promise<View>}
 */
export async function exportView(route) {
  /** @type {[Image, {items: Format[]}]} */
  const [image, formats] = await Promise.all([loadImage(route), get('formats', {}, route.signal)]);
  const doubled = route.query.has('double_step');
  const rows = formats.items.filter((format) => format.writes)
    .map((format) => formatRow(route, image, format, doubled));
  const step = el('input', { type: 'checkbox', name: 'double_step', checked: doubled });
  step.addEventListener('change', () => go(here({ double_step: step.checked || null })));
  // One at a time, as each check makes the whole file.
  void rows.reduce((earlier, { check }) => earlier.then(check), Promise.resolve());
  return frame(route, image, 'Export',
    panel('Export', hint('Each format is tried on this disk, to see what it would lose.'),
      (doubled || image.cylinders <= MOST_CYLINDERS_OF_A_40) &&
        field('Double-step, for an 80-track drive or a drive emulator', step),
      el('ul', { class: 'formats' }, rows.map(({ node }) => node))));
}

/** @param {string[]} losses */
function lossList([first, ...rest]) {
  return [
    el('p', {}, `Lossy: ${first}`),
    rest.length > 0 &&
      el('details', {}, el('summary', {}, 'And more'), rest.map((loss) => el('div', {}, loss))),
  ];
}

/**
 * @param {Route} route
 * @param {Image} image
 * @param {Format} format
 * @param {boolean} doubled
 */
function formatRow({ signal }, image, format, doubled) {
  const path = `images/${image.id}/export`;
  const query = { format: format.name, version: image.version, double_step: doubled || null };
  const stem = imageName(image).replace(/(\.\w{2,4})?(\.gz|\.zip)?$/i, '');
  const fileName = `${stem}.${format.extensions[0] ?? format.name}`;
  const verdict = el('div', { class: 'hint' }, 'Checking…');
  /** @type {Promise<{losses: string[]}> | undefined} */
  let checked;

  async function losses() {
    checked ??= get(path, { ...query, check: true }, signal);
    return (await checked).losses;
  }

  async function save() {
    const lost = await losses();
    const lossy = lost.length > 0;
    const warning = warningBox('The file will not be a true copy of the disk:', lost);
    if (lossy && !(await ask(`Export as ${format.title}?`, 'Export anyway', warning))) return;
    await download(path, { ...query, lossy }, fileName);
  }

  async function check() {
    try {
      const lost = await losses();
      verdict.className = lost.length ? 'verdict lossy' : 'verdict ok';
      fill(verdict, lost.length ? lossList(lost) : 'Keeps all sectors and marks');
    } catch (error) {
      checked = undefined;
      verdict.className = 'verdict failed';
      fill(verdict, error instanceof Problem ? error.message : 'Could not be checked');
    }
  }

  const node = el('li', { 'data-format': format.name },
    el('div', {}, el('strong', {}, format.name.toUpperCase()), hint(format.title)),
    verdict,
    button('Download', save, { 'aria-label': `Download as ${format.name.toUpperCase()}` }));
  return { node, check };
}
