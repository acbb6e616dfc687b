// What the server finds unusual on a disk, and the formats that would keep it whole.

/** @import { Image, Summary } from '../api/types.js' */
/** @import { Light } from './finding.js' */

import { imageAddress } from '../address.js';
import { get } from '../api/client.js';
import { el, facts, fill, hint, link, panel } from '../ui/dom.js';
import { grouped } from '../ui/text.js';
import { findingItem } from './finding.js';

/**
 * @param {number} image
 * @param {{version: number | null, formats: boolean}} query
 * @param {AbortSignal} signal
 * @returns {Promise<Summary>}
 */
export function loadSummary(image, query, signal) {
  return get(`images/${image}/summary`, { ...query, lossy: true }, signal);
}

/**
 * The formats take a trial export each, so they are asked for apart and come later.
 * @param {Image} image
 * @param {AbortSignal} signal
 */
function losslessFormats({ id, version }, signal) {
  const node = el('span', { class: 'lossless' }, '…');
  loadSummary(id, { version, formats: true }, signal).then(
    ({ lossless_formats: names }) =>
      fill(node, link(imageAddress(id, 'export'), names?.join(', ').toUpperCase() || 'No format')),
    () => fill(node, 'Could not be checked'));
  return node;
}

/**
 * @param {Image} image
 * @param {Summary} summary
 * @param {Light} light
 * @param {AbortSignal} signal
 */
export function summaryPanel(image, summary, light, signal) {
  const items = summary.oddities.map((oddity) => findingItem(image.id, oddity, light));
  return panel('Summary',
    facts([
      ['Usual track', summary.usual_track ?? 'None is formatted'],
      ['Sectors', grouped(summary.sectors)],
      ['Empty', grouped(summary.empty_sectors)],
      ['Kept whole by', summary.sectors > 0 && losslessFormats(image, signal)],
    ]),
    items.length
      ? [el('ul', { class: 'findings' }, items), hint('Links read cylinder.side #sector.')]
      : el('p', { class: 'verdict ok' },
        'Nothing unusual: every track has the same layout, and every CRC is right.'));
}
