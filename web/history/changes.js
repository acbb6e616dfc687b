// What differs between two versions of a disk.

/** @import { Diff, Track } from '../api/types.js' */

import { go, trackAddress } from '../address.js';
import { get } from '../api/client.js';
import { loadSides, platters } from '../map/disk-map.js';
import { placeLinks } from '../map/place-links.js';
import { el, hint } from '../ui/dom.js';
import { count } from '../ui/text.js';

/**
 * @param {number} image
 * @param {number} from
 * @param {number} to
 * @param {AbortSignal} signal
 */
export async function changesBetween(image, from, to, signal) {
  /** @type {[Diff, Track[][]]} */
  const [diff, sides] = await Promise.all([
    get(`images/${image}/diff`, { from, to }, signal), loadSides(image, to, signal),
  ]);
  const key = (/** @type {Diff['tracks'][0]} */ place) => `${place.cylinder}.${place.side}`;
  const explained = new Set(diff.items.map(key));
  const otherTracks = diff.tracks.filter((track) => !explained.has(key(track)));
  const groups = ['changed', 'added', 'removed'].map((change) => {
    const places = diff.items.filter((item) => item.change === change);
    const version = change === 'removed' ? from : to;
    return { text: `${count(places.length, 'sector')} ${change}`, places, version };
  });
  const elsewhere = `${count(otherTracks.length, 'track')} with the same sectors in other cells`;
  const items = [...groups, { text: elsewhere, places: otherTracks, version: to }]
    .filter(({ places }) => places.length)
    .map(({ text, places, version }) => el('li', {},
      el('div', {}, el('p', {}, text), placeLinks(image, places, 8, { version }))));

  const map = platters(sides, {
    signal, onPick: (place) => go(trackAddress(image, place, { version: to })),
  });
  // A removed sector has no place on the new map, so its whole track lights up.
  const thinned = new Set(diff.items.filter(({ change }) => change === 'removed').map(key));
  map.mark({
    lit: [
      ...diff.items.filter((item) => !thinned.has(key(item))),
      ...diff.tracks.filter((track) => thinned.has(key(track))),
      ...otherTracks,
    ],
  });
  return [
    map.node,
    items.length ? el('ul', { class: 'findings' }, items) : hint('The two versions are the same.'),
  ];
}
