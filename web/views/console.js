// A leased drive with this disk in it, and the replay of traces.

/** @import { Drive, Image, Track } from '../api/types.js' */
/** @import { Route, View } from '../router.js' */

import { go, here, numberParameter, trackAddress } from '../address.js';
import { get } from '../api/client.js';
import { controllerName, leasePanel, release } from '../console/lease.js';
import { driveState } from '../console/registers.js';
import { replayPanel } from '../console/replay.js';
import { scriptPanel } from '../console/script.js';
import { loadSides, platters } from '../map/disk-map.js';
import { button } from '../ui/controls.js';
import { el, fill, hint, link, panel } from '../ui/dom.js';
import { describeImage, frame, loadImage } from './frame.js';

/**
 * @param {Route} route
 * @returns {Promise<View>}
 */
export async function consoleView(route) {
  const { ids: [id], query, signal } = route;
  /** @type {[Image, Track[][], {items: Drive[]}]} */
  const [image, sides, drives] =
    await Promise.all([loadImage(route), loadSides(id, null, signal), get('drives', {}, signal)]);
  const wanted = numberParameter(query, 'drive');
  const holders = drives.items.filter(({ units }) => units.some((unit) => unit.image === id));
  const drive = holders.find((one) => one.id === wanted);
  const firstTrack = sides[0][0].sectors;
  const state = el('div', { class: 'stack' });
  const mapArea = el('div');
  let { version } = image;
  let map = drawMap(sides);

  /** @param {Track[][]} tracks */
  function drawMap(tracks) {
    const drawn = platters(tracks, { signal, onPick: (place) => go(trackAddress(id, place)) });
    fill(mapArea, drawn.node);
    return drawn;
  }

  /** @param {Drive} now */
  function showDrive(now) {
    const { unit, side } = now.selected;
    const { image: inUnit, cylinder } = now.units[unit];
    fill(state, driveState(now));
    map.mark({ head: inUnit === id ? { cylinder, side } : null });
  }

  async function catchUp() {
    const newest = await loadImage(route);
    if (newest.version !== version) map = drawMap(await loadSides(id, null, signal));
    ({ version } = newest);
    describeImage(view.node, newest);
    if (drive) showDrive(await get(`drives/${drive.id}`, {}, signal));
  }

  const replay = replayPanel(image, catchUp);
  const view = frame(route, image, 'Console',
    wanted !== null && !drive &&
      el('p', { class: 'notice warning' }, `The lease of drive ${wanted} has ended.`),
    el('div', { class: 'columns' }, drive
      ? [
        scriptPanel(drive, firstTrack, signal, catchUp),
        el('div', { class: 'stack' },
          panel(`Drive ${drive.id}`, driveHeading(drive), mapArea, state), replay),
      ]
      : [el('div', { class: 'stack' }, leasePanel(image, firstTrack), heldBy(holders)), replay]));
  if (drive) showDrive(drive);
  return view;
}

/** @param {Drive} drive */
function driveHeading(drive) {
  return el('div', { class: 'row spread' },
    hint(`${controllerName(drive)}. The ring on the map is the head.`),
    button('Release', () => release(drive).then(() => go(here({ drive: null })))));
}

/** @param {Drive[]} holders */
function heldBy(holders) {
  return holders.length > 0 && panel('Drives that hold this disk', holders.map((drive) =>
    el('p', {}, link(here({ drive: drive.id }), `Drive ${drive.id}`),
      `: ${controllerName(drive)}`)));
}
