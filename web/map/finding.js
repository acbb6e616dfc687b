// One line of a list beside a map: what was found, with links to where.

/** @import { Place } from '../api/types.js' */
/** @import { Child } from '../ui/dom.js' */
/** @import { State } from './states.js' */

import { el } from '../ui/dom.js';
import { placeLinks } from './place-links.js';
import { swatch } from './states.js';

/** @typedef {(places: Place[] | null) => void} Light makes these stand out on the map */

/** @type {Record<string, State | undefined>} by the API's word */
const STATE_OF = {
  weak: 'weak', id_crc_error: 'id-crc', data_crc_error: 'data-crc', no_data: 'no-data',
  deleted: 'deleted', unformatted: 'unformatted',
};

/**
 * Pointing at it lights its places.
 * @param {number} image
 * @param {{text: string, state: string, places: Place[]}} finding
 * @param {Light} light
 * @param {Child} [more]
 */
export function findingItem(image, { text, state, places }, light, more) {
  const known = STATE_OF[state];
  const item = el('li', {},
    known ? swatch(known) : el('span', { class: 'swatch dot' }),
    el('div', {}, el('p', {}, text), placeLinks(image, places, 3), more));
  item.addEventListener('pointerenter', () => light(places));
  item.addEventListener('pointerleave', () => light(null));
  return item;
}
