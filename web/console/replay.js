// Replays a dropped trace against an image, and lists its findings and its first mismatch.

/** @import { Image, Mismatch, Replay } from '../api/types.js' */
/** @import { Finding, TraceWarning } from './findings.js' */

import { trackAddress } from '../address.js';
import { call } from '../api/client.js';
import { dropZone } from '../ui/controls.js';
import { el, facts, field, fill, hint, link, panel, row, select } from '../ui/dom.js';
import { errorBox } from '../ui/notices.js';
import { count, duration, grouped, hex, placeName } from '../ui/text.js';
import { excerpt } from './excerpt.js';
import { findingTable, traceWarnings } from './findings.js';

const CONTEXT_LINES = 5;

/** @type {Map<number, HTMLElement>} by image, so that Back from one of its links finds it again */
const outcomes = new Map();

/** @type {[string, string][]} */
export const DRIVE_SHAPES = [
  ['80x2', '80 cylinders, 2 sides'], ['40x2', '40 cylinders, 2 sides'],
  ['80x1', '80 cylinders, 1 side'], ['40x1', '40 cylinders, 1 side'],
];

/**
 * @param {Image} image
 * @param {() => Promise<void>} afterCommit
 */
export function replayPanel(image, afterCommit) {
  const mode = select('mode', [['paced', 'Paced'], ['timed', 'Timed']]);
  const shape = select('replay-drive', [['', 'Automatic'], ...DRIVE_SHAPES]);
  const commit = el('input', { type: 'checkbox', name: 'commit' });
  const signals = el('input', { name: 'signals', placeholder: 'cs=fdc_sel:low,data=D8..D15' });
  const outcome = outcomes.get(image.id) ?? el('div', { class: 'stack outcome', tabindex: -1 });

  /** @param {File[]} files */
  async function replay([file]) {
    outcomes.set(image.id, outcome);
    const [cylinders, sides] = shape.value.split('x');
    const query = {
      mode: mode.value, commit: commit.checked, drive_cylinders: cylinders, drive_sides: sides,
      signals: signals.value.trim(),
    };
    const bar = el('progress', { value: 0 });
    const stage = el('span', {}, `Sending ${file.name}…`);
    fill(outcome, el('label', { class: 'field', role: 'status' }, stage, bar));
    /** @param {number} fraction */
    const onProgress = (fraction) => {
      bar.value = fraction;
      if (fraction < 1) return;
      bar.removeAttribute('value');
      stage.textContent = `Replaying ${file.name}…`;
    };
    try {
      /** @type {Replay & {findings: Finding[], warnings: TraceWarning[]}} */
      const answer =
        await call('POST', `images/${image.id}/replay`, { query, body: file, onProgress });
      if (query.commit) await afterCommit();
      const mismatch = answer.first_mismatch &&
        await explain(answer.first_mismatch, file, image.id, answer.operation);
      fill(outcome, verdict(file, answer), traceWarnings(answer.warnings),
        answer.findings.length > 0 && findingTable(answer.findings, answer.operation, true),
        mismatch, tolerated(answer));
    } catch (error) {
      fill(outcome, errorBox(error));
    }
    outcome.focus({ preventScroll: true });
    outcome.scrollIntoView({ block: 'nearest' });
  }

  return panel('Replay a trace',
    row(field('Mode', mode), field('Drive', shape), field('Keep what it writes', commit)),
    field('Wires of a capture, if their names are unusual', signals),
    dropZone('Drop a trace here, or pick one',
      'It runs from power-on, on a drive of its own, with this disk', replay, { name: 'trace' }),
    outcome);
}

/**
 * @param {File} file
 * @param {Replay} answer
 */
function verdict(file, { ok, mismatches, accesses, commands, operation }) {
  const failure = mismatches ? count(mismatches, 'mismatch', 'mismatches') : 'nothing to compare';
  return el('p', { class: `verdict ${ok ? 'ok' : 'failed'}` },
    `${file.name}: ${ok ? 'no mismatch' : failure} in `,
    `${count(accesses, 'access', 'accesses')} and ${count(commands, 'command')}. `,
    link(`#/operations/${operation}`, 'See its commands'));
}

/** @param {Replay} answer */
function tolerated(answer) {
  const kinds = Object.entries(answer.tolerated).filter(([, amount]) => amount)
    .map(([kind, amount]) => `${kind} × ${grouped(amount)}`);
  return kinds.length > 0 && hint(`Tolerated, as no fault of the controller: ${kinds.join(', ')}.`);
}

/**
 * @param {Mismatch} mismatch
 * @param {File} file
 * @param {number} image
 * @param {number} operation
 */
async function explain(mismatch, file, image, operation) {
  const { line, port, expected, got, explanation, time_us: time } = mismatch;
  const code = (/** @type {number} */ value) => el('code', {}, hex(value));
  // The explanation stands without the lines, so a file that the browser cannot unpack is no error.
  const lines = await excerpt(file, line - CONTEXT_LINES, line + CONTEXT_LINES).catch(() => []);
  return el('div', { class: 'stack mismatch' },
    el('h3', {}, `First mismatch, at line ${grouped(line)}`),
    el('p', { class: 'notice warning' }, explanation),
    facts([
      ['Port', code(port)], ['The trace has', code(expected)], ['The chip gives', code(got)],
      ['When', link(`#/operations/${operation}?time=${time}`, duration(time))],
      ['Where', link(trackAddress(image, mismatch), placeName(mismatch))],
    ]),
    lines.length > 0 && el('div', { class: 'listing' }, lines.map(({ number, text }) =>
      el('p', { 'aria-current': number === line && 'true' }, el('b', {}, `${number} `), text))));
}
