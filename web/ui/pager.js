// Links between the pages of a list. The address keeps the cursors of all pages so far, so that
// a shared link can still go back.

import { here } from '../address.js';
import { el, link } from './dom.js';

/** @param {URLSearchParams} query */
function trail(query) {
  return query.get('after')?.split(' ') ?? [];
}

/**
 * The API's cursor for the page that the address names.
 * @param {URLSearchParams} query
 */
export function cursor(query) {
  return trail(query).at(-1);
}

/**
 * @param {URLSearchParams} query
 * @param {string | number | null} next
 */
export function pager(query, next) {
  const past = trail(query);
  return (past.length > 0 || next != null) && el('nav', { class: 'row end', 'aria-label': 'Pages' },
    past.length > 0 && link(here({ after: past.slice(0, -1).join(' ') }), '← Newer'),
    el('span', { class: 'hint' }, `Page ${past.length + 1}`),
    next != null && link(here({ after: [...past, next].join(' ') }), 'Older →'));
}
