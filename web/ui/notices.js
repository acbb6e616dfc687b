// What the page has to tell: errors in the server's own words, and warnings.

import { el } from './dom.js';

const area = /** @type {HTMLElement} */ (document.getElementById('notices'));

/** @param {unknown} error */
export function errorBox(error) {
  const text = error instanceof Error ? error.message : String(error);
  return el('div', { class: 'notice error', role: 'alert' }, text);
}

/**
 * @param {string} lead
 * @param {string[]} lines
 */
export function warningBox(lead, lines) {
  return el('div', { class: 'notice warning', role: 'status' },
    lead, el('ul', {}, lines.map((line) => el('li', {}, line))));
}

/**
 * Floats an error over the view until it is dismissed or the user moves on.
 * @param {unknown} error
 */
export function showError(error) {
  if (error instanceof DOMException && error.name === 'AbortError') return;
  const box = errorBox(error);
  const dismiss = el('button', { type: 'button', 'aria-label': 'Dismiss' }, '×');
  dismiss.addEventListener('click', () => box.remove());
  box.append(dismiss);
  area.append(box);
}

export function clearNotices() {
  area.replaceChildren();
}
