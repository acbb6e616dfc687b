// One track in full: its bytes, its cells, and how the two line up.

/** @import { FullTrack, Region } from '../api/types.js' */

import { get, getBytes } from '../api/client.js';

const MFM_A1 = 0x4489;
const MFM_C2 = 0x5224;
const FM_INDEX_MARK = 0x55151544;
const A1_MISSING_CLOCK = 10;

/** @type {Record<string, string>} */
export const REGION_NAMES = {
  gap: 'Gap', sync: 'Sync', index_mark: 'Index mark', id_mark: 'ID mark', id: 'ID',
  data_mark: 'Data mark', data: 'Data', crc: 'CRC', unformatted: 'Unformatted',
};

/**
 * The name of a region's colour.
 * @param {Region} region
 */
export function regionColour({ kind }) {
  return kind.endsWith('_mark') ? 'region-mark' : `region-${kind}`;
}

/**
 * @param {number} image
 * @param {{cylinder: number, side: number}} place
 * @param {number | null} version
 * @param {AbortSignal} signal
 */
export async function loadTrack(image, { cylinder, side }, version, signal) {
  const path = `images/${image}/tracks/${cylinder}/${side}`;
  const [track, bytes, cells, weak] = await Promise.all([
    get(path, { version }, signal),
    getBytes(`${path}/raw`, { version }, signal),
    getBytes(`${path}/cells`, { version }, signal),
    getBytes(`${path}/cells`, { version, weak: true }, signal),
  ]);
  return new TrackModel(path, track, bytes, cells, weak);
}

export class TrackModel {
  /**
   * @param {string} path in the API
   * @param {FullTrack} track
   * @param {Uint8Array} bytes
   * @param {Uint8Array} cells
   * @param {Uint8Array} weak
   */
  constructor(path, track, bytes, cells, weak) {
    this.path = path;
    this.track = track;
    this.bytes = bytes;
    this.cells = cells;
    this.weak = weak;
    /** @type {Region[]} for each byte */
    this.regions = track.regions.flatMap((region) => Array(region.length).fill(region));
    /** For each byte, by how many cells it starts after its nominal place. */
    this.shifts = new Uint8Array(track.length);
    /** For each byte, 1 if it is FM. */
    this.fm = new Uint8Array(track.length);
    this.#align();
  }

  /** Each address mark sets the byte boundaries from its sync field up to the next mark's. */
  #align() {
    const { sectors, regions, byte_cells: byteCells, cells, encoding } = this.track;
    const marks = sectors.flatMap((sector) => [sector.id_cell, sector.data_cell]
      .filter((cell) => cell !== null)
      .map((cell) => ({ cell: cell % cells, fm: sector.encoding === 'fm' })));
    marks.sort((a, b) => a.cell - b.cell);
    const index = regions.find(({ kind }) => kind === 'index_mark');
    const indexIsFm = marks[0]?.fm ?? encoding === 'fm';
    if (index) marks.unshift({ cell: this.#findIndexMark(index, indexIsFm), fm: indexIsFm });
    marks.forEach(({ cell, fm }, i) => {
      const offset = Math.floor(cell / byteCells);
      const before = this.regions[offset - 1];
      const from = i === 0 ? 0 : before?.kind === 'sync' ? before.offset : offset;
      this.shifts.fill(cell % byteCells, from);
      this.fm.fill(Number(fm), from);
    });
  }

  /**
   * @param {Region} region
   * @param {boolean} fm
   */
  #findIndexMark({ offset }, fm) {
    const { byte_cells: byteCells } = this.track;
    for (let cell = offset * byteCells; cell < (offset + 1) * byteCells; cell++) {
      if (this.#word(cell, fm ? 32 : 16) === (fm ? FM_INDEX_MARK : MFM_C2)) return cell;
    }
    return offset * byteCells;
  }

  /**
   * @param {number} cell
   * @param {number} length
   */
  #word(cell, length) {
    let word = 0;
    for (let i = 0; i < length; i++) word = word * 2 + this.flux(cell + i);
    return word;
  }

  /**
   * @param {Uint8Array} bits
   * @param {number} cell anywhere round the ring
   */
  #bit(bits, cell) {
    const at = (cell + this.track.cells) % this.track.cells;
    return (bits[at >> 3] >> (7 - (at & 7))) & 1;
  }

  /** @param {number} cell */
  flux(cell) {
    return this.#bit(this.cells, cell);
  }

  /** @param {number} offset up to the track's length */
  firstCell(offset) {
    return offset * this.track.byte_cells + (this.shifts[offset] ?? 0);
  }

  /**
   * Where a byte truly starts, in bytes from the index.
   * @param {number} offset
   */
  startOf(offset) {
    return this.firstCell(offset) / this.track.byte_cells;
  }

  /**
   * The byte that holds a point, given in bytes from the index.
   * @param {number} at
   */
  offsetAt(at) {
    const offset = Math.min(Math.floor(at), this.track.length - 1);
    return Math.max(this.startOf(offset) > at ? offset - 1 : offset, 0);
  }

  /** @param {number} offset */
  isWeak(offset) {
    const size = this.track.byte_cells / 8;
    const first = this.firstCell(offset) >> 3;
    return this.weak.subarray(first, first + size).some(Boolean);
  }

  /**
   * A byte's cells. An FM cell is two of these, and only its second has a role.
   * @param {number} offset
   */
  cellsOf(offset) {
    const first = this.firstCell(offset);
    const roles = this.fm[offset] ? ['', 'clock', '', 'data'] : ['clock', 'data'];
    return Array.from({ length: this.firstCell(offset + 1) - first }, (_, i) => {
      const cell = first + i;
      const role = roles[i % roles.length];
      const weak = this.#bit(this.weak, cell) === 1;
      const missing = !weak && this.#lacksClock(offset, cell, role);
      return { cell, role, weak, missing, flux: this.flux(cell) };
    });
  }

  /**
   * @param {number} offset
   * @param {number} cell
   * @param {string} role
   */
  #lacksClock(offset, cell, role) {
    if (this.flux(cell)) return false;
    // A write splice can shift a gap by any number of cells, so only a whole A1 is sure there.
    if (['gap', 'unformatted'].includes(this.regions[offset].kind)) {
      return this.#word(cell - A1_MISSING_CLOCK, 16) === MFM_A1;
    }
    if (role !== 'clock') return false;
    return this.fm[offset] === 1 || !(this.flux(cell - 1) || this.flux(cell + 1));
  }
}
