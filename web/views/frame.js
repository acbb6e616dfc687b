// What every view of an image has around it: its name, its settings and the tabs.

/** @import { Image } from '../api/types.js' */
/** @import { Route } from '../router.js' */

import { go, here, imageAddress } from '../address.js';
import { call, get } from '../api/client.js';
import { refresh } from '../router.js';
import { button } from '../ui/controls.js';
import { ask } from '../ui/dialog.js';
import { el, field, hint, link, row } from '../ui/dom.js';
import { count, imageName } from '../ui/text.js';

/** @type {Map<number, string>} the track last looked at, for each image */
const lastTracks = new Map();

/**
 * @param {Route} route
 * @returns {Promise<Image>}
 */
export function loadImage({ ids, version, signal }) {
  return get(`images/${ids[0]}`, { version }, signal);
}

/**
 * @param {Route} route
 * @param {Image} image
 * @param {string} tab
 * @param {import('../ui/dom.js').Child[]} content
 */
export function frame(route, image, tab, ...content) {
  if (tab === 'Track') lastTracks.set(image.id, route.ids.slice(1).join('/'));
  const tabs = Object.entries({
    Disk: imageAddress(image.id),
    Track: imageAddress(image.id, `tracks/${lastTracks.get(image.id) ?? '0/0'}`),
    Files: imageAddress(image.id, 'files'),
    Console: imageAddress(image.id, 'console', { version: null }),
    History: imageAddress(image.id, 'history', { version: null }),
    Export: imageAddress(image.id, 'export'),
  }).map(([name, href]) => el('a', { href, 'aria-current': name === tab && 'page' }, name));
  const node = el('div', { class: 'stack', 'data-view': tab.toLowerCase() },
    el('header', { class: 'image-head' },
      el('div', {}, el('h1', {}, imageName(image)), hint()),
      row(button('Settings', () => edit(image)), button('Delete', () => remove(image)))),
    el('nav', { class: 'tabs', 'aria-label': 'Views of this image' }, tabs),
    route.version !== null && el('p', { class: 'notice' },
      `You are looking at version ${route.version}. `,
      link(here({ version: null }), 'Go to the newest')),
    content);
  describeImage(node, image);
  return { title: `${tab} · ${imageName(image)}`, node };
}

/**
 * Writes the line under the image's name.
 * @param {HTMLElement} node from `frame`
 * @param {Image} image
 */
export function describeImage(node, image) {
  const parts = [
    count(image.cylinders, 'cylinder'),
    count(image.sides, 'side'),
    `version ${image.version}`,
    image.source_format && `from ${image.source_format.toUpperCase()}`,
    image.write_protected && 'write-protected',
  ];
  node.querySelector('.image-head .hint')?.replaceChildren(parts.filter(Boolean).join(' · '));
}

/** @param {Image} image */
async function edit(image) {
  const name = el('input', { name: 'name', value: image.name });
  const lock = el('input', { name: 'protected', type: 'checkbox', checked: image.write_protected });
  if (!(await ask('Settings', 'Save', field('Name', name), field('Write-protected', lock)))) return;
  const json = { name: name.value, write_protected: lock.checked };
  await call('PATCH', `images/${image.id}`, { json });
  await refresh();
}

/** @param {Image} image */
async function remove(image) {
  const warning = el('p', {}, `“${imageName(image)}” and all its versions go for good.`);
  if (!(await ask('Delete this image?', 'Delete', warning))) return;
  await call('DELETE', `images/${image.id}`);
  go('#/');
}
