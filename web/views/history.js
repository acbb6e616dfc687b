// An image's versions, what changed between two of them, and its operation log.

/** @import { Image, Page, Version } from '../api/types.js' */
/** @import { Route, View } from '../router.js' */

import { go, here, imageAddress, numberParameter, remember } from '../address.js';
import { call, get } from '../api/client.js';
import { changesBetween } from '../history/changes.js';
import { operationList } from '../history/operations.js';
import { refresh } from '../router.js';
import { button } from '../ui/controls.js';
import { ask } from '../ui/dialog.js';
import { el, field, hint, link, panel, row, select, table } from '../ui/dom.js';
import { grouped, moment, words } from '../ui/text.js';
import { frame, loadImage } from './frame.js';

const MOST_VERSIONS = 1000;

/**
 * @param {Route} route
 * @returns {Promise<View>}
 */
export async function historyView(route) {
  const { ids: [id], query, signal } = route;
  /** @type {[Image, Page<Version>, import('../ui/dom.js').Child[]]} */
  const [image, { items: versions, next }, operations] = await Promise.all([
    loadImage(route),
    get(`images/${id}/versions`, { order: 'newest', limit: MOST_VERSIONS }, signal),
    operationList(id, route),
  ]);
  const to = numberParameter(query, 'to') ?? image.version;
  const from = numberParameter(query, 'from') ?? versions.find((one) => one.version < to)?.version;
  const changes = from === undefined
    ? [hint('There is no earlier version to compare with.')]
    : [comparer(versions, from, to), ...await changesBetween(id, from, to, signal)];
  return frame(route, image, 'History',
    el('div', { class: 'columns' },
      panel('Versions', versionTable(image, versions),
        next !== null && hint(`These are the newest ${grouped(MOST_VERSIONS)}.`)),
      panel('Changes', changes)),
    panel('Operations', operations));
}

/**
 * @param {Version[]} versions
 * @param {number} from
 * @param {number} to
 */
function comparer(versions, from, to) {
  /** @type {[number, string][]} */
  const choices = versions.map(({ version, kind }) => [version, `${version} · ${words(kind)}`]);
  const [older, newer] = [select('from', choices, from), select('to', choices, to)];
  const node = row(field('From version', older), field('To version', newer));
  node.addEventListener('change', () => go(here({ from: older.value, to: newer.value })));
  return node;
}

/**
 * @param {Image} image
 * @param {Version[]} versions newest first
 */
function versionTable(image, versions) {
  return table('Versions', ['Version', 'Made by', 'When', '', '>'],
    versions.map(({ version, operation, kind, created_at: createdAt }, i) => [
      link(imageAddress(image.id, '', { version: i ? version : null }), `Version ${version}`),
      operation ? link(`#/operations/${operation}`, words(kind)) : words(kind),
      moment(createdAt),
      i + 1 < versions.length &&
        link(here({ from: versions[i + 1].version, to: version }), 'Changes'),
      i > 0 && button('Revert', () => revert(image, version),
        { class: 'plain', 'aria-label': `Revert to version ${version}` }),
    ]));
}

/**
 * @param {Image} image
 * @param {number} version
 */
async function revert(image, version) {
  const note = el('p', {}, 'Its content becomes a new version. No version is lost.');
  if (!(await ask(`Revert to version ${version}?`, 'Revert', note))) return;
  await call('POST', `images/${image.id}/revert`, { json: { version } });
  remember({ from: null, to: null, after: null });
  await refresh();
}
