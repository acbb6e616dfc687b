// A file's content in the most telling form: a picture, a listing, or its bytes.

/** @import { FileEntry } from '../api/types.js' */

import { el, hint } from '../ui/dom.js';
import { hexDump } from '../ui/hex.js';
import { listProgram } from './basic.js';
import { SCREEN_SIZE, screenPicture } from './screen.js';

/**
 * @param {FileEntry} file
 * @param {Uint8Array} bytes
 * @param {AbortSignal} signal
 */
export function preview(file, bytes, signal) {
  if (bytes.length === 0) return [hint('The file is empty.')];
  const dump = hexDump(bytes, { signal }).node;
  const lines = file.program_length == null ? [] : listProgram(bytes.slice(0, file.program_length));
  if (lines.length === 0 && bytes.length !== SCREEN_SIZE) return [dump];
  return [
    ...(lines.length ? listing(lines) : [screenPicture(bytes)]),
    el('details', {}, el('summary', {}, 'Bytes'), dump),
  ];
}

/** @param {ReturnType<typeof listProgram>} lines */
function listing(lines) {
  const node = el('div', { class: 'listing basic', tabindex: 0, 'aria-label': 'BASIC listing' },
    lines.map(({ number, pieces }) => el('p', {},
      el('b', {}, `${number} `),
      pieces.map(({ kind, text }) => el('span', { class: kind }, text)))));
  const note = hint('A number in braces is what runs, in place of the digits that LIST shows.');
  return node.querySelector('.hidden') ? [node, note] : [node];
}
