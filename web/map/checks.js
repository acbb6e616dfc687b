// Runs verify and copy, and shows what they find on the map.

/** @import { CopyResult, Image, Place, Remark, Track, VerifyResult } from '../api/types.js' */
/** @import { Child } from '../ui/dom.js' */
/** @import { Light } from './finding.js' */

import { imageAddress } from '../address.js';
import { call } from '../api/client.js';
import { button } from '../ui/controls.js';
import { ask } from '../ui/dialog.js';
import { el, field, fill, hint, link, panel, row, select } from '../ui/dom.js';
import { count, grouped, imageName } from '../ui/text.js';
import { findingItem } from './finding.js';
import { sectorState } from './states.js';

/** @type {[string, string][]} */
const BOARDS = [
  ['', 'The one that suits the disk'], ['beta128', 'Beta128 (WD1793)'], ['plus3', '+3 (µPD765)'],
];
/** @type {Record<string, string | undefined>} what follows "3 sectors", by code */
const BAD_SECTORS = {
  id_crc_error: 'with an ID CRC error',
  data_crc_error: 'with a data CRC error',
  no_data: 'without a data field',
  missing: 'in use, but missing',
  unreadable: 'that the controller cannot read',
  damaged: 'damaged in the store',
};
/** @type {Record<string, string | undefined>} */
const LOSSES = {
  missing: 'left out',
  changed: 'changed',
  weak: 'no longer weak',
  unreadable: 'with data behind a damaged ID',
  extra: 'on the copy alone',
  track_changed: 'changed',
  damaged: 'damaged in the store, and left blank',
};
const TRACK_CODES = ['track_changed', 'damaged'];

/**
 * A remark names a sector by number. Namesakes take their remarks in turn, the faulty ones first.
 * @param {Track[][]} sides
 * @param {Remark[]} remarks
 * @returns {Map<Remark, Place>} without those of a track that the disk lacks
 */
function locate(sides, remarks) {
  /** @type {Map<Remark, Place>} */
  const places = new Map();
  /** @type {Map<string, number>} */
  const turns = new Map();
  for (const remark of remarks) {
    const { cylinder, side, sector, code } = remark;
    const sectors = sides[side]?.[cylinder]?.sectors;
    if (!sectors) continue;
    if (TRACK_CODES.includes(code)) {
      places.set(remark, { cylinder, side });
      continue;
    }
    const sound = (/** @type {number} */ position) =>
      Number(['good', 'empty', 'deleted'].includes(sectorState(sectors[position])));
    const positions = [...sectors.keys()].filter((position) => sectors[position].r === sector)
      .sort((a, b) => sound(a) - sound(b));
    const key = `${cylinder}.${side}.${sector}`;
    const turn = turns.get(key) ?? 0;
    turns.set(key, turn + 1);
    places.set(remark, { cylinder, side, sector, position: positions[turn] ?? positions[0] });
  }
  return places;
}

/** @param {Child[]} lines */
function detailList(lines) {
  return el('details', {}, el('summary', {}, 'Details'), lines.map((line) => el('div', {}, line)));
}

/**
 * @param {number} image
 * @param {VerifyResult['catalogue_faults']} faults
 */
function catalogueItem(image, faults) {
  const links = faults.map(({ index, detail }) =>
    link(imageAddress(image, 'files', { file: index }), detail));
  return el('li', {}, el('span', { class: 'swatch dot' }),
    el('div', {}, el('p', {}, `${count(faults.length, 'fault')} in the catalogue`),
      detailList(links)));
}

/**
 * @param {Image} image
 * @param {Track[][]} sides
 * @param {Light} light while a line is pointed at
 * @param {Light} keepLit until the next job
 */
export function checksPanel(image, sides, light, keepLit) {
  const outcome = el('div', { class: 'stack', role: 'status' });

  /**
   * @param {Child[]} head
   * @param {Remark[]} remarks
   * @param {number} total
   * @param {Record<string, string | undefined>} phrases
   * @param {Child[]} [others] more lines
   */
  function show(head, remarks, total, phrases, others = []) {
    const located = locate(sides, remarks);
    const places = (/** @type {Remark[]} */ some) => some.flatMap((one) => located.get(one) ?? []);
    const items = [...new Set(remarks.map(({ code }) => code))].map((code) => {
      const alike = remarks.filter((remark) => remark.code === code);
      const noun = TRACK_CODES.includes(code) ? 'track' : 'sector';
      const text = `${count(alike.length, noun)} ${phrases[code] ?? code}`;
      const details = detailList(alike.map(({ detail }) => detail));
      return findingItem(image.id, { text, state: code, places: places(alike) }, light, details);
    });
    const lines = [...items, ...others];
    const clear = () => {
      fill(outcome);
      keepLit(null);
    };
    fill(outcome, head,
      lines.length > 0 && el('ul', { class: 'findings' }, lines),
      total > remarks.length && hint(`These are the first ${grouped(remarks.length)}.`),
      remarks.length > 0 &&
        hint('They are lit on the map. ', button('Clear', clear, { class: 'plain' })));
    keepLit(remarks.length ? places(remarks) : null);
  }

  async function verify() {
    const json = { type: 'verify', image: image.id, version: image.version };
    /** @type {{result: VerifyResult}} */
    const { result } = await call('POST', 'jobs', { json });
    const { absent_free_sectors: absent, catalogue_faults: faults } = result;
    const head = [
      el('p', { class: `verdict ${result.ok ? 'ok' : 'failed'}` }, verdictOf(result)),
      absent > 0 && hint(`Absent but free, so no fault: ${count(absent, 'sector')}.`),
    ];
    show(head, result.bad_sectors, result.bad_sector_count, BAD_SECTORS,
      faults.length ? [catalogueItem(image.id, faults)] : []);
  }

  async function copy() {
    const name = el('input', { name: 'name', value: `Copy of ${imageName(image)}` });
    const board = select('board', BOARDS);
    const fields = [field('Name', name), field('Controller', board)];
    if (!(await ask('Copy to a new image', 'Copy', ...fields))) return;
    const json = {
      type: 'copy', from: image.id, version: image.version, name: name.value,
      board: board.value || undefined,
    };
    /** @type {{image: number, result: CopyResult}} */
    const { image: made, result } = await call('POST', 'jobs', { json });
    const verdict = el('p', { class: `verdict ${result.exact ? 'ok' : 'failed'}` },
      link(`#/images/${made}`, 'The copy'),
      result.exact
        ? ` is exact: ${count(result.sectors, 'sector')}.`
        : ` differs in ${count(result.loss_count, 'place')}.`);
    show([verdict], result.losses, result.loss_count, LOSSES);
  }

  return panel('Through the controller',
    row(button('Verify', verify), button('Copy…', copy)), outcome);
}

/** @param {VerifyResult} result */
function verdictOf({ ok, sectors, bad_sector_count: bad, catalogue_faults: faults }) {
  if (ok) return `${count(sectors, 'sector')} read, and no fault.`;
  const found = [
    bad > 0 && count(bad, 'bad sector'),
    faults.length > 0 && count(faults.length, 'catalogue fault'),
  ].filter(Boolean);
  return found.length ? `${found.join(' and ')}.` : 'The disk is unformatted.';
}
