// Turns dropped files into images.

/** @import { Format, Image } from '../api/types.js' */

import { go } from '../address.js';
import { Problem, call } from '../api/client.js';
import { packStreams } from '../files/streams.js';
import { button, dropZone } from '../ui/controls.js';
import { ask } from '../ui/dialog.js';
import { el, field, fill, panel, select, table } from '../ui/dom.js';
import { count, grouped, imageName } from '../ui/text.js';

/** @typedef {{file: File, entry?: string}} Upload `entry` is one image of a ZIP */

/** @type {Map<number, string[]>} by image, for the imports since the page was loaded */
export const importWarnings = new Map();

/** The last drop of several files. It outlives its view, so that each result can be visited. */
export const batchReport = el('div');

/** @type {() => unknown} */
let onBatchEnd = () => null;
let batchRuns = false;

/**
 * @param {Format[]} formats
 * @param {() => unknown} whenImported called after a drop of several files
 */
export function importZone(formats, whenImported) {
  const names = formats.filter(({ reads }) => reads).map(({ name }) => name.toUpperCase());
  onBatchEnd = whenImported;
  return dropZone('Drop disk images here, or pick some',
    `${names.join(', ')}; gzip and ZIP too. Drop a disk's KryoFlux streams together.`,
    takeFiles, { name: 'image', multiple: true });
}

/**
 * One image opens at once; several are imported in turn.
 * @param {File[]} dropped
 */
async function takeFiles(dropped) {
  const files = await packStreams(dropped);
  if (files.length > 1) return importBatch(files.map((file) => ({ file })));
  const [file] = files;
  let answer = await upload({ file });
  if (Array.isArray(answer)) {
    const choice = select('entry', answer.map(({ entry = '' }) => [entry, entry]));
    choice.append(el('option', { value: '' }, `All ${grouped(answer.length)}`));
    if (!(await ask(`${file.name} holds several images`, 'Import', field('Image', choice)))) return;
    if (!choice.value) return importBatch(answer);
    answer = await upload({ file, entry: choice.value });
  }
  if (!Array.isArray(answer)) go(`#/images/${answer.id}`);
}

/** @param {Upload} what */
function nameOf({ file, entry }) {
  return entry ?? file.name;
}

/**
 * @param {Upload} what
 * @param {(fraction: number) => void} [onProgress]
 * @returns {Promise<Image | Upload[]>} the image, or the several that a ZIP holds
 */
async function upload({ file, entry }, onProgress) {
  const query = { name: entry?.split('/').at(-1) ?? file.name, entry };
  try {
    /** @type {Image} */
    const image = await call('POST', 'images/import', { query, body: file, onProgress });
    importWarnings.set(image.id, image.warnings ?? []);
    return image;
  } catch (error) {
    /** @type {string[] | undefined} */
    const entries = error instanceof Problem ? error.body.entries : undefined;
    if (entry || !entries?.length) throw error;
    return entries.map((name) => ({ file, entry: name }));
  }
}

/** @param {Image} image */
function importedCells(image) {
  const warnings = image.warnings ?? [];
  const shape = `${image.source_format?.toUpperCase()}, ${image.cylinders} × ${image.sides}`;
  return [
    el('a', { href: `#/images/${image.id}`, class: 'name' }, imageName(image)),
    warnings.length
      ? el('div', { class: 'verdict lossy' }, el('p', {}, `${shape}: ${warnings.join('; ')}`))
      : el('p', { class: 'verdict ok' }, shape),
  ];
}

/**
 * @param {Upload} what
 * @param {Error} error
 */
function refusedCells(what, error) {
  return [
    el('span', { class: 'name' }, nameOf(what)),
    el('p', { class: 'verdict failed' }, error.message),
  ];
}

/**
 * A file that is refused gets its line, and the rest go on. Anything worse ends the batch.
 * @param {Upload[]} queue
 */
async function importBatch(queue) {
  if (batchRuns) throw new Error('The last drop is still being imported.');
  batchRuns = true;
  let stopped = false;
  const bar = el('progress', { value: 0, 'aria-label': 'Import' });
  const status = el('p', { role: 'status' });
  const list = table('Imported files', ['File', 'Outcome'], []);
  const action = el('div');
  const tally = { imported: 0, refused: 0 };
  const done = () => tally.imported + tally.refused;
  fill(action, button('Stop', () => (stopped = true)));
  fill(batchReport, panel('Import', el('div', { class: 'row spread' }, status, action), bar, list));

  /**
   * @param {keyof typeof tally} outcome
   * @param {HTMLElement[]} cells
   */
  function report(outcome, cells) {
    const line = el('tr', {}, cells.map((cell) => el('td', {}, cell)));
    const lines = list.querySelector('tbody');
    // The refused come first, as they need looking at.
    lines?.insertBefore(line, outcome === 'refused' ? lines.children[tally.refused] ?? null : null);
    tally[outcome]++;
  }

  while (!stopped && done() < queue.length) {
    const what = queue[done()];
    bar.max = queue.length;
    bar.value = done();
    status.textContent = `${grouped(done() + 1)} of ${grouped(queue.length)}: ${nameOf(what)}`;
    try {
      const answer = await upload(what, (fraction) => (bar.value = done() + fraction));
      if (Array.isArray(answer)) queue.splice(done(), 1, ...answer);
      else report('imported', importedCells(answer));
    } catch (error) {
      report('refused', refusedCells(what, /** @type {Error} */ (error)));
      if (!(error instanceof Problem) || [401, 403, 507].includes(error.status)) break;
    }
  }
  batchRuns = false;
  const left = queue.length - done();
  status.textContent = [
    `${count(tally.imported, 'image')} imported`,
    tally.refused > 0 && `${grouped(tally.refused)} refused`,
    left > 0 && `${grouped(left)} not tried`,
  ].filter(Boolean).join(', ');
  bar.remove();
  fill(action, button('Close', () => fill(batchReport)));
  await onBatchEnd();
}
