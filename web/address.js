// The page's own addresses: `#/path?query`.

/** @typedef {Record<string, string | number | boolean | null | undefined>} Query */

// Browsers refuse a page that rewrites its address more often than this.
const REWRITE_INTERVAL_MS = 350;

/** @type {{from: string, to: string} | null} a rewrite that waits for its turn */
let pending = null;
let resting = false;

/**
 * `path` with those parameters that have a value.
 * @param {string} path
 * @param {Query} [query]
 */
export function withQuery(path, query = {}) {
  const given = Object.entries(query).filter(([, value]) => value != null && value !== '');
  const text = new URLSearchParams(given.map(([key, value]) => [key, String(value)])).toString();
  return text ? `${path}?${text}` : path;
}

/** A rewrite lapses when the user goes elsewhere. */
function currentHash() {
  return pending?.from === location.hash ? pending.to : location.hash;
}

export function currentAddress() {
  const [path, ...query] = currentHash().slice(1).split('?');
  return { path: path || '/', query: new URLSearchParams(query.join('?')) };
}

/**
 * The present address with some parameters changed; null removes one.
 * @param {Query} changes
 */
export function here(changes) {
  const { path, query } = currentAddress();
  return withQuery(`#${path}`, { ...Object.fromEntries(query), ...changes });
}

/** @param {string} hash */
export function go(hash) {
  writePending();
  location.hash = hash;
}

/**
 * Keeps a view's passing state (cursor, zoom) in the address, without a step for Back.
 * @param {Query} changes
 */
export function remember(changes) {
  pending = { from: location.hash, to: here(changes) };
  if (!resting) writeAndRest();
}

function writePending() {
  if (currentHash() !== location.hash) history.replaceState(null, '', currentHash());
  pending = null;
}

function writeAndRest() {
  resting = pending !== null;
  writePending();
  if (resting) setTimeout(writeAndRest, REWRITE_INTERVAL_MS);
}

/**
 * Null if the parameter is absent or no number.
 * @param {URLSearchParams} query
 * @param {string} name
 */
export function numberParameter(query, name) {
  const value = Number.parseFloat(query.get(name) ?? '');
  return Number.isFinite(value) ? value : null;
}

/**
 * The address of one of an image's views, at the version that is being looked at.
 * @param {number} image
 * @param {string} [view]
 * @param {Query} [query]
 */
export function imageAddress(image, view = '', query = {}) {
  const version = currentAddress().query.get('version');
  return withQuery(`#/images/${image}${view && `/${view}`}`, { version, ...query });
}

/**
 * @param {number} image
 * @param {import('./api/types.js').Place} place
 * @param {Query} [query]
 */
export function trackAddress(image, { cylinder, side, position }, query = {}) {
  return imageAddress(image, `tracks/${cylinder}/${side}`, { position, ...query });
}
