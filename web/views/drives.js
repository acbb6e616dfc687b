// The drives that are leased, and the way to a console.

/** @import { Drive, Image, Page } from '../api/types.js' */
/** @import { Route, View } from '../router.js' */

import { go, imageAddress } from '../address.js';
import { get } from '../api/client.js';
import { controllerName, release } from '../console/lease.js';
import { refresh } from '../router.js';
import { button, form } from '../ui/controls.js';
import { el, field, hint, link, panel, select, table } from '../ui/dom.js';
import { duration, imageName } from '../ui/text.js';

/**
 * @param {Route} route
 * @returns {Promise<View>}
 */
export async function drivesView({ signal }) {
  /** @type {[Page<Drive>, Page<Image>]} */
  const [drives, images] = await Promise.all([
    get('drives', {}, signal), get('images', { order: 'newest', limit: 100 }, signal),
  ]);
  const image = select('image', images.items.map((one) => [one.id, imageName(one)]));
  const open = () => go(imageAddress(Number(image.value), 'console'));
  return {
    title: 'Console',
    node: el('div', { class: 'stack', 'data-view': 'drives' },
      el('h1', {}, 'Console'),
      panel('Run a script or replay a trace', images.items.length
        ? form('Open its console', open, field('Disk', image))
        : hint('That needs a disk: ', link('#/', 'open or make one'), '.')),
      panel('Leased drives', drives.items.length
        ? table('Drives', ['Drive', 'Controller', 'Disks', 'Clock>', 'Lease ends in>', '>'],
          drives.items.map(driveRow))
        : hint('No drive is leased.'))),
  };
}

/** @param {Drive} drive */
function driveRow(drive) {
  const disks = drive.units.map(({ image }) => image !== null &&
    link(imageAddress(image, 'console', { drive: drive.id }), `Image ${image}`));
  return [
    drive.id, controllerName(drive), el('div', { class: 'places' }, disks), duration(drive.time_us),
    `${drive.expires_in_s} s`,
    button('Release', () => release(drive).then(refresh),
      { 'aria-label': `Release drive ${drive.id}` }),
  ];
}
