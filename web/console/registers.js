// A drive's registers and lines, with every bit named.

/** @import { Drive } from '../api/types.js' */

import { el, facts } from '../ui/dom.js';
import { duration, hex, words } from '../ui/text.js';

/** From bit 7 down; an empty name is a bit that nothing uses. */
const BITS = {
  typeOneStatus: 'Not ready,Write protect,Head loaded,Seek error,CRC error,Track 0,Index,Busy',
  transferStatus:
    'Not ready,Write protect,Deleted / fault,Record not found,CRC error,Lost data,DRQ,Busy',
  system: ',FM,,Side 0,HLT,Not reset,Unit bit 1,Unit bit 0',
  mainStatus: 'Request,To CPU,Executing,Busy,Unit 3 seeks,Unit 2 seeks,Unit 1 seeks,Unit 0 seeks',
  st0: 'Invalid / ready change,Abnormal end,Seek end,Equipment check,Not ready,Head,Unit bit 1,' +
    'Unit bit 0',
  st1: 'End of cylinder,,CRC error,Overrun,,No data,Not writable,Missing address mark',
  st2: ',Control mark,Data CRC error,Wrong cylinder,Scan hit,Scan failed,Bad cylinder,' +
    'Missing data mark',
};

/** @param {string} board */
export function hasWd179x(board) {
  return board === 'beta128';
}

/**
 * @param {Drive} drive
 * @param {string} register
 * @returns {string | undefined}
 */
function bitNames(drive, register) {
  const wdStatus = drive.status_type === 1 ? BITS.typeOneStatus : BITS.transferStatus;
  const { system, st0, st1, st2 } = BITS;
  const status = hasWd179x(drive.board) ? wdStatus : BITS.mainStatus;
  return /** @type {Record<string, string>} */ ({ status, system, st0, st1, st2 })[register];
}

/** @param {string} name */
function title(name) {
  return /^(st\d|intrq|drq|hld|hlt|tg43|track00)$/.test(name) ? name.toUpperCase() : words(name);
}

/** @param {[string, boolean][]} flags */
function lamps(flags) {
  return el('ul', { class: 'lamps' }, flags.map(([name, on]) =>
    el('li', { class: on && 'on' }, el('b', {}, Number(on)), ` ${name}`)));
}

/** @param {Drive} drive */
export function driveState(drive) {
  const { unit, side } = drive.selected;
  const registers = Object.entries(drive.registers).filter(([, value]) => value !== null)
    .map(([name, value]) => ({ name, value: Number(value), bits: bitNames(drive, name) }));
  const flagged = registers.flatMap(({ name, value, bits }) => {
    if (!bits) return [];
    const named = bits.split(',').flatMap((bit, i) =>
      (bit ? [/** @type {[string, boolean]} */ ([bit, Boolean(value & (0x80 >> i))])] : []));
    return el('div', { class: 'register', 'data-register': name },
      el('p', {}, `${title(name)} `, el('code', {}, `0x${hex(value)}`)), lamps(named));
  });
  return [
    facts([
      ['Head', `unit ${unit}, cylinder ${drive.units[unit].cylinder}, side ${side}`],
      ['Motor', drive.units[unit].motor ? 'on' : 'off'],
      ['Clock', duration(drive.time_us)],
      ['Phase', drive.phase],
    ]),
    facts(registers.filter(({ name, bits }) => !bits && name !== 'motor')
      .map(({ name, value }) => [title(name), el('code', {}, `0x${hex(value)} (${value})`)])),
    ...flagged,
    el('div', { class: 'register' }, el('p', {}, 'Lines'),
      lamps(Object.entries(drive.lines).map(([name, on]) => [title(name), on]))),
  ];
}
