// Ties a track's strip, sector table, bytes and address to one cursor.

/** @import { TrackModel } from './model.js' */

import { numberParameter, remember, trackAddress } from '../address.js';
import { positionAt, sectorSpan } from '../map/states.js';
import { el, fill, markRow } from '../ui/dom.js';
import { hexDump } from '../ui/hex.js';
import { clamp } from '../ui/text.js';
import { byteFacts, sectorTable } from './details.js';
import { regionColour } from './model.js';
import { trackStrip } from './strip.js';

export class TrackBrowser {
  /** @type {import('./strip.js').Cursor} */
  cursor = { offset: 0, position: null };
  inspector = el('div', { class: 'inspector', role: 'status' });
  #restoring = false;

  /**
   * @param {number} image
   * @param {TrackModel} model
   * @param {AbortSignal} signal
   * @param {() => void} onCursor
   */
  constructor(image, model, signal, onCursor) {
    const { track } = model;
    /** @param {number} offset */
    const onPick = (offset) =>
      this.#moveTo(offset, model.regions[offset].sector ?? positionAt(track, offset));
    /** @param {number} offset */
    const classOf = (offset) =>
      regionColour(model.regions[offset]) + (model.isWeak(offset) ? ' weak' : '');
    this.model = model;
    this.onCursor = onCursor;
    this.strip = trackStrip(model, this.cursor, { signal, onPick, onMove: () => this.#remember() });
    this.dump = hexDump(model.bytes, { signal, onPick, classOf });
    this.table = sectorTable(model, (position) => trackAddress(image, { ...track, position }));
  }

  /** The one under the cursor, if the track has any. */
  get sector() {
    return this.cursor.position === null ? null : this.model.track.sectors[this.cursor.position];
  }

  /**
   * Takes the cursor and the zoom from an address.
   * @param {URLSearchParams} query
   */
  restore(query) {
    const { track } = this.model;
    const [wanted, byte, start, span] =
      ['position', 'byte', 'start', 'span'].map((name) => numberParameter(query, name));
    const position = track.sectors[wanted ?? -1] ? wanted : positionAt(track, byte ?? 0);
    this.#restoring = true;
    this.#moveTo(byte ?? track.sectors[position ?? -1]?.id_offset ?? 0, position);
    if (span !== null) this.strip.viewport.show(start ?? 0, span);
    this.#restoring = false;
  }

  /** @param {number} by */
  stepSector(by) {
    const { sectors } = this.model.track;
    if (this.cursor.position === null) return;
    const position = (this.cursor.position + by + sectors.length) % sectors.length;
    this.#moveTo(sectors[position].id_offset, position);
  }

  zoomToSector() {
    if (this.cursor.position === null) return;
    const [from, to] = sectorSpan(this.model.track, this.cursor.position);
    this.strip.viewport.centre((from + to) / 2, (to - from) * 1.2 + 24);
  }

  /**
   * @param {number} offset
   * @param {number | null} position
   */
  #moveTo(offset, position) {
    this.cursor.offset = clamp(Math.round(offset), 0, this.model.track.length - 1);
    this.cursor.position = position;
    this.strip.follow();
    this.dump.point(this.cursor.offset);
    markRow(this.table, position);
    fill(this.inspector, byteFacts(this.model, this.cursor.offset));
    this.onCursor();
    this.#remember();
  }

  #remember() {
    if (this.#restoring) return;
    const { offset, position } = this.cursor;
    const { start, span, length } = this.strip.viewport;
    remember({
      position,
      byte: offset === (this.sector?.id_offset ?? 0) ? null : offset,
      start: span < length ? start.toFixed(1) : null,
      span: span < length ? span.toFixed(1) : null,
    });
  }
}
