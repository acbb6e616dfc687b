// The disk: its map, what is unusual on it, and what verify and copy make of it.

/** @import { Place, Track } from '../api/types.js' */
/** @import { Route, View } from '../router.js' */

import { go, numberParameter, remember, trackAddress } from '../address.js';
import { checksPanel } from '../map/checks.js';
import { grids, loadSides, platters } from '../map/disk-map.js';
import { STATES, describeLayout, legend, sectorState } from '../map/states.js';
import { loadSummary, summaryPanel } from '../map/summary.js';
import { el, panel } from '../ui/dom.js';
import { warningBox } from '../ui/notices.js';
import { clamp, grouped, hex, placeName } from '../ui/text.js';
import { frame, loadImage } from './frame.js';
import { importWarnings } from './import.js';

const IDLE_READOUT = 'Click a sector to open its track, or use the arrow keys and Enter.';

/**
 * @param {Route} route
 * @returns {Promise<View>}
 */
export async function diskView(route) {
  const { ids: [id], version, signal } = route;
  const [image, sides, summary] = await Promise.all([
    loadImage(route), loadSides(id, version, signal),
    loadSummary(id, { version, formats: false }, signal),
  ]);
  const readout = el('p', { class: 'readout', role: 'status' });
  /** @type {Place | null} */
  let chosen = null;

  /** @param {Place | null} pointed */
  function point(pointed) {
    const cursor = pointed ?? chosen;
    for (const map of maps) map.mark({ cursor });
    readout.textContent = cursor ? describePlace(sides, cursor) : IDLE_READOUT;
  }
  /** @type {(across: number, down: number) => () => void} */
  const mover = (across, down) => () => {
    chosen = chosen ? step(sides, chosen, across, down) : { cylinder: 0, side: 0, position: 0 };
    remember({ ...chosen });
    point(null);
  };
  const onPick = (/** @type {Place} */ place) => go(trackAddress(id, place));
  const handlers = { signal, onPoint: point, onPick };
  const maps = [platters(sides, handlers), grids(sides, handlers)];
  /** @type {Place[] | null} what the last job has found */
  let faults = null;
  /** @param {Place[] | null} places */
  const light = (places) => maps.forEach((map) => map.mark({ lit: places ?? faults }));
  const keepLit = (/** @type {Place[] | null} */ places) => light((faults = places));
  const warnings = importWarnings.get(id) ?? [];

  return {
    ...frame(route, image, 'Disk',
      warnings.length > 0 && warningBox('The import had to guess or repair:', warnings),
      el('div', { class: 'columns disk' },
        summaryPanel(image, summary, light, signal),
        el('div', { class: 'stack' },
          panel('Surface', maps[0].node, legend(), readout),
          checksPanel(image, sides, light, keepLit))),
      panel('Sectors by cylinder and position', maps[1].node)),
    keys: {
      ArrowLeft: mover(-1, 0), ArrowRight: mover(1, 0),
      ArrowUp: mover(0, -1), ArrowDown: mover(0, 1),
      Enter: () => chosen && onPick(chosen),
    },
    update(query) {
      const [cylinder, side, position] =
        ['cylinder', 'side', 'position'].map((name) => numberParameter(query, name));
      const track = sides[side ?? 0]?.[cylinder ?? -1];
      chosen = track ? { cylinder: track.cylinder, side: track.side, position } : null;
      point(null);
      // A task that is queued from a frame's callback runs once that frame is painted.
      requestAnimationFrame(() => setTimeout(() => performance.mark('map-drawn')));
    },
  };
}

/**
 * The neighbour of a place in the grids; side 1 lies below side 0.
 * @param {Track[][]} sides
 * @param {Place} place
 * @param {number} across
 * @param {number} down
 */
function step(sides, place, across, down) {
  const cylinder = clamp(place.cylinder + across, 0, sides[0].length - 1);
  /** @param {number} side */
  const last = (side) => Math.max(sides[side][cylinder].sectors.length - 1, 0);
  const wanted = (place.position ?? 0) + down;
  const position = clamp(wanted, 0, last(place.side));
  const side = place.side + down;
  if (down === 0 || position === wanted || !sides[side]) {
    return { cylinder, side: place.side, position };
  }
  return { cylinder, side, position: down > 0 ? 0 : last(side) };
}

/**
 * @param {Track[][]} sides
 * @param {Place} place
 */
function describePlace(sides, place) {
  const track = sides[place.side][place.cylinder];
  const sector = track.sectors[place.position ?? -1];
  if (!sector) return `${placeName(place)} · ${describeLayout(track)}`;
  const id = [sector.c, sector.h, sector.r, sector.n].map((byte) => hex(byte)).join(' ');
  const size = sector.data_offset === null ? '' : ` · ${grouped(sector.size ?? 0)} bytes`;
  const state = STATES[sectorState(sector)].label;
  return `${placeName({ ...place, sector: sector.r })} · ID ${id}${size} · ${state}`;
}
