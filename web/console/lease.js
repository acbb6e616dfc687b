// Leasing a drive, and giving it back.

/** @import { Drive, Image, Sector } from '../api/types.js' */

import { go, here } from '../address.js';
import { Problem, call } from '../api/client.js';
import { form } from '../ui/controls.js';
import { el, field, hint, panel, select } from '../ui/dom.js';
import { DRIVE_SHAPES } from './replay.js';

const MOST_CYLINDERS_OF_A_40 = 48;

/** @type {[string, string][]} board and chip */
const CONTROLLERS = [
  ['beta128 wd1793', 'Beta128, WD1793'],
  ['beta128 vg93', 'Beta128, KR1818VG93'],
  ['beta128 wd1791', 'Beta128, WD1791'],
  ['beta128 wd1795', 'Beta128, WD1795'],
  ['beta128 wd1797', 'Beta128, WD1797'],
  ['plus3 upd765a', '+3, µPD765A'],
  ['upd765 upd765a', 'Bare µPD765A'],
  ['upd765 i82077', 'Bare 82077'],
];

/** @param {Drive} drive */
export function controllerName({ board, chip }) {
  return new Map(CONTROLLERS).get(`${board} ${chip}`) ?? `${board}, ${chip}`;
}

/**
 * A lease that has run out meanwhile counts as released.
 * @param {Drive} drive
 */
export async function release({ id }) {
  await call('DELETE', `drives/${id}`).catch((error) => {
    if (!(error instanceof Problem && error.status === 404)) throw error;
  });
}

/**
 * @param {Image} image
 * @param {Sector[]} firstTrack its sectors suggest the machine that the disk is for
 */
export function leasePanel(image, firstTrack) {
  const forPlus3 = image.sides === 1 && firstTrack.some(({ n }) => n === 2);
  const controller = select('controller', CONTROLLERS, forPlus3 ? 'plus3 upd765a' : undefined);
  const reach = image.cylinders > MOST_CYLINDERS_OF_A_40 ? 80 : 40;
  const shape = select('drive', DRIVE_SHAPES, `${reach}x${image.sides}`);
  const protect = el('input', { type: 'checkbox', name: 'protect' });

  async function lease() {
    const [board, chip] = controller.value.split(' ');
    const [cylinders, sides] = shape.value.split('x').map(Number);
    const units = [{ image: image.id, cylinders, sides, write_protected: protect.checked }];
    const drive = await call('POST', 'drives', { json: { board, chip, units } });
    go(here({ drive: drive.id }));
  }
  return panel('Drive',
    hint('Lease a controller with this disk in its first unit, and work its registers by script.'),
    form('Lease a drive', lease,
      field('Controller', controller), field('Drive', shape), field('Write-protect', protect)));
}
