// What is unusual on a disk, worked out from its map.

/** @import { Place, Sector, Track } from '../api/types.js' */
/** @import { State } from './states.js' */

import { count, grouped } from '../ui/text.js';
import { sectorEnd } from './states.js';

/** @typedef {{text: string, state?: State, places: Place[]}} Finding */

// Drives differ by a per cent or two, so a track is long or short only beyond that.
const LENGTH_TOLERANCE = 0.03;
const NOMINAL_CELLS = 100_000;

/** @type {[string, (sector: Sector, track: Track, position: number) => unknown, State?][]} */
const SECTOR_TESTS = [
  ['with weak bits', (sector) => sector.weak, 'weak'],
  ['with an ID CRC error', (sector) => !sector.id_crc_ok, 'id-crc'],
  ['with a data CRC error', (sector) => sector.data_crc_ok === false, 'data-crc'],
  ['without a data field', (sector) => sector.data_offset === null, 'no-data'],
  ['with a deleted mark', (sector) => sector.deleted, 'deleted'],
  ['whose ID names another cylinder', (sector, track) => sector.c !== track.cylinder],
  // TR-DOS writes H = 0 on both sides.
  ['whose ID names another side', (sector, track) => sector.h !== 0 && sector.h !== track.side],
  ['with the number of an earlier one', (sector, track, position) =>
    track.sectors.findIndex(({ r }) => r === sector.r) < position],
  ['overlapping the next', (sector, track, position) =>
    sectorEnd(track, sector) > (track.sectors[position + 1]?.id_offset ?? Infinity)],
  ['crossing the index', (sector, track) => sectorEnd(track, sector) > track.length],
];

/**
 * @template T
 * @param {T[]} values
 * @returns {T | undefined}
 */
function commonest(values) {
  /** @type {Map<T, number>} */
  const tally = new Map();
  for (const value of values) tally.set(value, (tally.get(value) ?? 0) + 1);
  return [...tally].sort((a, b) => b[1] - a[1])[0]?.[0];
}

/**
 * The same for tracks that differ only in the order of their sectors.
 * @param {Track} track
 */
function layoutOf(track) {
  return new Uint16Array(track.sectors.map(({ r, n }) => r * 256 + n)).sort().join();
}

/**
 * As "16 × 256 bytes, MFM".
 * @param {Track} track
 */
export function describeLayout({ sectors, encoding }) {
  if (sectors.length === 0) return 'Unformatted';
  const sizes = new Set(sectors.map(({ size }) => size ?? 0).filter(Boolean));
  const shape = sizes.size === 1
    ? `${sectors.length} × ${grouped([...sizes][0])} bytes`
    : `${count(sectors.length, 'sector')}${sizes.size ? ' of mixed sizes' : ''}`;
  return `${shape}, ${encoding === 'mixed' ? 'FM and MFM' : encoding.toUpperCase()}`;
}

/**
 * A track of the disk's commonest layout, if any is formatted.
 * @param {Track[]} tracks
 */
export function usualTrack(tracks) {
  const formatted = tracks.filter((track) => track.sectors.length);
  const layouts = formatted.map(layoutOf);
  return formatted.at(layouts.indexOf(commonest(layouts) ?? ''));
}

/**
 * @param {Track | undefined} usual
 * @returns {[string, (track: Track) => unknown][]} tests for formatted tracks
 */
function trackTests(usual) {
  const layout = usual && layoutOf(usual);
  const cells = usual?.cells ?? NOMINAL_CELLS;
  return [
    ['of another layout', (track) => layoutOf(track) !== layout],
    ['in another encoding', (track) => track.encoding !== usual?.encoding],
    ['longer than the rest', (track) => track.cells > cells * (1 + LENGTH_TOLERANCE)],
    ['shorter than the rest', (track) => track.cells < cells * (1 - LENGTH_TOLERANCE)],
    ['formatted past cylinder 79', (track) => track.cylinder >= 80],
  ];
}

/**
 * @param {Track[]} tracks
 * @param {Track | undefined} usual
 * @returns {Finding[]} gravest first
 */
export function findings(tracks, usual) {
  const ofSectors = SECTOR_TESTS.map(([text, test, state]) => {
    /** @type {Place[]} */
    const places = [];
    for (const track of tracks) {
      const { cylinder, side, sectors } = track;
      for (let position = 0; position < sectors.length; position++) {
        if (!test(sectors[position], track, position)) continue;
        places.push({ cylinder, side, position, sector: sectors[position].r });
      }
    }
    return { text: `${count(places.length, 'sector')} ${text}`, state, places };
  });
  const ofTracks = trackTests(usual).map(([text, test]) => {
    const places = tracks.filter((track) => track.sectors.length && test(track));
    return { text: `${count(places.length, 'track')} ${text}`, places };
  });
  const blank = tracks.filter((track) => track.sectors.length === 0);
  /** @type {Finding} */
  const unformatted = {
    text: count(blank.length, 'unformatted track'), state: 'unformatted', places: blank,
  };
  return [...ofSectors, ...ofTracks, unformatted].filter(({ places }) => places.length);
}
