// A page of the operation log.

/** @import { Operation, Page } from '../api/types.js' */

import { get } from '../api/client.js';
import { el, hint, link, linkRows, table } from '../ui/dom.js';
import { cursor, pager } from '../ui/pager.js';
import { duration, grouped, moment, words } from '../ui/text.js';

const PAGE_SIZE = 25;

/** @param {Operation} operation */
export function operationName({ kind, type }) {
  return type ? `${words(kind)}: ${type}` : words(kind);
}

/**
 * @param {number | null} image null lists those of all images
 * @param {import('../router.js').Route} route
 */
export async function operationList(image, { query, signal }) {
  /** @type {Page<Operation>} */
  const page = await get('operations',
    { image, order: 'newest', limit: PAGE_SIZE, after: cursor(query) }, signal);
  if (page.items.length === 0) return [hint('Nothing has been done yet.')];
  const headings = ['Operation', image === null ? 'Image' : 'Version', 'Outcome', 'Commands>',
    'Drive time>', 'When>'];
  const rows = page.items.map((operation) => [
    link(`#/operations/${operation.id}`, `${operation.id} · ${operationName(operation)}`),
    image === null
      ? operation.image !== null && link(`#/images/${operation.image}`, operation.image)
      : operation.version,
    el('span', { class: `verdict ${operation.state === 'failed' ? 'failed' : 'ok'}` },
      operation.error?.detail ?? words(operation.state)),
    operation.commands > 0 && grouped(operation.commands),
    operation.emulated_us > 0 && duration(operation.emulated_us),
    moment(operation.created_at),
  ]);
  return [linkRows(table('Operations', headings, rows)), pager(query, page.next)];
}
