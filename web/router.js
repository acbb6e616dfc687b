// Shows the view that the address names. The old view stays until the new one is ready.

import { currentAddress, numberParameter } from './address.js';
import { button } from './ui/controls.js';
import { el, link, row } from './ui/dom.js';
import { clearNotices, errorBox } from './ui/notices.js';

/**
 * @typedef {object} Route
 * @property {number[]} ids the numbers in the path
 * @property {URLSearchParams} query
 * @property {number | null} version null is the newest
 * @property {AbortSignal} signal aborts when the view is left
 *
 * @typedef {object} View
 * @property {string} title
 * @property {HTMLElement} node
 * @property {Record<string, () => void>} [keys] by `KeyboardEvent.key`
 * @property {(query: URLSearchParams) => void} [update] called once the view is in the document,
 *   and then, in place of a new view, whenever only the query changes
 *
 * @typedef {[RegExp, (route: Route) => Promise<View>][]} Routes
 */

const main = /** @type {HTMLElement} */ (document.querySelector('main'));

/** @type {Routes} */
let routes = [];
/** @type {{view: View, path: string, version: number | null, life: AbortController} | null} */
let shown = null;
/** @type {AbortController | null} */
let loading = null;

/** @param {Routes} table */
export function startRouter(table) {
  routes = table;
  addEventListener('hashchange', follow);
  addEventListener('keydown', dispatchKey);
  void refresh();
}

function follow() {
  const { path, query } = currentAddress();
  const same = shown?.path === path && shown.version === numberParameter(query, 'version');
  clearNotices();
  if (same && !loading && shown?.view.update) shown.view.update(query);
  else void refresh();
}

/** Builds the present view anew, from the server's present state. */
export async function refresh() {
  loading?.abort();
  const life = (loading = new AbortController());
  const { path, query } = currentAddress();
  const version = numberParameter(query, 'version');
  main.ariaBusy = 'true';
  const view = await build(path, { query, version, signal: life.signal }).catch(failedView);
  if (life.signal.aborted) return;

  const moved = shown !== null && viewKind(shown.path) !== viewKind(path);
  const focused = controlKey(document.activeElement);
  shown?.life.abort();
  shown = { view, path, version, life };
  loading = null;
  document.title = `${view.title} · fdcd`;
  main.replaceChildren(view.node);
  main.ariaBusy = 'false';
  markNavigation(path);
  if (moved) {
    scrollTo(0, 0);
    main.focus({ preventScroll: true });
  } else if (focused) {
    const controls = /** @type {HTMLElement[]} */ ([...main.querySelectorAll('a, button, select')]);
    controls.find((control) => controlKey(control) === focused)?.focus({ preventScroll: true });
  }
  view.update?.(currentAddress().query);
}

/**
 * What identifies a control from one building of a view to the next.
 * @param {Element | null} control
 */
function controlKey(control) {
  return control?.matches('a, button, select') &&
    (control.getAttribute('name') ?? control.ariaLabel ?? control.textContent);
}

/** @param {string} path */
function viewKind(path) {
  return path.replace(/\d+/g, '');
}

/**
 * @param {string} path
 * @param {Omit<Route, 'ids'>} route
 */
async function build(path, route) {
  for (const [pattern, view] of routes) {
    const match = pattern.exec(path);
    if (match) return view({ ...route, ids: match.slice(1).map(Number) });
  }
  throw new Error(`There is no page at ${path}.`);
}

/**
 * @param {unknown} error
 * @returns {View}
 */
function failedView(error) {
  const back = row(button('Try again', refresh), link('#/', 'Back to the images'));
  return { title: 'Error', node: el('div', { class: 'stack' }, errorBox(error), back) };
}

/** @param {string} path */
function markNavigation(path) {
  for (const item of document.querySelectorAll('.masthead nav a')) {
    item.ariaCurrent = item.getAttribute('href') === `#${path}` ? 'page' : null;
  }
}

/** @param {KeyboardEvent} event */
function dispatchKey(event) {
  const action = shown?.view.keys?.[event.key];
  if (!action || event.defaultPrevented || event.altKey || event.ctrlKey || event.metaKey) return;
  const owners = `input, select, textarea, dialog${event.key === 'Enter' ? ', a, button' : ''}`;
  if (event.target instanceof Element && event.target.closest(owners)) return;
  event.preventDefault();
  action();
}
