// The access token: asked for when the server wants one, and kept until the tab closes.

import { ask } from '../ui/dialog.js';
import { el, field } from '../ui/dom.js';

const KEY = `fdcd-token ${location.pathname}`;

/** @type {Promise<boolean> | null} */
let asking = null;

export function hasToken() {
  return sessionStorage.getItem(KEY) !== null;
}

/** @returns {Record<string, string>} */
export function authorization() {
  return hasToken() ? { Authorization: `Bearer ${sessionStorage.getItem(KEY)}` } : {};
}

/**
 * Whether the user gave a token. Requests that are refused together share one question.
 * @param {string} reason
 */
export function logIn(reason) {
  asking ??= askForToken(reason).finally(() => (asking = null));
  return asking;
}

/** @param {string} reason */
async function askForToken(reason) {
  const token = el('input', {
    name: 'token', type: 'password', required: true, pattern: '[ -~]+',
    autocomplete: 'current-password',
  });
  const note = hasToken()
    ? el('p', { class: 'notice error', role: 'alert' }, reason)
    : el('p', {}, 'This server needs an access token.');
  if (!(await ask('Log in', 'Log in', note, field('Token', token)))) return false;
  sessionStorage.setItem(KEY, token.value.trim());
  dispatchEvent(new Event('logged-in'));
  return true;
}

export function logOut() {
  sessionStorage.removeItem(KEY);
  location.reload();
}
