// Controls that start work. Each ignores a second press while it runs, and shows its failure.

/** @import { Attributes, Child } from './dom.js' */

import { el } from './dom.js';
import { clearNotices, showError } from './notices.js';

/**
 * @param {HTMLElement} control
 * @param {() => unknown} work
 */
async function run(control, work) {
  if (control.ariaBusy === 'true') return;
  clearNotices();
  control.ariaBusy = 'true';
  try {
    await work();
  } catch (error) {
    showError(error);
  } finally {
    control.ariaBusy = null;
  }
}

/**
 * @param {string} label
 * @param {() => unknown} work
 * @param {Attributes} [attributes]
 */
export function button(label, work, attributes = {}) {
  const node = el('button', { type: 'button', ...attributes }, label);
  node.addEventListener('click', () => run(node, work));
  return node;
}

/**
 * @param {string} label of its submit button
 * @param {() => unknown} work
 * @param {Child[]} fields
 */
export function form(label, work, ...fields) {
  const node = el('form', { class: 'row' }, fields, el('button', { class: 'primary' }, label));
  node.addEventListener('submit', (event) => {
    event.preventDefault();
    void run(node, work);
  });
  return node;
}

/**
 * A place to drop files on, which is also a file picker.
 * @param {string} label
 * @param {string} note
 * @param {(files: File[]) => unknown} work
 * @param {Attributes} [attributes] of the picker
 */
export function dropZone(label, note, work, attributes = {}) {
  const picker = el('input', { type: 'file', class: 'unseen', ...attributes });
  const zone = el('label', { class: 'drop' },
    picker, el('strong', {}, label), el('span', { class: 'hint' }, note));
  /** @param {FileList | null | undefined} list */
  const take = (list) => {
    const files = [...(list ?? [])];
    picker.value = '';
    if (files.length) void run(zone, () => work(files));
  };
  picker.addEventListener('change', () => take(picker.files));
  zone.addEventListener('dragover', () => zone.classList.add('over'));
  zone.addEventListener('dragleave', () => zone.classList.remove('over'));
  zone.addEventListener('drop', (event) => {
    event.preventDefault();
    zone.classList.remove('over');
    take(event.dataTransfer?.files);
  });
  return zone;
}

/** Hands a file that is dropped anywhere to the view's drop zone, and never to the browser. */
export function catchStrayDrops() {
  /** @param {DragEvent} event */
  const hasFiles = (event) => event.dataTransfer?.types.includes('Files');
  addEventListener('dragover', (event) => hasFiles(event) && event.preventDefault());
  addEventListener('drop', (event) => {
    if (event.defaultPrevented || !hasFiles(event)) return;
    event.preventDefault();
    const { dataTransfer } = event;
    document.querySelector('.drop')?.dispatchEvent(new DragEvent('drop', { dataTransfer }));
  });
}
