// Turns dropped files into images.

/** @import { Image } from '../api/types.js' */

import { go } from '../address.js';
import { Problem, call } from '../api/client.js';
import { refresh } from '../router.js';
import { dropZone } from '../ui/controls.js';
import { ask } from '../ui/dialog.js';
import { field, select } from '../ui/dom.js';
import { showError } from '../ui/notices.js';

/** @type {Map<number, string[]>} by image, for the imports since the page was loaded */
export const importWarnings = new Map();

export function importZone() {
  return dropZone('Drop a disk image here, or pick one',
    'TRD, SCL, FDI, UDI, TD0, HFE, MFM, SCP, DSK, MGT, IMG or Hobeta; gzip and ZIP too',
    importAll, { name: 'image', multiple: true });
}

/**
 * One image opens at once; several join the list.
 * @param {File[]} files
 */
async function importAll(files) {
  for (const file of files) {
    const image = await importFile(file).catch((error) => {
      showError(`${file.name}: ${error.message}`);
    });
    if (!image) continue;
    importWarnings.set(image.id, image.warnings ?? []);
    if (files.length === 1) go(`#/images/${image.id}`);
  }
  if (files.length > 1) await refresh();
}

/**
 * @param {File} file
 * @param {string} [entry] of a ZIP
 * @returns {Promise<Image | null>}
 */
async function importFile(file, entry) {
  try {
    return await call('POST', 'images/import', { query: { name: file.name, entry }, body: file });
  } catch (error) {
    /** @type {string[] | undefined} */
    const entries = error instanceof Problem ? error.body.entries : undefined;
    if (entry || !entries?.length) throw error;
    const choice = select('entry', entries.map((name) => [name, name]));
    const agreed = await ask(`${file.name} holds several images`, 'Import', field('Image', choice));
    return agreed ? importFile(file, choice.value) : null;
  }
}
