// Scripts to start from. Each sets the controller up itself, so they run in any order.

/** @import { Drive, Sector, Step } from '../api/types.js' */

import { hex } from '../ui/text.js';
import { hasWd179x } from './registers.js';

const GREETING = [...new TextEncoder().encode('Hello from fdcd')];
const ABSENT_SECTOR = 0xee;

/** @type {(reg: string, value: number) => Step} */
const out = (reg, value) => ({ op: 'out', reg, value: `0x${hex(value)}` });
/** @type {(line: string) => Step} */
const wait = (line) => ({ op: 'wait', for: line });
/** @type {(us: number) => Step} */
const delay = (us) => ({ op: 'delay', us });
/** @type {(count: number) => Step} */
const read = (count) => ({ op: 'read', count });
/** @type {(values: number[]) => string} */
const bytes = (values) => values.map((value) => hex(value)).join('');
/** @type {(...values: number[]) => Step} */
const command = (...values) => ({ op: 'command', data: bytes(values) });
const writeGreeting = { op: 'write', data: bytes(GREETING), fill: 0 };

/** @typedef {Pick<Sector, 'c' | 'h' | 'r' | 'n'>} Id */

/**
 * @param {Id} first
 * @param {Id} last
 * @param {string} chip
 */
function wd179xExamples(first, last, chip) {
  // These two take the usual sector sizes only with the L flag.
  const flags = ['wd1795', 'wd1797'].includes(chip) ? 0x08 : 0;
  const finish = [wait('intrq'), { op: 'in', reg: 'status' }];
  const restore = [out('system', 0x3c), wait('idle'), out('command', 0x08), wait('intrq')];
  const seek = [...restore, out('data', 20), out('command', 0x18)];
  /** @param {number} r */
  const readSector = (r) => [
    ...restore, out('sector', r), out('command', 0x80 | flags), read(128 << (first.n & 3)),
    ...finish,
  ];
  return {
    'Read a sector': readSector(first.r),
    'Seek to cylinder 20': [...seek, ...finish],
    'Read the next ID': [...seek, wait('intrq'), out('command', 0xc0), read(6), ...finish],
    'Read a whole track': [...restore, out('command', 0xe0), read(8000), ...finish],
    'Look for a missing sector': readSector(ABSENT_SECTOR),
    'Write a sector (changes the disk)':
      [...restore, out('sector', last.r), out('command', 0xa0 | flags), writeGreeting, ...finish],
  };
}

/**
 * @param {Id} first
 * @param {Id} last
 * @param {boolean} hasMotorPort
 */
function upd765Examples(first, last, hasMotorPort) {
  const result = { op: 'result' };
  const sense = [command(0x08), result];
  // Each unit that has become ready has an interrupt to be sensed.
  const spinUp = [out('motor', 0x08), delay(500_000), ...sense, ...sense];
  const specify = command(0x03, 0xaf, 0x03);
  const recalibrate = [
    specify, ...(hasMotorPort ? spinUp : [delay(10_000), ...sense]),
    command(0x07, 0), wait('intrq'), ...sense,
  ];
  const seek = [...recalibrate, command(0x0f, 0, 20), wait('intrq'), ...sense];
  /** @type {(opcode: number, id: Id) => Step} */
  const transfer = (opcode, { c, h, r, n }) => command(opcode, 0, c, h, r, n, r, 0x2a, 0xff);
  /** @param {Id} id */
  const readSector = (id) => [...recalibrate, transfer(0x46, id), read(128 << (id.n & 7)), result];
  return {
    'Read a sector': readSector(first),
    'Seek to cylinder 20': seek,
    'Read the next ID': [...seek, command(0x4a, 0), result],
    'Sense the drive': [...recalibrate, command(0x04, 0), result],
    'Look for a missing sector': readSector({ ...first, r: ABSENT_SECTOR }),
    'Write a sector (changes the disk)':
      [...recalibrate, transfer(0x45, last), writeGreeting, result],
  };
}

/**
 * By name, as text with one step a line.
 * @param {Drive} drive
 * @param {Id[]} ids those of cylinder 0, side 0
 */
export function examples({ board, chip }, ids) {
  const sorted = ids.length ? ids.toSorted((a, b) => a.r - b.r) : [{ c: 0, h: 0, r: 1, n: 1 }];
  const [first, last] = [sorted[0], sorted[sorted.length - 1]];
  const scripts = hasWd179x(board)
    ? wd179xExamples(first, last, chip) : upd765Examples(first, last, board === 'plus3');
  /** @param {Step} step */
  const line = (step) => `  ${JSON.stringify(step).replace(/[:,]/g, '$& ')}`;
  return new Map(Object.entries(scripts).map(([name, steps]) =>
    [name, `[\n${steps.map(line).join(',\n')}\n]`]));
}
