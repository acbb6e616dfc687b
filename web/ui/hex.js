// A hex dump that builds only the rows in view.

import { el, fill } from './dom.js';
import { clamp, hex } from './text.js';

const ROW_HEIGHT = 20;
const WIDE_ENOUGH_FOR_16 = 510;

/**
 * @param {Uint8Array} bytes
 * @param {object} options
 * @param {AbortSignal} options.signal
 * @param {(offset: number) => string} [options.classOf]
 * @param {(offset: number) => void} [options.onPick] makes the bytes selectable
 */
export function hexDump(bytes, { signal, classOf, onPick }) {
  const rows = el('div', { class: 'hex-rows' });
  const sheet = el('div', {}, rows);
  const node =
    el('div', { class: 'hex', tabindex: 0, role: 'group', 'aria-label': 'Bytes' }, sheet);
  let columns = 16;
  let cursor = -1;

  /** @param {number} start */
  function line(start) {
    const part = [...bytes.subarray(start, start + columns)];
    const cells = part.map((byte, i) => el('span', {
      class: classOf?.(start + i), 'data-offset': start + i,
      'aria-current': start + i === cursor && 'true',
    }, hex(byte)));
    const text = part.map((byte) => (byte >= 32 && byte < 127 ? String.fromCharCode(byte) : '·'));
    return el('div', {}, el('b', {}, hex(start, 4)), cells, el('i', {}, text.join('')));
  }

  function render() {
    const total = Math.ceil(bytes.length / columns);
    const first = Math.max(0, Math.floor(node.scrollTop / ROW_HEIGHT) - 4);
    const end = Math.min(total, first + Math.ceil(node.clientHeight / ROW_HEIGHT) + 8);
    rows.style.top = `${first * ROW_HEIGHT}px`;
    fill(rows, Array.from({ length: end - first }, (_, i) => line((first + i) * columns)));
  }

  function layOut() {
    columns = node.clientWidth < WIDE_ENOUGH_FOR_16 ? 8 : 16;
    sheet.style.height = `${Math.ceil(bytes.length / columns) * ROW_HEIGHT}px`;
    node.style.setProperty('--columns', `${columns}`);
    const top = Math.floor(cursor / columns) * ROW_HEIGHT;
    const inView = top >= node.scrollTop && top + ROW_HEIGHT <= node.scrollTop + node.clientHeight;
    if (cursor >= 0 && !inView) node.scrollTop = top - 2 * ROW_HEIGHT;
    render();
  }

  const observer = new ResizeObserver(layOut);
  observer.observe(node);
  signal.addEventListener('abort', () => observer.disconnect());
  node.addEventListener('scroll', render);
  node.addEventListener('click', ({ target }) => {
    const offset = target instanceof HTMLElement && target.dataset.offset;
    if (offset) onPick?.(Number(offset));
  });
  node.addEventListener('keydown', (event) => {
    /** @type {Record<string, number>} */
    const moves = { ArrowLeft: -1, ArrowRight: 1, ArrowUp: -columns, ArrowDown: columns };
    if (!moves[event.key] || event.altKey) return;
    event.stopPropagation();
    if (!onPick) return;
    event.preventDefault();
    onPick(clamp(cursor + moves[event.key], 0, bytes.length - 1));
  });

  return {
    node,
    /** @param {number} offset */
    point(offset) {
      cursor = offset;
      layOut();
    },
  };
}
