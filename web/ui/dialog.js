// A modal question.

/** @import { Child } from './dom.js' */

import { el } from './dom.js';

/**
 * Resolves to whether the user agreed. The caller reads its own fields afterwards.
 * @param {string} title
 * @param {string} verb on the button that agrees
 * @param {(Child | Child[])[]} content
 * @returns {Promise<boolean>}
 */
export function ask(title, verb, ...content) {
  const cancel = el('button', { type: 'button' }, 'Cancel');
  const agree = el('button', { class: 'primary', value: 'yes' }, verb);
  const dialog = el('dialog', { 'aria-label': title },
    el('form', { method: 'dialog', class: 'stack' },
      el('h2', {}, title), ...content, el('div', { class: 'row end' }, cancel, agree)));
  cancel.addEventListener('click', () => dialog.close());
  document.body.append(dialog);
  dialog.showModal();
  return new Promise((resolve) => {
    dialog.addEventListener('close', () => {
      dialog.remove();
      resolve(dialog.returnValue === 'yes');
    });
  });
}
