// A file's content in the most telling form: a picture, a listing, or its bytes.

import { el, hint } from '../ui/dom.js';
import { hexDump } from '../ui/hex.js';
import { SCREEN_SIZE, screenPicture } from './screen.js';

// What gets a colour or a sign of its own in the server's text.
const PIECES = /(\\\{=\d+\})|(\\[*\\])|("|`)|\b([A-Z]{2,}\$?)/g;
/** @type {Record<string, string>} */
const SIGNS = { '\\*': '©', '\\\\': '\\', '`': '£', '"': '"' };

/**
 * @param {Uint8Array} bytes
 * @param {string} basic its listing, if it is a program
 * @param {AbortSignal} signal
 */
export function preview(bytes, basic, signal) {
  if (bytes.length === 0) return [hint('The file is empty.')];
  const dump = hexDump(bytes, { signal }).node;
  const lines = [...basic.matchAll(/^(\d+) (.*)$/gm)];
  if (lines.length === 0 && bytes.length !== SCREEN_SIZE) return [dump];
  return [
    ...(lines.length ? listing(lines) : [screenPicture(bytes)]),
    el('details', {}, el('summary', {}, 'Bytes'), dump),
  ];
}

/** @param {string} text of one line, after its number */
function coloured(text) {
  /** @type {(string | HTMLElement)[]} */
  const pieces = [];
  let done = 0;
  let inString = false;
  for (const { 0: piece, 1: hidden, 4: word, index } of text.matchAll(PIECES)) {
    pieces.push(text.slice(done, index));
    done = index + piece.length;
    inString = inString !== (piece === '"');
    if (hidden) pieces.push(el('span', { class: 'hidden' }, `{${hidden.slice(3)}`));
    else if (word && !inString) pieces.push(el('span', { class: 'keyword' }, word));
    else pieces.push(SIGNS[piece] ?? piece);
  }
  return [...pieces, text.slice(done)];
}

/** @param {RegExpExecArray[]} lines each with its number and its text */
function listing(lines) {
  const node = el('div', { class: 'listing basic', tabindex: 0, 'aria-label': 'BASIC listing' },
    lines.map(([, number, text]) => el('p', {}, el('b', {}, `${number} `), coloured(text))));
  const note = hint('A number in braces is what runs, in place of the digits that LIST shows.');
  return node.querySelector('.hidden') ? [node, note] : [node];
}
