// A run of short links to tracks and sectors.

import { trackAddress } from '../address.js';
import { button } from '../ui/controls.js';
import { el, fill } from '../ui/dom.js';
import { grouped, placeName } from '../ui/text.js';

/**
 * @param {number} image
 * @param {import('../api/types.js').Place[]} places
 * @param {number} shown how many stand before the button that adds the rest
 * @param {import('../address.js').Query} [query]
 */
export function placeLinks(image, places, shown, query = {}) {
  const node = el('div', { class: 'places' });
  /** @param {number} amount */
  const links = (amount) => places.slice(0, amount).map((place) => el('a',
    { href: trackAddress(image, place, query), title: placeName(place) },
    `${place.cylinder}.${place.side}${place.sector == null ? '' : ` #${place.sector}`}`));
  const expand = () => {
    fill(node, links(places.length));
    node.querySelectorAll('a')[shown].focus();
  };
  const rest = places.length - shown;
  fill(node, links(shown), rest > 0 && button(`${grouped(rest)} more`, expand, { class: 'plain' }));
  return node;
}
